// Plays many seeds of a C++ learner over one connection, with a learner object for each.

#include <algorithm>
#include <utility>

#include "saddle/common/base/protocol.h"
#include "saddle/common/base/status.h"
#include "saddle/player/client/runner.h"
#include "saddle/player/client/seated_learner.h"
#include "saddle/player/client/vertex_learner.h"

namespace saddle {
namespace {

using Learners = std::vector<std::unique_ptr<SeatedLearner>>;

// Learners that draw a pure action every round. They need no plans.
class VertexReplicas final : public ReplicaRunner {
 public:
  VertexReplicas(const v1::Welcome& welcome, Learners learners)
      : ReplicaRunner(welcome),
        learners_(std::move(learners)),
        dimension_(learners_[0]->dimension()) {
    for (const auto& seated : learners_)
      drawing_.push_back(&dynamic_cast<VertexLearner&>(seated->learner()));
    Offer(1 + dimension_);
  }

 private:
  // The actions are those of VertexDraws.
  absl::Status Draw(v1::Block& block) override {
    block.clear_actions();
    block.clear_anchors();
    block.clear_blends();
    block.set_same_actions(block.first_round() > 0);
    if (!block.same_actions()) {
      Append(Vector::Unit(dimension_, 0), *block.add_actions());
      for (Index i = 0; i < dimension_; ++i)
        Append(Vector::Unit(dimension_, i), *block.add_anchors());
      block.mutable_blends()->set_weight(1);
    }
    double* next =
        Refill(*block.mutable_draws()->mutable_weights(), (1 + dimension_) * drawing_.size())
            .data();
    for (const VertexLearner* own : drawing_) {
      *next = 0;
      Eigen::Map<Vector>(next + 1, dimension_) = own->strategy();
      next += 1 + dimension_;
    }
    return absl::OkStatus();
  }

  void Take(absl::Span<const double> rewards, absl::Span<const uint32_t> choices) override {
    VertexLearner::ObserveEach(drawing_, choices, rewards);
  }

  Learners learners_;
  Index dimension_;
  std::vector<VertexLearner*> drawing_;
};

// One learner, and how far it has got in its plan.
struct Follower {
  bool is_drawn() const { return waiting == 0 && plan.order.empty(); }

  // True if the actions have stayed the same.
  absl::StatusOr<bool> StartPlan() {
    ASSIGN_OR_RETURN(const bool same, learner->Propose(plan));
    waiting = plan.wait;
    played = 0;
    tally.counts.assign(plan.size(), 0);
    tally.reward_sums.setZero(plan.size());
    first_rewards.setZero(plan.size());
    return same;
  }

  // In a plan that leaves nothing to chance.
  Index NextAction() const { return waiting > 0 || plan.order.empty() ? 0 : plan.order[played]; }

  // As in AddRounds, each action's rewards are summed as differences from its first.
  void Take(Index action, double reward) {
    if (waiting > 0) {
      --waiting;
      return;
    }
    if (tally.counts[action]++ == 0) first_rewards[action] = reward;
    tally.reward_sums[action] += reward - first_rewards[action];
    if (++played < plan.rounds) return;
    for (Index i = 0; i < plan.size(); ++i)
      tally.reward_sums[i] += static_cast<double>(tally.counts[i]) * first_rewards[i];
    learner->Observe(tally);
  }

  std::unique_ptr<SeatedLearner> learner;
  Plan plan = {};
  uint64_t waiting = 0;
  uint64_t played = 0;
  Tally tally = {};
  Vector first_rewards = {};
  std::shared_ptr<const Matrix> known_anchors = nullptr;  // They equal those that were last sent.
  Index held = -1;  // Its action, in a block that draws nothing.
};

// The referee draws from the plans, and scores them by their weights. Plans that wait, or that give
// an order, are sent as one held action a round.
class PlanReplicas final : public ReplicaRunner {
 public:
  PlanReplicas(const v1::Welcome& welcome, Learners learners)
      : ReplicaRunner(welcome),
        max_bytes_(static_cast<Index>(welcome.limits().max_message_bytes())) {
    for (auto& learner : learners) replicas_.push_back({std::move(learner)});
  }

 private:
  absl::Status Draw(v1::Block& block) override {
    bool same_plans = true;
    bool same_actions = true;
    for (Follower& each : replicas_) {
      if (each.played < each.plan.rounds) continue;
      ASSIGN_OR_RETURN(const bool same, each.StartPlan());
      same_plans = false;
      same_actions = same_actions && same;
    }
    block.clear_actions();
    block.clear_anchors();
    block.clear_blends();
    const bool was_listed = listed_ > 0;
    if (!same_plans || !was_listed) RETURN_IF_ERROR(Arrange());
    if (listed_ == 0) {
      Hold(block, same_actions && !was_listed);
      return absl::OkStatus();
    }
    block.set_same_actions(same_actions && was_listed);
    if (!block.same_actions()) ListActions(block);
    if (!same_plans || !was_listed) ListWeights(*block.mutable_draws());
    return absl::OkStatus();
  }

  void Take(absl::Span<const double> rewards, absl::Span<const uint32_t> choices) override {
    for (size_t i = 0; i < replicas_.size(); ++i) {
      Follower& each = replicas_[i];
      const Index choice = choices[i];
      const Index padding = choice < listed_ ? 0 : listed_ + blends_ - each.plan.size();
      each.Take(listed_ == 0 ? each.held : choice - padding, rewards[i]);
    }
  }

