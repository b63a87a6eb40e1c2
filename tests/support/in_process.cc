#include "saddle/tests/support/in_process.h"

#include <stdexcept>

#include "saddle/common/base/status.h"
#include "saddle/player/client/plan_runner.h"
#include "saddle/player/learners/catalog.h"

namespace saddle {
namespace {

v1::Block BlockOf(uint64_t first_round, const Matrix& actions) {
  v1::Block block;
  block.set_first_round(first_round);
  for (const auto& action : actions.colwise()) {
    block.add_actions()->mutable_coordinates()->Add(action.begin(), action.end());
  }
  return block;
}

absl::Status Exchange(Match& match, Seat seat, Runner& runner, uint64_t max_bytes) {
  while (const auto answer = match.TakeAnswer(seat)) RETURN_IF_ERROR(runner.Answer(*answer));
  while (true) {
    ASSIGN_OR_RETURN(const v1::PlayRequest* request, runner.NextBlock());
    if (request == nullptr) return absl::OkStatus();
    if (request->ByteSizeLong() > max_bytes) {
      return absl::ResourceExhaustedError("the message is too large");
    }
    RETURN_IF_ERROR(match.Submit(seat, request->block()));
  }
}

}  // namespace

absl::Status PlayInProcess(Match& match, const PerSeat<std::string>& learners) {
  PerSeat<std::unique_ptr<Runner>> runners;
  PerSeat<uint64_t> max_bytes;
  for (const Seat seat : kSeats) {
    const v1::Welcome welcome = match.Welcome(seat, /*wants_model=*/true);
    max_bytes[seat] = welcome.limits().max_message_bytes();
    ASSIGN_OR_RETURN(const LearnerFactory factory, FindLearner(learners[seat]));
    ASSIGN_OR_RETURN(runners[seat],
                     PlanRunner::Create(welcome, PlayerSeed(match.rules(), seat), factory));
  }
  while (!match.ending()) {
    for (const Seat seat : kSeats) {
      RETURN_IF_ERROR(At(SeatName(seat), Exchange(match, seat, *runners[seat], max_bytes[seat])));
    }
    if (!match.Step() && !match.ending()) return absl::InternalError("the match hangs");
  }
  return absl::OkStatus();
}

std::unique_ptr<Match> Played(const Game& game, const std::string& learner, const Rules& rules) {
  auto match = std::make_unique<Match>(game, rules);
  if (const absl::Status status = PlayInProcess(*match, {learner, learner}); !status.ok()) {
    throw std::runtime_error(status.ToString());
  }
  return match;
}

double RoundsToStayBelow(const Match& match, double gap) {
  double rounds = HUGE_VAL;
  for (auto row = match.trace().rbegin();
       row != match.trace().rend() && row->gap <= gap * match.game().scale; ++row) {
    rounds = static_cast<double>(row->round);
  }
  return rounds;
}

double WorstGap(const Match& match, double rounds, double TraceRow::* gap) {
  double worst = 0;
  for (const TraceRow& row : match.trace()) {
    const auto round = static_cast<double>(row.round);
    if (round >= rounds / 2 && round <= rounds) worst = std::max(worst, row.*gap);
  }
  return worst / match.game().scale;
}

v1::Block SequenceBlock(uint64_t first_round, const Matrix& actions,
                        const std::vector<uint32_t>& choices) {
  v1::Block block = BlockOf(first_round, actions);
  block.mutable_sequence()->mutable_choices()->Add(choices.begin(), choices.end());
  return block;
}

v1::Block MixtureBlock(uint64_t first_round, const Matrix& actions,
                       const std::vector<double>& weights, uint64_t rounds) {
  v1::Block block = BlockOf(first_round, actions);
  block.mutable_mixture()->mutable_weights()->Add(weights.begin(), weights.end());
  block.mutable_mixture()->set_rounds(rounds);
  return block;
}

PerSeat<std::vector<v1::PlayResponse>> PlayBlocks(Match& match,
                                                  const PerSeat<std::vector<v1::Block>>& blocks) {
  for (const Seat seat : kSeats) {
    for (const v1::Block& block : blocks[seat]) {
      if (const absl::Status status = match.Submit(seat, block); !status.ok()) {
        throw std::runtime_error(status.ToString());
      }
    }
  }
  while (match.Step()) {
  }
  PerSeat<std::vector<v1::PlayResponse>> answers;
  for (const Seat seat : kSeats) {
    while (auto answer = match.TakeAnswer(seat)) answers[seat].push_back(*answer);
  }
  return answers;
}

}  // namespace saddle
