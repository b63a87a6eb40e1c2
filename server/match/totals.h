// The running state of a match, from which its scores are computed.

#ifndef SADDLE_SERVER_MATCH_TOTALS_H_
#define SADDLE_SERVER_MATCH_TOTALS_H_

#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "absl/types/span.h"
#include "saddle/server/game/payoff_matrix.h"
#include "saddle/server/match/block.h"

namespace saddle {

// The sum of all the actions that one seat has played. A round costs one count, and an action list
// no more than its listed actions: blends are counted against their anchors until the sum is asked
// for.
class ActionSum {
 public:
  explicit ActionSum(Index dimension) : total_(Vector::Zero(dimension)), recent_(total_) {}

  // `costs` are those of its actions, or empty.
  void Open(std::shared_ptr<const ActionList> action_list, const Vector& costs);

  // How often each action of the open action list has been played, since the sum last took them in.
  absl::Span<int64_t> counts() { return absl::MakeSpan(counts_); }

  // In place of an action list and its counts, actions and their costs may be added here.
  Vector& recent() { return recent_; }
  void Spend(double cost) { spent_ += cost; }

  const Vector& Total();
  // The sum of their costs, as of the last Total.
  double spent() const { return spent_; }

 private:
  void TakeCounts();
  void TakeAnchors();

  std::shared_ptr<const ActionList> action_list_;
  Vector costs_;
  std::vector<int64_t> counts_;
  std::shared_ptr<const Anchors> anchors_;
  Vector anchor_weights_;
  Vector total_;
  Vector recent_;  // Small terms add up here first, which keeps their digits.
  double spent_ = 0;
};

// Of positive numbers; others are left out. It is 0 if there are none.
class GeometricMean {
 public:
  void Add(double value, double weight) {
    if (value > 0) AddLogarithm(std::log(value), weight);
  }
  void AddLogarithm(double logarithm, double weight) {
    logs_ += weight * logarithm;
    weight_ += weight;
  }
  // For a value that is often near a usual one, whose inverse and logarithm are given. There a
  // series is quicker than a logarithm, and exact to 1e-12.
  void AddNear(double value, double weight, double usual_inverse, double usual_log) {
    const double excess = value * usual_inverse - 1;
    if (!(std::abs(excess) < 1e-3)) return Add(value, weight);
    AddLogarithm(usual_log + excess * (1 - excess * (0.5 - excess * (1.0 / 3))), weight);
  }
  // With weight 1. It takes a logarithm only when a product grows too large or too small.
  void Add(double value) {
    if (!(value > 1e-100 && value < 1e100)) return Add(value, 1);
    product_ *= value;
    ++weight_;
    if (product_ < 1e-100 || product_ > 1e100) logs_ += std::log(std::exchange(product_, 1));
  }
  void Add(const GeometricMean& other) {
    logs_ += other.logs_ + std::log(other.product_);
    weight_ += other.weight_;
  }
  double value() const {
    return weight_ > 0 ? std::exp((logs_ + std::log(product_)) / weight_) : 0;
  }

 private:
  double logs_ = 0;
  double product_ = 1;
  double weight_ = 0;
};

// How far play has got. All the replicas of a group have the same position.
struct Position {
  // What this seat played in the last round.
  Vector LastAction(Seat seat, Index replica) const {
    Vector action(blocks[seat]->action_list->actions.rows());
    blocks[seat]->action_list->Write(choices[seat][replica], replica, action);
    return action;
  }

  uint64_t round = 0;
  uint64_t rounds_paid_singly = 0;
  // Each seat's block in the last round that was played, and its action there in each replica.
  PerSeat<std::shared_ptr<const Block>> blocks;
  PerSeat<std::vector<uint32_t>> choices;
  // For a gradient rule with noisy rewards: see NoiseGains.
  PerSeat<Range> noise_gains;
};

// What has been played in one replica, in reward units and free of noise. The engines add to it.
struct Totals {
  PerSeat<ActionSum> played;
  // Since the last row of the trace.
  PerSeat<double> earned = {};
  double worst_gap = 0;
  GeometricMean typical_gap = {};
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_TOTALS_H_
