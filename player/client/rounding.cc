#include "saddle/player/client/rounding.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "saddle/common/geometry/violation_text.h"
#include "saddle/common/sampling/distribution.h"

namespace saddle {

std::optional<Vector> RoundingCorrector::Correct(const VectorView& action) {
  if (!action.allFinite() || set_.Contains(action)) return std::nullopt;
  if (sizes_.size() == 0) {
    // In a simplex or a tree all sizes are 1, and asking the oracle would take quadratic time.
    sizes_ =
        set_.MakeCorners() ? Vector::Ones(set_.dimension()) : unit_sized_.emplace(set_).sizes();
  }
  const Vector scaled = action.cwiseQuotient(sizes_);
  const auto is_near = [&](const Vector& legal) {
    const Vector move = (legal - action).cwiseQuotient(sizes_).cwiseAbs();
    return move.maxCoeff() <= kRounding &&
           move.sum() <= kRounding * std::max(1.0, scaled.lpNorm<1>());
  };
  Vector legal = set_.Project(action);
  // The nearest point may be far away in the units of a small coordinate.
  if (unit_sized_ && !is_near(legal) && sizes_.maxCoeff() > 2 * sizes_.minCoeff()) {
    legal = unit_sized_->Project(scaled).cwiseProduct(sizes_);
  }
  if (!is_near(legal)) return std::nullopt;
  return legal;
}

void RoundingCorrector::CorrectActions(Eigen::Ref<Matrix> actions) {
  const bool finite = std::isfinite(actions.sum());
  for (Index i = 0; i < actions.cols(); ++i) {
    if (finite && set_.Contains(actions.col(i))) continue;
    if (const std::optional<Vector> legal = Correct(actions.col(i))) actions.col(i) = *legal;
  }
}

void RoundingCorrector::CorrectAnchors(std::shared_ptr<const Matrix>& anchors) {
  if (!anchors) return;
  if (anchors != given_anchors_) {
    given_anchors_ = corrected_anchors_ = anchors;
    if (!std::all_of(anchors->colwise().begin(), anchors->colwise().end(),
                     [&](const VectorView& anchor) { return !Correct(anchor); })) {
      auto copy = std::make_shared<Matrix>(*anchors);
      CorrectActions(*copy);
      corrected_anchors_ = std::move(copy);
    }
  }
  anchors = corrected_anchors_;
}

absl::Status CorrectWeights(Eigen::Ref<Vector> weights) {
  if (IsDistribution(absl::MakeConstSpan(weights))) return absl::OkStatus();
  const double negative = weights.cwiseMin(0).sum();
  if (negative >= -kRounding && std::abs(weights.sum() - 1) <= kRounding) {
    weights = weights.cwiseMax(0);
    weights /= weights.sum();
    return absl::OkStatus();
  }
  return absl::FailedPreconditionError(
      absl::StrCat("the learner's plan needs weights that are not negative and add up to 1, but ",
                   negative < -kRounding ? Miss("the least", weights.minCoeff(), 0)
                                         : Miss("their sum", weights.sum(), 1),
                   "; divide weights.cwiseMax(0) by its sum"));
}

}  // namespace saddle
