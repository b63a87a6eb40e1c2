#ifndef SADDLE_SERVER_MATCH_LOCKSTEP_ENGINE_H_
#define SADDLE_SERVER_MATCH_LOCKSTEP_ENGINE_H_

#include <memory>
#include <vector>

#include "saddle/server/match/account.h"
#include "saddle/server/match/played_actions.h"
#include "saddle/server/match/probes.h"

namespace saddle {

// Plays blocks of one round, or of one step, in all the replicas of a group at once. A single match
// is a group of one. A replica's numbers have the same bits in a group of any size.
//
// A round has two halves, so that the players can compute while the referee scores.
class LockstepEngine {
 public:
  using Blocks = PerSeat<std::shared_ptr<const Block>>;

  LockstepEngine(Replicas& replicas, Position& position, const Pulse& pulse);

  // Whether it can play these two, which start at the same round.
  bool Plays(const Block& row, const Block& column) const;

  // Finds the rewards. A replica that breaks its game's bound ends, and one that has ended is paid
  // 0.
  PerSeat<Answer> Pay(Blocks blocks);
  // Whether a round has been paid, and not yet counted.
  bool is_unfinished() const { return blocks_.row != nullptr; }
  // Finds the gaps, unless the match has checkpoints. This is the only call that pulses, and it
  // stops at once if a pulse says so.
  void Score();
  // Adds the round to the totals, and moves the position on.
  void Count();

 private:
  struct SeatState {
    SeatState(Seat seat, Replicas& replicas);

    PlayedActions actions;
    // For a step. The matrices have a column per replica.
    ProbeDirections directions;
    std::vector<ProbeCosts> costs;  // For each run.
    std::vector<ProbeScores> scores;
    Matrix slopes;
    Matrix rests;
    Matrix gains;  // What each probe earns its player beyond its point's reward.
    Vector levels;
    Vector spent;  // On all the probes, beyond the point's cost.
    std::vector<std::shared_ptr<v1::PlayResponse>> answers;  // Their memory is used again.
  };

  bool is_step() const { return blocks_.row->is_wait; }
  void FindRewards();
  void PrepareProbes(Seat seat);
  void FindGains(Seat seat);
  void WatchBounds();
  std::shared_ptr<v1::PlayResponse> NewAnswer(Seat seat);
  Answer AnswerRound(Seat seat, const Vector& rewards);
  Answer AnswerStep(Seat seat);
  void AddNoise(Seat seat, Index replica, absl::Span<double> rewards);
  void CountActions(Seat seat);

  Replicas& replicas_;
  Position& position_;
  const Pulse& pulse_;
  const Rules& rules_;
  bool watches_bounds_ = false;
  PerSeat<SeatState> seats_;
  Blocks blocks_;
  // For each replica, of the pair played, or of the two points of a step.
  Vector rewards_;  // The row player's.
  Vector coins_;
  Vector gaps_;
  Vector worst_gaps_;  // With the probes of a step.
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_LOCKSTEP_ENGINE_H_
