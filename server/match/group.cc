#include "saddle/server/match/group.h"

#include <utility>

#include "saddle/common/base/choices.h"
#include "saddle/common/base/repeated.h"
#include "saddle/common/base/status_macros.h"
#include "saddle/common/sampling/distribution.h"
#include "saddle/common/system/secrets.h"

namespace saddle {

uint64_t PlayerSeed(const Rules& rules, Seat seat) {
  return DeriveSeed(rules.seed, SeatName(seat));
}

void Group::Settle(bool both_take_replicas) {
  if (!std::exchange(may_shrink_, false) || both_take_replicas) return;
  matches_.resize(1);
  first().PlayAlone();
}

v1::Welcome Group::Welcome(Seat seat) const {
  v1::Welcome welcome = last().Welcome(seat);
  if (size() == 1) return welcome;
  for (const Match* match : matches_) welcome.add_replica_seeds(PlayerSeed(match->rules(), seat));
  return welcome;
}

// Attending to a group takes time for each replica, so it is done that much less often.
void Group::SetAttendant(std::function<void()> attend) {
  if (attend && size() > 1) {
    attend = [this, inner = std::move(attend)] {
      if (++pulses_ % size() == 0) inner();
    };
  }
  for (Match* match : matches_) match->SetAttendant(attend);
}

absl::Status Group::Submit(Seat seat, const v1::Block& block) {
  if (size() == 1) return first().Submit(seat, block);
  if (ending() || next_round(seat) == rules().rounds) return absl::OkStatus();
  reweighed_[seat] = TakeWeights(seat, block);
  if (reweighed_[seat]) return absl::OkStatus();
  for (Match* match : matches_) {
    if (ending()) break;
    if (const absl::Status status = match->SubmitRound(seat, block); !status.ok()) {
      return At(absl::StrCat("replica ", match->rules().replica), status);
    }
    if (match->ending()) EndAfter(*match);
  }
  return absl::OkStatus();
}

// False for any other block, good or bad, which each replica must then check.
bool Group::TakeWeights(Seat seat, const v1::Block& block) {
  if (round() == 0 || block.first_round() != round() || block.draws().rounds() != 1 ||
      !block.same_actions() || !block.actions().empty() || !block.anchors().empty() ||
      block.has_blends()) {
    return false;
  }
  const Index actions = last().LastPlayed(seat).size();
  const Index count = std::ssize(matches_);
  if (block.draws().weights_size() != actions * count) return false;
  Matrix& weights = next_weights_[seat];
  weights = Eigen::Map<const Matrix>(block.draws().weights().data(), actions, count);
  for (Index i = 0; i < count; ++i) {
    if (!AcceptDistribution(absl::MakeSpan(&weights(0, i), actions))) return false;
  }
  return true;
}

bool Group::Step() {
  if (size() == 1) return first().Step();
  if (ending() || WaitsFor(Seat::kRow) || WaitsFor(Seat::kColumn)) return false;
  PerSeat<std::shared_ptr<v1::PlayResponse>> answers;
  PerSeat<double*> rewards;
  PerSeat<absl::Span<const double>> weights;
  for (const Seat seat : kSeats) {
    answers[seat] = std::make_shared<v1::PlayResponse>();
    v1::Rewards& answer = *answers[seat]->mutable_rewards();
    answer.set_first_round(round());
    rewards[seat] = Refill(*answer.mutable_rewards(), size()).data();
    choices_[seat].resize(size());
    if (!std::exchange(reweighed_[seat], false)) continue;
    last_weights_[seat].swap(next_weights_[seat]);
    weights[seat] = absl::MakeConstSpan(last_weights_[seat].data(), last_weights_[seat].rows());
  }
  for (size_t i = 0; i < size(); ++i) {
    const PerSeat<Match::Payment> paid = matches_[i]->PlayRound(weights);
    if (const auto& end = matches_[i]->ending(); end && end->cause != Cause::kRounds) {
      EndAfter(*matches_[i]);
      return false;
    }
    for (const Seat seat : kSeats) {
      rewards[seat][i] = paid[seat].reward;
      choices_[seat][i] = paid[seat].choice;
      weights[seat] = {weights[seat].end(), weights[seat].size()};
    }
  }
  for (const Seat seat : kSeats) {
    PackChoices(choices_[seat], last().LastPlayed(seat).size(),
                *answers[seat]->mutable_rewards()->mutable_choices());
    answers_[seat] = std::move(answers[seat]);
  }
  ++answered_rounds_;
  return true;
}

Answer Group::TakeAnswer(Seat seat) {
  return size() == 1 ? first().TakeAnswer(seat) : std::exchange(answers_[seat], nullptr);
}

void Group::End(const Ending& ending) {
  for (Match* match : matches_) match->End(ending);
}

void Group::EndAfter(const Match& match) {
  Ending ending = match.ending().value();
  ending.reason = absl::StrCat("replica ", match.rules().replica, ": ", ending.reason);
  End(ending);
}

size_t Group::Unanswered(Seat seat) const {
  if (size() == 1) return first().Unanswered(seat);
  return next_round(seat) - answered_rounds_ + (answers_[seat] ? 1 : 0);
}

uint64_t Group::answered_rounds(Seat seat) const {
  return size() == 1 ? first().answered_rounds(seat) : answered_rounds_;
}

}  // namespace saddle
