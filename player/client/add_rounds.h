// Adds a long list of per-round rewards to a learner's tally, quickly.

#ifndef SADDLE_PLAYER_CLIENT_ADD_ROUNDS_H_
#define SADDLE_PLAYER_CLIENT_ADD_ROUNDS_H_

#include <cstdint>

#include "absl/types/span.h"
#include "saddle/player/learner.h"

namespace saddle {

// Adds rounds to a tally, each with its action and its reward. False, and nothing is added, unless
// there is one action of the tally's for each reward.
bool AddRounds(absl::Span<const uint8_t> actions, absl::Span<const double> rewards, Tally& tally);
bool AddRounds(absl::Span<const uint32_t> actions, absl::Span<const double> rewards, Tally& tally);

}  // namespace saddle

#endif  // SADDLE_PLAYER_CLIENT_ADD_ROUNDS_H_
