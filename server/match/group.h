#ifndef SADDLE_SERVER_MATCH_GROUP_H_
#define SADDLE_SERVER_MATCH_GROUP_H_

#include <functional>
#include <utility>
#include <vector>

#include "saddle/server/match/match.h"

namespace saddle {

// The matches that one pair of players plays: one, or several replicas that keep step. To the
// referee it is what a Match is, and its calls mean the same.
//
// Replicas have the same sets and the same rules but for their seeds. Each message is one round of
// all of them, and they end together.
class Group {
 public:
  // In the order of their Rules::replica. They must outlive this.
  explicit Group(std::vector<Match*> matches, bool may_shrink = false)
      : matches_(std::move(matches)), may_shrink_(may_shrink) {}

  // One that may shrink is cut to its first match unless both players take replicas. Its size is
  // not known, and nobody can be welcomed, until this has been called.
  void Settle(bool both_take_replicas);
  bool may_shrink() const { return may_shrink_; }

  v1::Welcome Welcome(Seat seat) const;
  void SetAttendant(std::function<void()> attend);
  // An error names the replica.
  absl::Status Submit(Seat seat, const v1::Block& block);
  bool Step();
  Answer TakeAnswer(Seat seat);
  void End(const Ending& ending);
  void Overrule(const Ending& ending) {
    for (Match* match : matches_) match->Overrule(ending);
  }

  size_t Unanswered(Seat seat) const;
  bool WaitsFor(Seat seat) const { return last().WaitsFor(seat) && !reweighed_[seat]; }
  uint64_t answered_rounds(Seat seat) const;
  uint64_t next_round(Seat seat) const {
    return last().next_round(seat) + (reweighed_[seat] ? 1 : 0);
  }
  uint64_t round() const { return last().round(); }
  const std::optional<Ending>& ending() const { return last().ending(); }
  const Rules& rules() const { return first().rules(); }
  size_t size() const { return matches_.size(); }
  absl::Span<const Match* const> matches() const { return matches_; }

 private:
  Match& first() const { return *matches_.front(); }
  Match& last() const { return *matches_.back(); }
  bool TakeWeights(Seat seat, const v1::Block& block);
  void EndAfter(const Match& match);

  std::vector<Match*> matches_;
  bool may_shrink_;
  uint64_t pulses_ = 0;
  uint64_t answered_rounds_ = 0;
  // Most blocks change nothing but the weights. Those are kept here, with a column per replica: for
  // the next round if `reweighed_`, and for the last.
  PerSeat<bool> reweighed_;
  PerSeat<Matrix> next_weights_;
  PerSeat<Matrix> last_weights_;
  PerSeat<Answer> answers_;
  PerSeat<std::vector<uint32_t>> choices_;
};

// Unguessable to the extent that the match's seed is.
uint64_t PlayerSeed(const Rules& rules, Seat seat);

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_GROUP_H_