  bool BlendAlike() {
    const Plan& first = replicas_[0].plan;
    return std::ranges::all_of(replicas_, [&](Follower& each) {
      const Plan& plan = each.plan;
      if (!plan.anchors || !first.anchors || plan.blend_weight != first.blend_weight ||
          plan.anchors->cols() != first.anchors->cols()) {
        return false;
      }
      if (first.anchors == sent_anchors_ && plan.anchors == each.known_anchors) return true;
      if (*plan.anchors != *first.anchors) return false;
      each.known_anchors = plan.anchors;
      return true;
    });
  }

  // Blends that differ among the replicas are listed like any other action.
  absl::Status Arrange() {
    listed_ = 0;
    const auto is_random = [](const Follower& each) {
      return each.is_drawn() && each.plan.size() > 1;
    };
    if (std::ranges::none_of(replicas_, is_random)) return absl::OkStatus();
    const Plan& first = replicas_[0].plan;
    blends_ = BlendAlike() ? first.anchors->cols() : 0;
    for (const Follower& each : replicas_) listed_ = std::max(listed_, each.plan.size() - blends_);
    const Index dimension = first.actions.rows();
    const Index numbers =
        (listed_ * (dimension + 1) + blends_) * std::ssize(replicas_) + blends_ * dimension;
    if (std::ranges::all_of(replicas_, &Follower::is_drawn) &&
        8 * numbers + 16 * (listed_ + blends_) + 64 <= max_bytes_) {
      return absl::OkStatus();
    }
    return absl::ResourceExhaustedError(
        "the replicas' plans do not fit one block; the option replicas makes groups smaller");
  }

  // A plan with fewer actions repeats its last, and never draws the copies.
  void ListActions(v1::Block& block) {
    const Index dimension = replicas_[0].plan.actions.rows();
    for (Index i = 0; i < listed_; ++i) {
      v1::Action& action = *block.add_actions();
      for (const Follower& each : replicas_)
        Append(ActionOf(each.plan, std::min(i, each.plan.size() - blends_ - 1)), action);
      DropCopies(*action.mutable_coordinates(), dimension);
    }
    const Plan& first = replicas_[0].plan;
    if (blends_ == 0) return;
    block.mutable_blends()->set_weight(first.blend_weight);
    if (std::exchange(sent_anchors_, first.anchors) == first.anchors) return;
    for (const auto& anchor : first.anchors->colwise()) Append(anchor, *block.add_anchors());
  }

  void ListWeights(v1::Mixture& draws) {
    const Index size = listed_ + blends_;
    Offer(size);
    Eigen::Map<Matrix> weights(Refill(*draws.mutable_weights(), size * replicas_.size()).data(),
                               size, std::ssize(replicas_));
    weights.setZero();
    for (Index i = 0; i < weights.cols(); ++i) {
      const Vector& own = replicas_[i].plan.weights;
      weights.col(i).head(own.size() - blends_) = own.head(own.size() - blends_);
      weights.col(i).tail(blends_) = own.tail(blends_);
    }
    DropCopies(*draws.mutable_weights(), size);
  }

  // Numbers that are the same in all replicas are given once.
  static void DropCopies(google::protobuf::RepeatedField<double>& numbers, Index size) {
    if (std::equal(numbers.begin() + size, numbers.end(), numbers.begin()))
      numbers.Truncate(static_cast<int>(size));
  }

  void Hold(v1::Block& block, bool same) {
    for (Follower& each : replicas_) {
      const Index before = std::exchange(each.held, each.NextAction());
      same = same && before == each.held;
    }
    block.set_same_actions(same);
    Refill(*block.mutable_draws()->mutable_weights(), 1)[0] = 1;
    Offer(1);
    if (same) return;
    v1::Action& numbers = *block.add_actions();
    for (const Follower& each : replicas_) Append(ActionOf(each.plan, each.held), numbers);
  }

  Index max_bytes_;
  std::vector<Follower> replicas_;
  // These describe the last block, which has no listed actions if it was held.
  Index listed_ = 0;
  Index blends_ = 0;
  std::shared_ptr<const Matrix> sent_anchors_;
};

// Each step is a wait at the learners' first actions.
class HeldReplicas final : public LockstepRunner {
 public:
  HeldReplicas(const v1::Welcome& welcome, Learners learners)
      : LockstepRunner(welcome, kStepRounds), learners_(std::move(learners)) {}

 private:
  absl::Status Propose(v1::Block& block) override {
    block.set_wait(kStepRounds);
    block.clear_actions();
    block.set_same_actions(block.first_round() > 0);
    if (block.same_actions()) return absl::OkStatus();
    v1::Action& numbers = *block.add_actions();
    for (const auto& learner : learners_) {
      Plan plan;
      RETURN_IF_ERROR(learner->Propose(plan).status());
      Append(plan.actions.col(0), numbers);
    }
    return absl::OkStatus();
  }
  absl::Status Observe(const v1::Block& /*block*/, const v1::Rewards& /*answer*/) override {
    return absl::OkStatus();
  }

  Learners learners_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Runner>> Replicate(const v1::Welcome& welcome,
                                                  const LearnerFactory& make_learner) {
  Learners learners;
  for (const uint64_t seed : welcome.replica_seeds()) {
    ASSIGN_OR_RETURN(learners.emplace_back(), SeatedLearner::Create(welcome, seed, make_learner));
  }
  if (welcome.replica_steps()) return std::make_unique<HeldReplicas>(welcome, std::move(learners));
  if (dynamic_cast<VertexLearner*>(&learners[0]->learner()) != nullptr) {
    return std::make_unique<VertexReplicas>(welcome, std::move(learners));
  }
  return std::make_unique<PlanReplicas>(welcome, std::move(learners));
}

}  // namespace saddle
