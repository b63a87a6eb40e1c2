// Corrects single-precision rounding errors in a learner's actions before they are sent.

#ifndef SADDLE_PLAYER_CLIENT_ROUNDING_H_
#define SADDLE_PLAYER_CLIENT_ROUNDING_H_

#include <memory>
#include <optional>

#include "absl/status/status.h"
#include "saddle/common/geometry/bounding_box.h"

namespace saddle {

// A miss of up to this, relative to each coordinate's size, is put down to single precision. It is
// about a hundred of its roundings. The Python client repeats it.
inline constexpr double kRounding = 1e-5;

// Makes legal what is legal but for rounding. A real miss stays as it is, for the referee to
// refuse.
class RoundingCorrector {
 public:
  explicit RoundingCorrector(const ActionSet& set) : set_(set) {}

  void CorrectActions(Eigen::Ref<Matrix> actions);
  // The same pointer in gives the same pointer out, so that anchors are still sent only once.
  void CorrectAnchors(std::shared_ptr<const Matrix>& anchors);

 private:
  // Nothing if the action is legal, or really misses.
  std::optional<Vector> Correct(const VectorView& action);

  const ActionSet& set_;
  Vector sizes_;
  std::optional<UnitSizedSet> unit_sized_;
  std::shared_ptr<const Matrix> given_anchors_;
  std::shared_ptr<const Matrix> corrected_anchors_;
};

// The same for weights. No referee takes a real miss, so that is an error here.
absl::Status CorrectWeights(Eigen::Ref<Vector> weights);

}  // namespace saddle

#endif  // SADDLE_PLAYER_CLIENT_ROUNDING_H_
