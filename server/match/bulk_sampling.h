// Samples the outcome of very many rounds at once, with the same distribution as playing each.

#ifndef SADDLE_SERVER_MATCH_BULK_SAMPLING_H_
#define SADDLE_SERVER_MATCH_BULK_SAMPLING_H_

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "saddle/server/match/block_rewards.h"
#include "saddle/server/match/payoffs.h"
#include "saddle/server/match/rules.h"
#include "saddle/server/match/totals.h"

namespace saddle {

// The extremes over some rounds, and their typical gap, in reward units.
struct Extremes {
  void Include(double gap, double reward) {
    worst_gap = std::max(worst_gap, gap);
    largest_reward = std::max(largest_reward, std::abs(reward));
  }
  void IncludeLoss(double loss) { largest_loss = std::max(largest_loss, std::abs(loss)); }
  PerSeat<double> LargestRewards() const {
    return {largest_reward, largest_loss < 0 ? largest_reward : largest_loss};
  }

  GeometricMean typical_gap;
  double worst_gap = 0;
  double largest_reward = 0;  // In size, and of the row player.
  double largest_loss = -1;   // The same of the column player, or −1 in a zero-sum game.
};

struct Mixture {
  const Vector& weights;
  const Vector& best_response_values;
};

struct BulkRounds {
  // For each action of a seat, the sum of that seat's entries of RewardTables.
  PerSeat<std::vector<RewardSum>> sums;
  Extremes extremes;
  // The sum of each seat's rewards, as they would be with exact feedback.
  PerSeat<double> earned = {};
};

// Plays two mixtures against each other for many rounds at once. How often each pair of actions
// meets is drawn from its multinomial distribution, which is exactly that of playing round by
// round. Takes time in proportion to the number of pairs.
BulkRounds SampleInBulk(const PerSeat<Mixture>& mixtures, const RewardTables& tables,
                        int64_t rounds, Feedback feedback, Random& random,
                        const Heartbeat& heartbeat);

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_BULK_SAMPLING_H_
