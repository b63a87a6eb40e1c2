#include "saddle/player/client/seated_learner.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "saddle/common/base/status.h"
#include "saddle/common/base/strings.h"
#include "saddle/common/sampling/distribution.h"
#include "saddle/common/sets/kind.h"

namespace saddle {
namespace {

Seat SeatOf(const v1::Welcome& welcome) {
  return welcome.seat() == v1::SEAT_ROW ? Seat::kRow : Seat::kColumn;
}

bool HaveSameActions(const Plan& first, const Plan& second) {
  return first.anchors == second.anchors && first.corners == second.corners &&
         first.blend_weight == second.blend_weight &&
         first.actions.cols() == second.actions.cols() && first.actions == second.actions;
}

absl::Status CheckPlan(const Plan& plan, Index dimension) {
  const auto wrong = [](const auto&... parts) {
    return absl::FailedPreconditionError(absl::StrCat("the learner's plan ", parts...));
  };
  if (plan.rounds == 0 || plan.actions.cols() == 0) return wrong("has no rounds or no actions");
  if (plan.actions.rows() != dimension || (plan.anchors && plan.anchors->rows() != dimension)) {
    return wrong("should have one column per action, of ", dimension, " coordinates");
  }
  if (plan.anchors && plan.corners) return wrong("has both anchors and corners");
  if (!plan.order.empty()) {
    if (plan.order.size() == plan.rounds && std::ranges::max(plan.order) < plan.size()) {
      return absl::OkStatus();
    }
    return wrong("should have one index per round, from 0 to ", plan.size() - 1);
  }
  if (plan.weights.size() == plan.size()) return absl::OkStatus();
  return wrong("should have ", plan.size(), " weights, one for each action");
}

}  // namespace

std::optional<Vector> RoundingCorrector::Correct(const VectorView& action) {
  if (!action.allFinite() || set_.Contains(action)) return std::nullopt;
  if (sizes_.size() == 0) {
    // In a simplex or a tree all sizes are 1, and asking the oracle would take quadratic time.
    sizes_ =
        set_.MakeCorners() ? Vector::Ones(set_.dimension()) : unit_sized_.emplace(set_).sizes();
  }
  const Vector scaled = action.cwiseQuotient(sizes_);
  const auto is_near = [&](const Vector& legal) {
    const Vector move = (legal - action).cwiseQuotient(sizes_).cwiseAbs();
    return move.maxCoeff() <= kRounding &&
           move.sum() <= kRounding * std::max(1.0, scaled.lpNorm<1>());
  };
  Vector legal = set_.Project(action);
  // The nearest point may be far away in the units of a small coordinate.
  if (unit_sized_ && !is_near(legal) && sizes_.maxCoeff() > 2 * sizes_.minCoeff()) {
    legal = unit_sized_->Project(scaled).cwiseProduct(sizes_);
  }
  if (!is_near(legal)) return std::nullopt;
  return legal;
}

void RoundingCorrector::CorrectActions(Eigen::Ref<Matrix> actions) {
  const bool finite = std::isfinite(actions.sum());
  for (Index i = 0; i < actions.cols(); ++i) {
    if (finite && set_.Contains(actions.col(i))) continue;
    if (const std::optional<Vector> legal = Correct(actions.col(i))) actions.col(i) = *legal;
  }
}

void RoundingCorrector::CorrectAnchors(std::shared_ptr<const Matrix>& anchors) {
  if (!anchors) return;
  if (anchors != given_anchors_) {
    given_anchors_ = corrected_anchors_ = anchors;
    if (!std::all_of(anchors->colwise().begin(), anchors->colwise().end(),
                     [&](const VectorView& anchor) { return !Correct(anchor); })) {
      auto copy = std::make_shared<Matrix>(*anchors);
      CorrectActions(*copy);
      corrected_anchors_ = std::move(copy);
    }
  }
  anchors = corrected_anchors_;
}

absl::Status CorrectWeights(Eigen::Ref<Vector> weights) {
  if (IsDistribution(absl::MakeConstSpan(weights))) return absl::OkStatus();
  const double negative = weights.cwiseMin(0).sum();
  if (negative >= -kRounding && std::abs(weights.sum() - 1) <= kRounding) {
    weights = weights.cwiseMax(0);
    weights /= weights.sum();
    return absl::OkStatus();
  }
  return absl::FailedPreconditionError(
      absl::StrCat("the learner's plan needs weights that are not negative and add up to 1, but ",
                   negative < -kRounding ? Miss("the least", weights.minCoeff(), 0)
                                         : Miss("their sum", weights.sum(), 1),
                   "; divide weights.cwiseMax(0) by its sum"));
}

Vector ActionOf(const Plan& plan, Index index) {
  const Index listed = plan.actions.cols();
  if (index < listed) return plan.actions.col(index);
  const Vector point =
      plan.corners ? plan.corners->Combine(Vector::Unit(plan.corners->size(), index - listed))
                   : plan.anchors->col(index - listed);
  return (1 - plan.blend_weight) * plan.actions.col(0) + plan.blend_weight * point;
}

Random SeatsStream(const v1::Welcome& welcome, uint64_t seed, absl::string_view purpose) {
  return {seed, absl::StrCat(SeatName(SeatOf(welcome)), "/", purpose)};
}

absl::StatusOr<std::unique_ptr<SeatedLearner>> SeatedLearner::Create(
    const v1::Welcome& welcome, uint64_t seed, const LearnerFactory& make_learner) {
  ASSIGN_OR_RETURN(auto set, MakeActionSet(welcome.action_set()));
  std::unique_ptr<SeatedLearner> seated(new SeatedLearner(std::move(set)));
  ASSIGN_OR_RETURN(
      seated->learner_,
      make_learner({*seated->set_, KindName(welcome.action_set()), SeatOf(welcome),
                    SeatsStream(welcome, seed, "learner"), welcome.bilinear(),
                    welcome.raw_rewards(),
                    welcome.length_unit() == v1::UNIT_ROUNDS ? std::optional(welcome.rounds())
                                                             : std::nullopt}));
  return seated;
}

absl::StatusOr<bool> SeatedLearner::Propose(Plan& plan) {
  Plan next = learner_->Propose();
  RETURN_IF_ERROR(CheckPlan(next, set_->dimension()));
  if (next.order.empty()) RETURN_IF_ERROR(CorrectWeights(next.weights));
  corrector_.CorrectAnchors(next.anchors);
  bool same = HaveSameActions(next, plan);
  if (!same) {
    corrector_.CorrectActions(next.actions);
    same = HaveSameActions(next, plan);
  }
  plan = std::move(next);
  return same;
}

}  // namespace saddle
