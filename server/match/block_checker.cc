#include "saddle/server/match/block_checker.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_format.h"
#include "saddle/common/base/status.h"
#include "saddle/common/sampling/distribution.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

absl::Status CheckLimit(uint64_t count, absl::string_view what, uint64_t limit,
                        absl::string_view name) {
  if (count <= limit) return absl::OkStatus();
  return absl::ResourceExhaustedError(
      absl::StrCat(count, " ", what, " are more than ", name, " = ", limit));
}

absl::Status PointError(absl::string_view what, int index, const ActionSet& set,
                        const VectorView& point) {
  const std::string numbers = ShowNumbers(absl::MakeConstSpan(point.data(), point.size()), 12);
  if (!point.allFinite()) return Invalid(what, " ", index, " is not finite: ", numbers);
  if (set.Contains(point)) {
    return Invalid(
        what, " ", index, " is no pure action: x = ", numbers,
        ", and the feedback is sampled. Play a mixed strategy as a draw from pure actions");
  }
  return Invalid(what, " ", index, " lies outside the action set: x = ", numbers, ", and ",
                 set.Violation(point).value_or("it is on the edge of the tolerance"),
                 ". The set's project(x), or Project in C++, gives the nearest legal action");
}

absl::Status WeightsError(absl::Span<const double> weights) {
  const auto* bad = std::ranges::find_if(weights, [](double weight) { return !(weight >= 0); });
  if (bad != weights.end()) {
    return Invalid("the mixture has the weight ", *bad, ", which is not a probability");
  }
  return Invalid(absl::StrFormat("the mixture's weights add up to %.12g, not 1",
                                 std::accumulate(weights.begin(), weights.end(), 0.0)));
}

// Empty unless all the columns are unit vectors.
std::vector<uint32_t> FindUnitVectors(const Matrix& points) {
  std::vector<uint32_t> coordinates;
  for (const auto& point : points.colwise()) {
    Index i = 0;
    if (point.maxCoeff(&i) != 1 || (point.array() != 0).count() != 1) return {};
    coordinates.push_back(i);
  }
  return coordinates;
}

void NoteUnitVectors(ActionList& action_list) {
  if (action_list.copies > 1 || action_list.size() == 1 ||
      (action_list.anchors && action_list.blend_weight != 1))
    return;
  std::vector<uint32_t> coordinates = FindUnitVectors(action_list.actions);
  if (action_list.anchors && !coordinates.empty()) {
    auto& own = action_list.anchors->unit_vectors;
    if (!own) own = FindUnitVectors(action_list.anchors->points);
    if (own->empty()) return;
    coordinates.insert(coordinates.end(), own->begin(), own->end());
  }
  action_list.unit_vectors = std::move(coordinates);
}

}  // namespace

absl::Status BlockChecker::Check(const v1::Block& message, Block& block) {
  if (message.first_round() != next_round_) {
    return Invalid("first_round is ", message.first_round(), ", but this seat's next round is ",
                   next_round_);
  }
  if (message.schedule_case() == v1::Block::SCHEDULE_NOT_SET) {
    return Invalid("the block has neither a sequence nor a mixture");
  }
  if (replicas() > 1 && !rules_.counts_steps && message.draws().rounds() != 1) {
    return Invalid("with replicas, each block must be one round of draws");
  }
  block.first_round = next_round_;
  RETURN_IF_ERROR(CheckActionList(message, block));
  block.action_list = action_list_;
  if (replicas() > 1 && rules_.counts_steps && message.wait() != kStepRounds &&
      !(message.has_step() && action_list_->listed() == 1)) {
    return Invalid(
        "with these replicas, each block must be a wait of 1e9, or a step with one action and the "
        "same anchors for all");
  }
  ASSIGN_OR_RETURN(const uint64_t rounds, CheckSchedule(message, block));
  if (rounds == 0) return Invalid("the block has no rounds");
  next_round_ += std::min(rounds, rules_.rounds - next_round_);
  block.end_round = next_round_;
  return absl::OkStatus();
}

