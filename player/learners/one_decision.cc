#include "saddle/player/learners/one_decision.h"

#include <utility>

#include "saddle/common/base/status_macros.h"
#include "saddle/common/sets/make_action_set.h"
#include "saddle/v1/action_set.pb.h"

namespace saddle {
namespace {

Matrix AfterEmptySequence(const Matrix& points) {
  Matrix lifted(points.rows() + 1, points.cols());
  lifted << Matrix::Ones(1, points.cols()), points;
  return lifted;
}

class OneDecision final : public Learner {
 public:
  OneDecision(std::unique_ptr<ActionSet> simplex, std::unique_ptr<Learner> learner)
      : simplex_(std::move(simplex)), learner_(std::move(learner)) {}

  Plan Propose() override {
    Plan plan = learner_->Propose();
    plan.actions = AfterEmptySequence(plan.actions);
    if (!plan.anchors) return plan;
    if (std::exchange(anchors_, plan.anchors) != plan.anchors) {
      lifted_anchors_ = std::make_shared<Matrix>(AfterEmptySequence(*anchors_));
    }
    plan.anchors = lifted_anchors_;
    return plan;
  }

  void Observe(const Tally& tally) override { learner_->Observe(tally); }

 private:
  std::unique_ptr<ActionSet> simplex_;
  std::unique_ptr<Learner> learner_;
  std::shared_ptr<const Matrix> anchors_;
  std::shared_ptr<const Matrix> lifted_anchors_;
};

}  // namespace

// Each decision takes one dimension from the span.
bool IsOneDecision(const Setting& setting) {
  return setting.kind == "tree" && setting.set.SpanDimension() == setting.set.dimension() - 1;
}

absl::StatusOr<std::unique_ptr<Learner>> PlayAsSimplex(const Setting& setting,
                                                       const LearnerFactory& make_learner) {
  v1::ActionSet description;
  description.set_dimension(setting.set.dimension() - 1);
  description.mutable_simplex();
  ASSIGN_OR_RETURN(auto simplex, MakeActionSet(description));
  ASSIGN_OR_RETURN(auto learner, make_learner({*simplex, "simplex", setting.seat, setting.random,
                                               setting.is_bilinear, setting.has_raw_rewards}));
  return std::make_unique<OneDecision>(std::move(simplex), std::move(learner));
}

}  // namespace saddle
