// The running state of a match, from which its scores are computed.

#ifndef SADDLE_SERVER_SCORES_TOTALS_H_
#define SADDLE_SERVER_SCORES_TOTALS_H_

#include <memory>
#include <optional>
#include <vector>

#include "saddle/server/blocks/block.h"
#include "saddle/server/game/range.h"
#include "saddle/server/scores/action_sum.h"
#include "saddle/server/scores/geometric_mean.h"

namespace saddle {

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

#endif  // SADDLE_SERVER_SCORES_TOTALS_H_