absl::StatusOr<ActionList> BlockChecker::CheckPoints(absl::string_view what, const Points& points,
                                                     Block& block) const {
  const Index dimension = set_.dimension();
  ActionList action_list;
  for (int i = 0; i < points.size(); ++i) {
    const Index count = points[i].coordinates_size();
    if (count == dimension * replicas()) action_list.copies = replicas();
    if (count != dimension && count != dimension * replicas()) {
      return Invalid(what, " ", i, " has ", count, " coordinates, but the action set has ",
                     dimension);
    }
  }
  action_list.actions.resize(dimension, points.size() * action_list.copies);
  for (int i = 0; i < points.size(); ++i) {
    const Eigen::Map<const Matrix> given(points[i].coordinates().data(), dimension,
                                         points[i].coordinates_size() / dimension);
    auto copies = action_list.actions.middleCols(i * action_list.copies, action_list.copies);
    if (given.cols() == action_list.copies) {
      copies = given;
    } else {
      copies.colwise() = given.col(0);
    }
    const bool finite = std::isfinite(given.sum()) || given.allFinite();
    for (Index j = 0; j < given.cols(); ++j) {
      if (j % 16 == 0 && !heartbeat_()) return absl::CancelledError("the match has ended");
      const ActionSet* set = given.cols() == 1 ? &set_ : sets_[j];
      const auto point = copies.col(j);
      if (set == nullptr) continue;
      if ((finite || point.allFinite()) && set->Contains(point) &&
          (!rules_.IsSampled() || IsPure(point)))
        continue;
      if (given.cols() == 1) return PointError(what, i, *set, point);
      block.faults.emplace_back(j, PointError(what, i, *set, point));
    }
  }
  return action_list;
}

absl::Status BlockChecker::CheckActionList(const v1::Block& message, Block& block) {
  // A mixture may need a table of every pair of actions. Otherwise corners cost nothing.
  const auto check_size = [&](uint64_t listed, const ActionList& action_list) {
    const uint64_t all = listed + (action_list.anchors ? action_list.anchors->size() : 0);
    return message.has_mixture()
               ? CheckLimit(all, "actions", rules_.max_mixture_actions, "max_mixture_actions")
               : CheckLimit(action_list.has_corners() ? listed : all, "actions",
                            rules_.max_sequence_actions, "max_sequence_actions");
  };
  if (message.same_actions()) {
    if (!action_list_ || !message.actions().empty() || !message.anchors().empty() ||
        message.has_blends()) {
      return Invalid(
          "a block with same_actions must follow another, and have no actions, anchors or blends");
    }
    return check_size(action_list_->listed(), *action_list_);
  }
  if (message.actions().empty()) return Invalid("the block has no actions");
  ActionList action_list;
  if (!message.anchors().empty()) {
    RETURN_IF_ERROR(CheckLimit(message.anchors_size(), "anchors", rules_.max_mixture_actions,
                               "max_mixture_actions"));
    ASSIGN_OR_RETURN(own_anchors_, CheckPoints("anchor", message.anchors(), block));
    anchors_ = std::make_shared<Anchors>();
    anchors_->points = own_anchors_.copies == 1
                           ? std::move(own_anchors_.actions)
                           : Matrix::Zero(set_.dimension(), own_anchors_.listed());
  }
  if (message.has_blends()) RETURN_IF_ERROR(CheckBlends(message.blends(), action_list));
  RETURN_IF_ERROR(check_size(message.actions_size(), action_list));
  ASSIGN_OR_RETURN(ActionList listed, CheckPoints("action", message.actions(), block));
  action_list.actions = std::move(listed.actions);
  action_list.copies = listed.copies;
  if (action_list.anchors && action_list.anchors == anchors_ && own_anchors_.copies > 1)
    ListBlends(action_list);
  if (message.has_draws()) NoteUnitVectors(action_list);
  action_list_ = std::make_shared<const ActionList>(std::move(action_list));
  return absl::OkStatus();
}

// An action list's anchors are shared by all replicas, so blends toward each one's own become
// listed actions.
void BlockChecker::ListBlends(ActionList& action_list) const {
  ActionList listed{Matrix(set_.dimension(), action_list.size() * replicas()), nullptr, 0,
                    replicas()};
  for (Index column = 0; column < listed.actions.cols(); ++column) {
    const Index i = column / replicas();
    const Index replica = column % replicas();
    listed.actions.col(column) =
        i < action_list.listed()
            ? Vector(action_list.Listed(i, replica))
            : (1 - action_list.blend_weight) * action_list.Listed(0, replica) +
                  action_list.blend_weight * own_anchors_.Listed(i - action_list.listed(), replica);
  }
  action_list = std::move(listed);
}

