// A helper for Protobuf's repeated fields that works in every supported version.

#ifndef SADDLE_COMMON_BASE_REPEATED_H_
#define SADDLE_COMMON_BASE_REPEATED_H_

#include <google/protobuf/repeated_field.h>

#include "absl/types/span.h"

namespace saddle {

// Gives a field `count` numbers, which the caller must set. Protobuf's own Resize is deprecated in
// versions whose replacement the older ones lack.
template <typename Number>
absl::Span<Number> Refill(google::protobuf::RepeatedField<Number>& field, size_t count) {
  field.Clear();
  field.Reserve(static_cast<int>(count));
  return {field.AddNAlreadyReserved(static_cast<int>(count)), count};
}

}  // namespace saddle

#endif  // SADDLE_COMMON_BASE_REPEATED_H_
