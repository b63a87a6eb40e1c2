#include "saddle/player/client/replica_runner.h"

#include <algorithm>
#include <utility>

#include "saddle/common/base/choices.h"
#include "saddle/common/base/status_macros.h"
#include "saddle/player/client/seated_learner.h"
#include "saddle/player/client/vertex_learner.h"

namespace saddle {
namespace {

class Replicated final : public ReplicaRunner {
 public:
  Replicated(const v1::Welcome& welcome, std::vector<std::unique_ptr<SeatedLearner>> learners)
      : ReplicaRunner(welcome), learners_(std::move(learners)), plans_(learners_.size()) {
    for (const auto& seated : learners_) {
      if (auto* own = dynamic_cast<VertexLearner*>(&seated->learner())) drawing_.push_back(own);
    }
  }

 private:
  absl::Status Draw(v1::Block& block) override {
    auto& weights = *block.mutable_draws()->mutable_weights();
    if (block.same_actions() && !drawing_.empty()) {
      double* next = weights.mutable_data();
      for (const VertexLearner* own : drawing_)
        next = std::copy_n(own->strategy().data(), own->strategy().size(), next + 1);
      return absl::OkStatus();
    }
    bool same_actions = true;
    weights.Clear();
    for (size_t i = 0; i < plans_.size(); ++i) {
      ASSIGN_OR_RETURN(const bool same, learners_[i]->Propose(plans_[i]));
      if (plans_[i].rounds != 1 || (!same && !Fits(plans_[i]))) {
        return absl::InternalError("the learner's plans do not suit replicas");
      }
      same_actions = same_actions && same;
      const Vector& own = plans_[i].weights;
      weights.Add(own.data(), own.data() + own.size());
    }
    block.set_same_actions(same_actions);
    block.clear_actions();
    block.clear_anchors();
    block.clear_blends();
    if (!same_actions) ListActions(block);
    return absl::OkStatus();
  }

  void Take(absl::Span<const double> rewards, absl::Span<const uint32_t> choices) override {
    for (size_t i = 0; i < drawing_.size(); ++i) drawing_[i]->Take(choices[i] - 1, rewards[i]);
    if (!drawing_.empty()) return;
    tally_.counts.assign(plans_[0].size(), 0);
    tally_.reward_sums.setZero(plans_[0].size());
    for (size_t i = 0; i < learners_.size(); ++i) {
      tally_.counts[choices[i]] = 1;
      tally_.reward_sums[choices[i]] = rewards[i];
      learners_[i]->Observe(tally_);
      tally_.counts[choices[i]] = 0;
      tally_.reward_sums[choices[i]] = 0;
    }
  }

  bool Fits(const Plan& plan) const {
    const Plan& first = plans_[0];
    return plan.order.empty() && plan.wait == 0 && !plan.corners && plan.size() == first.size() &&
           plan.actions.cols() == first.actions.cols() && plan.blend_weight == first.blend_weight &&
           (first.anchors == sent_anchors_ || *plan.anchors == *first.anchors);
  }

  void ListActions(v1::Block& block) {
    const Plan& first = plans_[0];
    for (Index i = 0; i < first.actions.cols(); ++i) {
      v1::Action& action = *block.add_actions();
      for (const Plan& plan : plans_) Append(plan.actions.col(i), action);
    }
    if (!first.anchors) return;
    block.mutable_blends()->set_weight(first.blend_weight);
    if (std::exchange(sent_anchors_, first.anchors) == first.anchors) return;
    for (const auto& anchor : first.anchors->colwise()) Append(anchor, *block.add_anchors());
  }

  std::vector<std::unique_ptr<SeatedLearner>> learners_;
  std::vector<VertexLearner*> drawing_;  // The same, if they are of this kind.
  std::vector<Plan> plans_;
  std::shared_ptr<const Matrix> sent_anchors_;
  Tally tally_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Runner>> Replicate(const v1::Welcome& welcome,
                                                  const LearnerFactory& make_learner) {
  std::vector<std::unique_ptr<SeatedLearner>> learners;
  for (const uint64_t seed : welcome.replica_seeds()) {
    ASSIGN_OR_RETURN(learners.emplace_back(), SeatedLearner::Create(welcome, seed, make_learner));
  }
  return std::make_unique<Replicated>(welcome, std::move(learners));
}

absl::Status ReplicaRunner::Propose(v1::Block& block) {
  block.mutable_draws()->set_rounds(1);
  return Draw(block);
}

absl::Status ReplicaRunner::Observe(const v1::Block& block, const v1::Rewards& answer) {
  const size_t count = choices_.size();
  const size_t actions = std::max<size_t>(block.draws().weights_size() / count, 1);
  if (std::cmp_not_equal(answer.rewards_size(), count) ||
      answer.choices().size() != count * ChoiceBytes(actions)) {
    return UnfitAnswer();
  }
  UnpackChoices(answer.choices(), actions, absl::MakeSpan(choices_));
  if (std::ranges::max(choices_) >= actions) return UnfitAnswer();
  Take(answer.rewards(), choices_);
  return absl::OkStatus();
}

}  // namespace saddle
