#ifndef SADDLE_SERVER_MATCH_MATCH_H_
#define SADDLE_SERVER_MATCH_MATCH_H_

#include <deque>
#include <optional>
#include <vector>

#include "saddle/server/game/game.h"
#include "saddle/server/match/account.h"
#include "saddle/server/match/action_sum.h"
#include "saddle/server/match/aggregate.h"
#include "saddle/server/match/block_checker.h"
#include "saddle/server/match/ending.h"
#include "saddle/server/match/geometric_mean.h"
#include "saddle/server/match/gradient_check.h"
#include "saddle/server/match/reward_table.h"
#include "saddle/server/match/rules.h"
#include "saddle/server/match/stretch.h"
#include "saddle/server/match/trace.h"

namespace saddle {

// Takes blocks from two seats, plays the rounds in which they overlap, and hands back answers and
// scores. It has no clock and no socket. Its answers and its trace depend on the seed and on each
// seat's blocks, and not on the order in which the two seats' blocks arrive.
class Match {
 public:
  Match(const Game& game, const Rules& rules);
  Match(const Match&) = delete;
  Match& operator=(const Match&) = delete;

  // Depends on nothing but the rules, this seat's set and this seat's blocks.
  v1::Welcome Welcome(Seat seat) const;

  // Checking, scoring and playing one block can take long. `attend` is called every few
  // milliseconds of that, and may look at the match or end it.
  void SetAttendant(std::function<void()> attend) { attend_ = std::move(attend); }

  // Queues a block. After an error, which is BlockChecker's, the caller should end the match.
  // Blocks that come after the last round are dropped.
  absl::Status Submit(Seat seat, const v1::Block& block);

  // Plays up to the next end of a block or row of the trace, or a few thousand single rounds. False
  // if there is nothing to play.
  bool Step();

  // The answer to this seat's oldest block that has been played in full; null if there is none.
  Answer TakeAnswer(Seat seat);

  // A replica has no queue and no answers. Each seat submits a block of one round, and PlayRound
  // then plays it as Step would. In place of a block, a seat may have `new_weights` for its last
  // one, which must stay until another round has been played. The payments mean nothing if the
  // match has ended without the round.
  struct Payment {
    uint32_t choice;
    double reward;
  };
  absl::Status SubmitRound(Seat seat, const v1::Block& block);
  PerSeat<Payment> PlayRound(const PerSeat<absl::Span<const double>>& new_weights);

  // Before any block: makes a replica an ordinary match.
  void PlayAlone() { rules_.replicas = 1; }

  // Ends the match where it stands, unless it has ended.
  void End(Ending ending);
  // Replaces the ending of a finished match whose results cannot all be stored.
  void Overrule(const Ending& ending);

  // Blocks that were accepted and whose answers have not been taken.
  size_t Unanswered(Seat seat) const { return seats_[seat].unanswered; }
  // Whether play cannot go on until this seat sends a block.
  bool WaitsFor(Seat seat) const { return !ending_ && next_round(seat) == round_; }
  uint64_t answered_rounds(Seat seat) const { return seats_[seat].answered_rounds; }
  uint64_t next_round(Seat seat) const { return seats_[seat].checker.next_round(); }

  const Game& game() const { return game_; }
  const Rules& rules() const { return rules_; }
  uint64_t round() const { return round_; }
  const std::optional<Ending>& ending() const { return ending_; }
  const std::vector<TraceRow>& trace() const { return trace_; }
  // The mean action of this seat's block at the trace's last row; empty before there is one.
  const Vector& mean_action(Seat seat) const { return seats_[seat].mean_action; }
  // The block of the last round that was played, which there must be, and its mean action.
  const Block& LastPlayed(Seat seat) const;
  Vector LatestMeanAction(Seat seat) const { return LastPlayed(seat).MeanAction(); }
  // The gap that speaks for these learners: mean_gap if either draws pure actions or takes steps,
  // and otherwise gap.
  const Score& Headline() const;
  // The gap to which the slope is fitted. It is never `gap`, whose window grows with the round.
  const Score& SlopeOf() const { return &Headline() == &kGap ? kTypicalGap : kMeanGap; }
  bool TakesSteps() const;
  // A seat that has moved in the middle of its opponent's step, and so spoilt its gradient.
  std::optional<Seat> off_the_clock() const { return off_the_clock_; }
  // As measured at the rows of the trace.
  const GradientCheck& gradients(Seat seat) const { return seats_[seat].gradients; }

 private:
  struct SeatState {
    SeatState(const Game& game, const Rules& rules, Seat seat, const Pulse& pulse);
    void Close();

    BlockChecker checker;
    std::deque<Block> queue;
    // The block in play, or about to be; and until that has played a round, the one before it.
    Block current;
    Block previous;
    std::unique_ptr<ScoredMenu> menu;
    std::unique_ptr<ScoredMenu> previous_menu;
    double mean_concession = 0;  // Of the current block's actions, as it plays them.
    Account account;
    ActionSum played;
    GradientCheck gradients;
    Answer held;  // For the end of a step.
    std::deque<Answer> answers;
    size_t unanswered = 0;
    uint64_t answered_rounds = 0;
    Vector mean_action;
  };

  bool InPlay(Seat seat) const { return seats_[seat].current.end_round > round_; }
  double Concession(Seat seat, const Vector& action) const;
  bool PlayOverlap();
  absl::Status Check(Seat seat, const v1::Block& message, Block& block);
  void StartBlocks();
  void ScoreMenus(PerSeat<bool> started);
  double Toss(double reward);
  void Reach(uint64_t round);
  // These change nothing if they end the match.
  void PlayRoundByRound(uint64_t end);
  void PlayInAggregate(uint64_t end);
  bool Accept(const Extremes& extremes, double earned);
  void AddTraceRow();
  void Fail(const OracleError& error);
  void EndIfDone();

  const Game& game_;
  Rules rules_;
  std::function<void()> attend_;
  uint64_t pulses_ = 0;
  Pulse pulse_ = [this] {
    if (++pulses_ % 8 == 0 && attend_) attend_();
    return !ending_;
  };
  PerSeat<SeatState> seats_;
  RewardTable rewards_{pulse_};
  Random joint_draws_;
  Stretch stretch_;

  uint64_t round_ = 0;
  uint64_t rounds_paid_singly_ = 0;
  uint64_t next_trace_round_ = rules_.NextRow(0);
  // The row player's rewards with exact feedback: up to the last row, and since.
  double earned_ = 0;
  double recently_earned_ = 0;
  GeometricMean typical_gap_;     // Since the last row.
  double worst_gap_ = 0;          // Since the last row.
  uint64_t last_wide_round_ = 0;  // Of the last row whose gap was above until_gap.
  std::optional<Seat> off_the_clock_;
  std::vector<TraceRow> trace_;
  std::optional<Ending> ending_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_MATCH_H_
