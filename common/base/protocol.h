// What the referee and the clients share beside the protocol's messages: the length of a step, and
// how fields are filled.

#ifndef SADDLE_COMMON_BASE_PROTOCOL_H_
#define SADDLE_COMMON_BASE_PROTOCOL_H_

#include <google/protobuf/repeated_field.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string>

#include "absl/types/span.h"

namespace saddle {

// The public clock of gradient rules: see Step in referee.proto.
inline constexpr uint64_t kStepRounds = 1'000'000'000;

// The whole steps in these rounds.
constexpr uint64_t StepsIn(uint64_t rounds) { return rounds / kStepRounds; }

// Of a PlayResponse that answers a block.
template <typename Response>
uint64_t FirstRound(const Response& answer) {
  return answer.has_tallies() ? answer.tallies().first_round() : answer.rewards().first_round();
}

// Gives a field `count` numbers, which the caller must set. Protobuf's own Resize is deprecated in
// versions whose replacement the older ones lack.
template <typename Number>
absl::Span<Number> Refill(google::protobuf::RepeatedField<Number>& field, size_t count) {
  field.Clear();
  field.Reserve(static_cast<int>(count));
  return {field.AddNAlreadyReserved(static_cast<int>(count)), count};
}

// Rewards.choices in referee.proto.

constexpr size_t ChoiceBytes(size_t actions) { return actions <= 256 ? 1 : 4; }

inline void PackChoices(absl::Span<const uint32_t> choices, size_t actions, std::string& packed) {
  const size_t start = packed.size();
  packed.resize(start + ChoiceBytes(actions) * choices.size());
  auto* __restrict bytes = reinterpret_cast<uint8_t*>(&packed[start]);
  if (ChoiceBytes(actions) == 1) {
    std::copy(choices.begin(), choices.end(), bytes);
  } else {
    static_assert(std::endian::native == std::endian::little);
    std::memcpy(bytes, choices.data(), 4 * choices.size());
  }
}

// `packed` must hold as many as `choices` has room for.
inline void UnpackChoices(const std::string& packed, size_t actions, absl::Span<uint32_t> choices) {
  if (ChoiceBytes(actions) == 1) {
    std::copy_n(reinterpret_cast<const uint8_t*>(packed.data()), choices.size(), choices.begin());
  } else {
    std::copy_n(packed.data(), 4 * choices.size(), reinterpret_cast<char*>(choices.data()));
  }
}

}  // namespace saddle

#endif  // SADDLE_COMMON_BASE_PROTOCOL_H_
