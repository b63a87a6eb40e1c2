// Packs the index of the action that was drawn in each round into bytes, for the protocol.

#ifndef SADDLE_COMMON_BASE_CHOICES_H_
#define SADDLE_COMMON_BASE_CHOICES_H_

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string>

#include "absl/types/span.h"

namespace saddle {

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

#endif  // SADDLE_COMMON_BASE_CHOICES_H_
