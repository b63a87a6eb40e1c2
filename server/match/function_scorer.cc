// The scores in the trace of a game that is given by a function.

#include <array>
#include <map>
#include <memory>
#include <utility>

#include "saddle/server/match/gains.h"
#include "saddle/server/match/payoffs.h"
#include "saddle/server/match/scoreboard.h"

namespace saddle {
namespace {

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

void FunctionScorer::Score(const Position& position, const Drafts& drafts,
                           const Heartbeat& /*heartbeat*/) {
  GainFinder::Gains unmeasured;
  for (const Draft* draft : drafts) ListPairs(position, *draft, unmeasured);
  try {
    finder_.Measure(unmeasured);
    for (const Seat seat : kSeats) CheckProbes(position, drafts, seat);
    SearchWhereBoundsBroke(drafts);
    for (Draft* draft : drafts) Complete(*draft);
  } catch (const OracleError& error) {
    pairs_.clear();
    for (Draft* draft : drafts) draft->failure = OracleFailure(error);
  }
}

void FunctionScorer::Confirm(const Drafts& drafts) {
  GainFinder::Gains gains;
  for (const Draft* draft : drafts) {
    const Pairs& pairs = pairs_.at(draft->rules.replica);
    for (const Seat seat : kSeats) {
      gains.push_back(&(*pairs[kMeans])[seat]);
      if (draft->watched.field == kAverageGap.field) gains.push_back(&(*pairs[kAverages])[seat]);
    }
  }
  try {
    finder_.Search(std::move(gains));
    SearchWhereBoundsBroke(drafts);
  } catch (const OracleError& error) {
    for (Draft* draft : drafts) draft->failure = OracleFailure(error);
  }
  for (Draft* draft : drafts) Complete(*draft);
}

void FunctionScorer::ListPairs(const Position& position, const Draft& draft,
                               GainFinder::Gains& unmeasured) {
  const Index replica = draft.rules.replica;
  std::array<PerSeat<Vector>, 3> actions;
  for (const Seat seat : kSeats) {
    actions[kAverages][seat] = draft.totals.played[seat].Total() / draft.now.rounds;
    actions[kMeans][seat] = draft.now.mean_action[seat];
    actions[kLast][seat] = position.LastAction(seat, replica);
    for (PerSeat<Vector>& pair : actions) function_.domain(seat).Confine(pair[seat]);
  }
  Pairs& pairs = pairs_[replica];
  std::vector known(pairs.begin(), pairs.end());
  for (size_t role = 0; role < pairs.size(); ++role) {
    const PerSeat<Vector>& pair = actions[role];
    const auto same = std::ranges::find_if(
        known, [&](const auto& gains) { return gains && gains->row.pair == pair; });
    if (same != known.end()) {
      pairs[role] = *same;
      continue;
    }
    pairs[role] = known.emplace_back(std::make_shared<PerSeat<Gain>>(
        PerSeat<Gain>{{replica, &draft.now.game, Seat::kRow, pair},
                      {replica, &draft.now.game, Seat::kColumn, pair}}));
    for (const Seat seat : kSeats) unmeasured.push_back(&(*pairs[role])[seat]);
  }
}

// Refuses a gradient rule whose probes are lost in the function's rounding errors: in its first
// steps, the payoff has a clear slope, and yet does not change over a hundredth of any probe.
void FunctionScorer::CheckProbes(const Position& position, const Drafts& drafts, Seat seat) {
  const ActionList& probes = *position.blocks[seat]->action_list;
  if (!position.blocks[seat]->is_step() || !probes.anchors || probes.blend_weight == 0 ||
      position.round < kStepRounds || position.round > 4 * kStepRounds) {
    return;
  }
  GainFinder::Gains gains;
  for (const Draft* draft : drafts)
    gains.push_back(&(*pairs_.at(draft->rules.replica)[kMeans])[seat]);
  const auto write = [&](size_t k, Index i, Eigen::Ref<Vector>& action) {
    probes.Write(probes.listed() + i, gains[k]->replica, action);
    action = gains[k]->pair[seat] + (action - gains[k]->pair[seat]) / 100;
  };
  const auto take = [&](size_t k, const Vector& rewards) {
    const Tangent& tangent = gains[k]->tangent;
    if (tangent.gain <= 10 * tangent.error + function_.variation(seat) / 100 ||
        (rewards.array() != tangent.reward).any()) {
      return;
    }
    drafts[k]->failure = {
        Cause::kRefused,
        absl::StrCat("the payoff function has too few digits for the ", SeatName(seat),
                     " player's probes of weight ", probes.blend_weight,
                     ". Give that gradient rule a larger probe, such as probe = 1e-3")};
  };
  finder_.Deviate(gains, [&](size_t) { return probes.anchors->size(); }, write, take);
}

bool FunctionScorer::HasBrokenBound(Draft& draft, Seat seat) const {
  bool& broke = draft.accuracy.broke_bound[seat];
  for (const auto& pair : pairs_.at(draft.rules.replica))
    broke = broke || (*pair)[seat].BreaksBound();
  return broke;
}

void FunctionScorer::SearchWhereBoundsBroke(const Drafts& drafts) {
  GainFinder::Gains gains;
  for (Draft* draft : drafts) {
    const Pairs& pairs = pairs_.at(draft->rules.replica);
    for (const Seat seat : kSeats) {
      if (!HasBrokenBound(*draft, seat)) continue;
      for (const auto& pair : pairs) gains.push_back(&(*pair)[seat]);
    }
  }
  finder_.Search(std::move(gains));
}

void FunctionScorer::Complete(Draft& draft) {
  const Pairs& pairs = pairs_.at(draft.rules.replica);
  for (const auto& pair : pairs) {
    for (const Seat seat : kSeats) {
      if (const auto& fault = (*pair)[seat].fault) {
        draft.failure = OracleFailure(*fault);
        return;
      }
    }
  }
  ScoreInputs& now = draft.now;
  const auto gap = [&](Role role) {
    return pairs[role]->row.Value() + pairs[role]->column.Value();
  };
  now.is_zero_sum = function_.is_zero_sum();
  now.average_gap = gap(kAverages);
  now.mean_gap = gap(kMeans);
  now.worst_gap = gap(kLast);

  const auto watched = draft.watched.field;
  const bool has_bounds =
      std::ranges::count_if(kSeats, [&](Seat seat) { return HasBrokenBound(draft, seat); }) == 0 &&
      now.is_zero_sum;
  draft.accuracy.gap_error = 0;
  for (const Seat seat : kSeats) {
    const Gain& gain = (*pairs[kMeans])[seat];
    now.best_response_against[Opponent(seat)] =
        has_bounds ? gain.tangent.reward + gain.Value() : NAN;
    now.variation[seat] = function_.variation(seat);
    now.watched_gain[seat] =
        watched == kAverageGap.field
            ? (*pairs[kAverages])[seat].Value()
            : std::max(gain.Value(), watched == kGap.field ? (*pairs[kLast])[seat].Value() : 0);
    // A smaller error is no more than ordinary rounding may bring.
    const double error = std::min(gain.tangent.error, gain.Value() - gain.found);
    if (error > 1e-5 * gain.tangent.variation) draft.accuracy.gap_error += now.game.scale * error;
  }
}

}  // namespace

std::unique_ptr<Scorer> MakeFunctionScorer(PayoffFunction& function) {
  return std::make_unique<FunctionScorer>(function);
}

}  // namespace saddle
