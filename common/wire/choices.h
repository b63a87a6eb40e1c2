#ifndef SADDLE_COMMON_WIRE_CHOICES_H_
#define SADDLE_COMMON_WIRE_CHOICES_H_

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string>

#include "absl/strings/string_view.h"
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

// False unless `packed` holds a valid index for each of `choices`.
inline bool UnpackChoices(absl::string_view packed, size_t actions, absl::Span<uint32_t> choices) {
  if (packed.size() != ChoiceBytes(actions) * choices.size()) return false;
  if (ChoiceBytes(actions) == 1) {
    std::copy_n(reinterpret_cast<const uint8_t*>(packed.data()), choices.size(), choices.begin());
  } else {
    std::memcpy(choices.data(), packed.data(), packed.size());
  }
  uint32_t highest = 0;
  for (const uint32_t choice : choices) highest = std::max(highest, choice);
  return highest < actions;
}

}  // namespace saddle

#endif  // SADDLE_COMMON_WIRE_CHOICES_H_
