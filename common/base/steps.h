#ifndef SADDLE_COMMON_BASE_STEPS_H_
#define SADDLE_COMMON_BASE_STEPS_H_

#include <cstdint>

namespace saddle {

// The public clock of gradient rules: see Step in referee.proto.
inline constexpr uint64_t kStepRounds = 1'000'000'000;

// The steps that these rounds take, the last of which may be unfinished.
constexpr uint64_t StepsIn(uint64_t rounds) { return (rounds + kStepRounds - 1) / kStepRounds; }

}  // namespace saddle

#endif  // SADDLE_COMMON_BASE_STEPS_H_
