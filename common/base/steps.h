// The length in rounds of one step of a gradient rule, which the referee and the clients share.

#ifndef SADDLE_COMMON_BASE_STEPS_H_
#define SADDLE_COMMON_BASE_STEPS_H_

#include <cstdint>

namespace saddle {

// The public clock of gradient rules: see Step in referee.proto.
inline constexpr uint64_t kStepRounds = 1'000'000'000;

// The whole steps in these rounds.
constexpr uint64_t StepsIn(uint64_t rounds) { return rounds / kStepRounds; }

}  // namespace saddle

#endif  // SADDLE_COMMON_BASE_STEPS_H_