// A blend of two points of a convex set needs no check of its own.
absl::Status BlockChecker::CheckBlends(const v1::Blends& blends, ActionList& action_list) {
  if (blends.corners() && !corners_) {
    std::shared_ptr<const Corners> corners = set_.MakeCorners();
    if (!corners) return Invalid("the block uses corners, which only a simplex and a tree have");
    corners_ = std::make_shared<Anchors>();
    corners_->corners = std::move(corners);
  }
  action_list.anchors = blends.corners() ? corners_ : anchors_;
  action_list.blend_weight = blends.weight();
  if (!action_list.anchors) return Invalid("the block has blends, but no anchors have been sent");
  if (rules_.IsSampled() && action_list.blend_weight != 1) {
    return Invalid("blends of weight ", action_list.blend_weight,
                   " are no pure actions, and the feedback is sampled");
  }
  if (action_list.blend_weight >= 0 && action_list.blend_weight <= 1) return absl::OkStatus();
  return Invalid("the blends' weight is ", action_list.blend_weight, ", but should be from 0 to 1");
}

absl::StatusOr<uint64_t> BlockChecker::CheckSchedule(const v1::Block& message, Block& block) const {
  if (message.has_sequence()) return CheckSequence(message.sequence(), block);
  if (message.has_draws()) return CheckMixture(message.draws(), block);
  block.is_mixture = true;
  if (message.has_mixture()) return CheckMixture(message.mixture(), block);
  if (!rules_.OffersWait()) {
    return Invalid("the block uses ", message.has_step() ? "step" : "wait",
                   ", which Welcome did not offer");
  }
  block.is_wait = true;
  block.weights = Vector::Ones(1);
  if (!message.has_step()) return message.wait();
  if (next_round_ % kStepRounds != 0) return Invalid("a step must start at a multiple of 1e9");
  RETURN_IF_ERROR(CheckLimit(action_list_->size(), "probes", rules_.max_sequence_rounds,
                             "max_sequence_rounds"));
  block.part = Block::Part::kWholeStep;
  return kStepRounds;
}

absl::StatusOr<uint64_t> BlockChecker::CheckSequence(const v1::Sequence& sequence,
                                                     Block& block) const {
  RETURN_IF_ERROR(CheckLimit(sequence.choices_size(), "rounds", rules_.max_sequence_rounds,
                             "max_sequence_rounds"));
  uint32_t highest = 0;
  for (const uint32_t choice : sequence.choices()) highest = std::max(highest, choice);
  if (highest >= block.size()) {
    return Invalid("the sequence chooses action ", highest,
                   ", but the block's actions run from 0 to ", block.size() - 1);
  }
  block.choices.assign(sequence.choices().begin(), sequence.choices().end());
  return block.choices.size();
}

absl::StatusOr<uint64_t> BlockChecker::CheckMixture(const v1::Mixture& mixture,
                                                    Block& block) const {
  const Index size = block.size();
  const Index count = mixture.weights_size();
  if (count != size && count != size * replicas()) {
    return Invalid("the mixture has ", count, " weights for ", size, " actions");
  }
  block.weights = Eigen::Map<const Vector>(mixture.weights().data(), count);
  for (Index first = 0; first < count; first += size) {
    const absl::Span<double> weights(&block.weights[first], size);
    if (AcceptDistribution(weights)) continue;
    if (count == size) return WeightsError(weights);
    if (sets_[first / size] != nullptr)
      block.faults.emplace_back(first / size, WeightsError(weights));
    std::ranges::fill(weights, 1 / static_cast<double>(size));  // It is still told of a choice.
  }
  if (mixture.rounds() > kNever - next_round_) {
    return Invalid("first_round + rounds does not fit in 64 bits");
  }
  if (!block.is_mixture) {
    RETURN_IF_ERROR(
        CheckLimit(mixture.rounds(), "rounds", rules_.max_sequence_rounds, "max_sequence_rounds"));
  } else if (mixture.rounds() > 1 && next_round_ < rules_.tally_from) {
    return Invalid("a mixture of ", mixture.rounds(), " rounds starts at round ", next_round_,
                   ", before tally_from = ", rules_.tally_from, "; send a sequence");
  }
  return mixture.rounds();
}

}  // namespace saddle
