#include "saddle/server/match/block_checker.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "saddle/common/base/status_macros.h"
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

}  // namespace

absl::Status BlockChecker::Check(const v1::Block& message, Block& block) {
  if (message.first_round() != next_round_) {
    return Invalid("first_round is ", message.first_round(), ", but this seat's next round is ",
                   next_round_);
  }
  if (message.has_draws() && !rules_.offer_extensions) {
    return Invalid("the block uses draws, which Welcome did not offer");
  }
  if (message.schedule_case() == v1::Block::SCHEDULE_NOT_SET) {
    return Invalid("the block has neither a sequence nor a mixture");
  }
  if (rules_.replicas > 1 && message.draws().rounds() != 1) {
    return Invalid("with replicas, each block must be one round of draws");
  }
  block.first_round = next_round_;
  block.Reweigh({});
  RETURN_IF_ERROR(CheckMenu(message));
  if (block.menu != menu_) block.menu = menu_;
  ASSIGN_OR_RETURN(const uint64_t rounds, CheckSchedule(message, block));
  if (rounds == 0) return Invalid("the block has no rounds");
  next_round_ += std::min(rounds, rules_.rounds - next_round_);
  block.end_round = next_round_;
  return absl::OkStatus();
}

BlockChecker::Numbers BlockChecker::OwnShare(Numbers all, Index size) const {
  return std::ssize(all) == size * rules_.replicas ? all.subspan(size * rules_.replica, size) : all;
}

absl::StatusOr<Matrix> BlockChecker::CheckPoints(
    absl::string_view what, const google::protobuf::RepeatedPtrField<v1::Action>& points) const {
  for (int i = 0; i < points.size(); ++i) {
    const Numbers coordinates = OwnShare(points[i].coordinates(), set_.dimension());
    if (std::ssize(coordinates) != set_.dimension()) {
      return Invalid(what, " ", i, " has ", coordinates.size(),
                     " coordinates, but the action set has ", set_.dimension());
    }
  }
  Matrix matrix(set_.dimension(), points.size());
  for (int i = 0; i < points.size(); ++i) {
    if (!pulse_()) return absl::CancelledError("the match has ended");
    const Numbers coordinates = OwnShare(points[i].coordinates(), set_.dimension());
    matrix.col(i) = Eigen::Map<const Vector>(coordinates.data(), set_.dimension());
    if (!matrix.col(i).allFinite()) {
      return Invalid(what, " ", i, " is not finite: ", ShowNumbers(coordinates, 12));
    }
    if (const std::optional<std::string> miss = set_.Violation(matrix.col(i))) {
      return Invalid(what, " ", i,
                     " lies outside the action set: x = ", ShowNumbers(coordinates, 12), ", and ",
                     *miss,
                     ". The set's project(x), or Project in C++, gives the nearest legal action");
    }
  }
  return matrix;
}

absl::Status BlockChecker::CheckMenu(const v1::Block& message) {
  // A mixture may need a table of every pair of actions. Otherwise corners cost nothing.
  const auto check_size = [&](uint64_t listed, const Menu& menu) {
    const uint64_t all = listed + (menu.anchors ? menu.anchors->size() : 0);
    return message.has_mixture()
               ? CheckLimit(all, "actions", rules_.max_mixture_actions, "max_mixture_actions")
               : CheckLimit(menu.has_corners() ? listed : all, "actions",
                            rules_.max_sequence_actions, "max_sequence_actions");
  };
  if (message.same_actions()) {
    if (!rules_.offer_extensions)
      return Invalid("the block uses same_actions, which Welcome did not offer");
    if (!menu_ || !message.actions().empty() || !message.anchors().empty() ||
        message.has_blends()) {
      return Invalid(
          "a block with same_actions must follow another, and have no actions, anchors or blends");
    }
    return check_size(menu_->actions.cols(), *menu_);
  }
  if (message.actions().empty()) return Invalid("the block has no actions");
  Menu menu;
  if (!rules_.offer_extensions && (message.has_blends() || !message.anchors().empty())) {
    return Invalid("the block uses blends, which Welcome did not offer");
  }
  if (!message.anchors().empty()) {
    RETURN_IF_ERROR(CheckLimit(message.anchors_size(), "anchors", rules_.max_mixture_actions,
                               "max_mixture_actions"));
    anchors_ = std::make_shared<Anchors>();
    ASSIGN_OR_RETURN(anchors_->points, CheckPoints("anchor", message.anchors()));
  }
  if (message.has_blends()) RETURN_IF_ERROR(CheckBlends(message.blends(), menu));
  RETURN_IF_ERROR(check_size(message.actions_size(), menu));
  ASSIGN_OR_RETURN(menu.actions, CheckPoints("action", message.actions()));
  menu_ = std::make_shared<const Menu>(std::move(menu));
  return absl::OkStatus();
}

// A blend of two points of a convex set needs no check of its own.
absl::Status BlockChecker::CheckBlends(const v1::Blends& blends, Menu& menu) {
  if (blends.corners() && !corners_) {
    std::shared_ptr<const Corners> corners = set_.MakeCorners();
    if (!corners) return Invalid("the block uses corners, which only a simplex and a tree have");
    corners_ = std::make_shared<Anchors>();
    corners_->corners = std::move(corners);
  }
  menu.anchors = blends.corners() ? corners_ : anchors_;
  menu.blend_weight = blends.weight();
  if (!menu.anchors) return Invalid("the block has blends, but no anchors have been sent");
  if (menu.blend_weight >= 0 && menu.blend_weight <= 1) return absl::OkStatus();
  return Invalid("the blends' weight is ", menu.blend_weight, ", but should be from 0 to 1");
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
  RETURN_IF_ERROR(
      CheckLimit(menu_->size(), "probes", rules_.max_sequence_rounds, "max_sequence_rounds"));
  block.part = Block::Part::kStepWait;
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
  const Numbers weights = OwnShare(mixture.weights(), block.size());
  if (std::ssize(weights) != block.size()) {
    return Invalid("the mixture has ", weights.size(), " weights for ", block.size(), " actions");
  }
  block.weights = Eigen::Map<const Vector>(weights.data(), block.size());
  if (!AcceptDistribution(absl::MakeSpan(block.weights))) {
    const auto* bad = std::ranges::find_if(weights, [](double weight) { return !(weight >= 0); });
    if (bad != weights.end()) {
      return Invalid("the mixture has the weight ", *bad, ", which is not a probability");
    }
    return Invalid(
        absl::StrFormat("the mixture's weights add up to %.12g, not 1", block.weights.sum()));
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
