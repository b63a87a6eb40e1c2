// Generates uniform random numbers in batches, with vector instructions.

#ifndef SADDLE_COMMON_SAMPLING_UNIFORMS_H_
#define SADDLE_COMMON_SAMPLING_UNIFORMS_H_

#include <array>
#include <cstddef>
#include <cstdint>

#include "saddle/common/random.h"

namespace saddle {

// Independent draws overlap in the processor, so they are made in batches of up to this many.
inline constexpr size_t kMaxBatch = 64;

// Numbers uniform on (0, 1), from several of Random's generators run side by side in vector
// registers.
class Uniforms {
 public:
  static constexpr size_t kGenerators = 4;
  using State = std::array<std::array<uint64_t, kGenerators>, 4>;

  // Takes its seeds from `seeds`.
  explicit Uniforms(Random& seeds);

  // Sets at least the first `count` of the batch.
  void Fill(std::array<double, kMaxBatch>& batch, size_t count);

  double One() { return single_.Uniform(); }

 private:
  State state_{};
  Random single_;
};

}  // namespace saddle

#endif  // SADDLE_COMMON_SAMPLING_UNIFORMS_H_
