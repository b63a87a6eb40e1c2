// The logic of a match, apart from all networking and timing.

#ifndef SADDLE_SERVER_MATCH_MATCH_H_
#define SADDLE_SERVER_MATCH_MATCH_H_

#include <deque>
#include <functional>
#include <optional>
#include <vector>

#include "saddle/server/game/payoff_function.h"
#include "saddle/server/match/block_checker.h"
#include "saddle/server/match/lockstep_engine.h"
#include "saddle/server/match/overlap_engine.h"
#include "saddle/server/match/payoffs.h"

namespace saddle {

// Takes blocks from two seats, plays them, and hands back answers and scores. It has no clock and
// no socket. Its answers and its traces depend on the seeds and on each seat's blocks, and not on
// the order in which the two seats' blocks arrive.
//
// It may be a group of replicas: matches with the same sets and the same rules, but for their seeds
// and their games. Each block is then one round or one step of all of them, and each ends by
// itself.
class Match {
 public:
  struct Replica {
    const Game* game;  // It must outlive the match.
    Rules rules;
  };

  // A function game needs its program, which must outlive the match. It is then every replica's
  // game, and it has ten checkpoints a decade unless the rules give others.
  explicit Match(const std::vector<Replica>& replicas, PayoffProgram* program = nullptr);
  Match(const Game& game, const Rules& rules, PayoffProgram* program = nullptr)
      : Match({{&game, rules}}, program) {}
  Match(const Match&) = delete;
  Match& operator=(const Match&) = delete;

  // Depends on nothing but the public rules, this seat's set and this seat's blocks.
  v1::Welcome Welcome(Seat seat, bool wants_model = false) const;

  // Checking, scoring and playing one block can take long. `poll_callback` is called every few
  // milliseconds of that, and may look at the match or end it.
  void SetPollCallback(std::function<void()> poll_callback) {
    poll_callback_ = std::move(poll_callback);
  }

  // Lets a payoff function be surveyed now, and not in the first round.
  void Survey() {
    if (function_) function_->Survey();
  }

  // Queues a block. After an error, which is BlockChecker's, the caller should end the match.
  // Blocks that come after the last round are dropped.
  absl::Status Submit(Seat seat, const v1::Block& message);

  // Does the next piece of work, such as paying one round, scoring two new blocks, or playing a few
  // thousand rounds of them. False if there is nothing to do.
  bool Step();
  // Whether that piece is, or the last one was, scoring that checkpoints would have spared.
  bool is_scoring() const { return is_scoring_; }

  // The answer to this seat's oldest block that has been played in full; null if there is none.
  Answer TakeAnswer(Seat seat);

  // Ends every replica where it stands, unless it has ended.
  void End(const Ending& ending);

  // Blocks that were accepted and whose answers have not been taken.
  size_t Unanswered(Seat seat) const { return seats_[seat].unanswered; }
  // Whether play cannot go on until this seat sends a block.
  bool WaitsFor(Seat seat) const { return !ending_ && next_round(seat) == round(); }
  uint64_t answered_rounds(Seat seat) const { return seats_[seat].answered_rounds; }
  uint64_t next_round(Seat seat) const { return seats_[seat].checker.next_round(); }
  uint64_t round() const { return position_.round; }
  // Set once every replica has ended. For a group it is what ended them all, if any one thing did.
  const std::optional<Ending>& ending() const { return ending_; }

  // The round at which the traces get their next row.
  uint64_t next_row() const { return next_row_; }

  // The number of replicas that have not ended, and of all.
  size_t live() const { return ending_ ? 0 : replicas_.live.size(); }
  size_t size() const { return replicas_.boards.size(); }
  absl::Span<Scoreboard> boards() { return absl::MakeSpan(replicas_.boards); }
  // The first replica's.
  const Scoreboard& board() const { return replicas_.boards.front(); }
  const Game& game() const { return board().game(); }
  const Rules& rules() const { return board().rules(); }
  const std::vector<TraceRow>& trace() const { return board().trace(); }

 private:
  struct SeatState {
    BlockChecker checker;
    std::deque<Answer> answers = {};
    size_t unanswered = 0;
    uint64_t answered_rounds = 0;
  };

  Replicas MakeReplicas(const std::vector<Replica>& replicas) const;
  SeatState MakeSeat(Seat seat) const;
  void Begin();
  void PayInLockstep();
  void FinishInLockstep();
  void PlayOverlap();
  void Queue(PerSeat<Answer> answers, uint64_t end_round);
  void AddRowsIfDue();
  void NoteEndedReplicas();

  Position position_;
  std::unique_ptr<PayoffFunction> function_;  // Null in a matrix game.
  std::unique_ptr<Scorer> scorer_;
  Replicas replicas_;
  std::function<void()> poll_callback_;
  uint64_t heartbeats_ = 0;
  Heartbeat heartbeat_ = [this] {
    if (++heartbeats_ % 8 == 0 && poll_callback_) poll_callback_();
    return !ending_;
  };
  PerSeat<SeatState> seats_;
  PerSeat<BlockQueue> queues_;
  LockstepEngine lockstep_;
  OverlapEngine overlap_;  // For the first replica, when it is the only one.
  bool has_begun_ = false;
  bool is_scoring_ = false;
  bool scores_in_lockstep_ = false;
  // Long blocks are cut at the rows of a full trace, so that checkpoints change no draw.
  uint64_t next_cut_ = rules().NextOf(kRowsPerDecade, 0);
  uint64_t next_row_ = rules().NextRow(0);
  std::optional<Ending> ending_;
};

// Unguessable to the extent that the match's seed is.
uint64_t PlayerSeed(const Rules& rules, Seat seat);

struct LearnerChoice {
  const char* name;
  const char* reason;
};

// The built-in learner for a seat that was given none. It depends only on the public rules.
LearnerChoice DefaultLearner(const Game& game, const Rules& rules);

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_MATCH_H_
