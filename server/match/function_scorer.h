// The scores in the trace of a game that is given by a function.

#ifndef SADDLE_SERVER_MATCH_FUNCTION_SCORER_H_
#define SADDLE_SERVER_MATCH_FUNCTION_SCORER_H_

#include <array>
#include <map>
#include <memory>

#include "saddle/server/match/gains.h"
#include "saddle/server/match/scoreboard.h"

namespace saddle {

// First-order gaps that are checked against real deviations, and for a zero-sum game the bounds on
// its value that they give. There are no regrets, since those would take the function at every pair
// that has been played.
//
// Once a player's real gain has exceeded its first-order one, there are no bounds any more, and
// each later gain of that player is searched for as those of a last row are.
class FunctionScorer final : public Scorer {
 public:
  explicit FunctionScorer(PayoffFunction& function) : function_(function), finder_(function) {}

  void Score(const Position& position, const Drafts& drafts, const Heartbeat& heartbeat) override;
  void Confirm(const Drafts& drafts) override;
  std::optional<uint64_t> Evaluations(Index replica) const override {
    return function_.evaluations(replica);
  }

 private:
  // The pairs that a row scores: the mean actions, the time averages, and the last ones played.
  enum Role : uint8_t { kMeans, kAverages, kLast };
  // Pairs that are equal share their gains, within a row and with the row before.
  using Pairs = std::array<std::shared_ptr<PerSeat<Gain>>, 3>;

  void ListPairs(const Position& position, const Draft& draft, GainFinder::Gains& unmeasured);
  void CheckProbes(const Position& position, const Drafts& drafts, Seat seat);
  bool HasBrokenBound(Draft& draft, Seat seat) const;
  void SearchWhereBoundsBroke(const Drafts& drafts);
  void Complete(Draft& draft);

  PayoffFunction& function_;
  GainFinder finder_;
  std::map<Index, Pairs> pairs_;  // Of each replica's latest row.
};

}  // namespace saddle

#endif  // SADDLE_SERVER_MATCH_FUNCTION_SCORER_H_
