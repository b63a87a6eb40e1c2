#include "saddle/player/client/seated_learner.h"

#include <algorithm>
#include <utility>

#include "saddle/common/base/status_macros.h"
#include "saddle/common/sets/make_action_set.h"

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
