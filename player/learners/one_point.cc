#include "saddle/player/learners/one_point.h"

#include <cmath>

#include "saddle/player/learners/entry.h"

namespace saddle {
namespace {

// The spanner, and the point furthest from its affine hull, unless the whole set lies in that hull.
Matrix FindCorners(const ActionSet& set, const Frame& frame) {
  const Vector normal = frame.dual.colwise().sum();
  const Vector above = set.Maximize(normal);
  const Vector below = set.Maximize(-normal);
  const Vector& furthest = normal.dot(above) - 1 > 1 - normal.dot(below) ? above : below;
  if (std::abs(normal.dot(furthest) - 1) < 1e-8) return frame.spanner;
  Matrix corners(set.dimension(), frame.spanner.cols() + 1);
  corners << frame.spanner, furthest;
  return corners;
}

}  // namespace

OnePoint::OnePoint(const ActionSet& set, double step, double pull)
    : step_(step),
      pull_(pull),
      frame_(set.MakeFrame()),
      corners_(std::make_shared<Matrix>(FindCorners(set, frame_))),
      centre_(corners_->rowwise().mean()),
      point_(centre_) {}

double OnePoint::Mixing() const { return std::pow(round_, -1.0 / 8) / 2; }

Plan OnePoint::Propose() {
  Vector weights = Vector::Ones(corners_->cols() + 1);
  weights[0] = 0;
  return Plan::Draw(point_, weights / weights.sum(), 1).WithBlends(corners_, Mixing());
}

void OnePoint::Observe(const Tally& tally) {
  const auto corners = static_cast<double>(corners_->cols());
  // In expectation, each corner's utility plus one constant.
  const Vector values = corners / Mixing() * tally.reward_sums.tail(corners_->cols());
  const Vector ascent =
      Gradient(values) - pull_ * std::pow(round_, -1.0 / 8) * (frame_.dual * (point_ - centre_));
  point_ =
      frame_.nearest(frame_.dual * point_ + step_ * std::pow(round_, -3.0 / 4) / corners * ascent);
  ++round_;
}

// Takes the constant out. Without an extra corner it cannot be found, and the projection ignores
// it.
Vector OnePoint::Gradient(const Vector& corner_values) const {
  const Index n = frame_.dual.rows();
  if (corners_->cols() == n) return corner_values;
  const Vector extra = frame_.dual * corners_->col(n);
  const double constant = (corner_values[n] - extra.dot(corner_values.head(n))) / (1 - extra.sum());
  return corner_values.head(n).array() - constant;
}

Entry OnePointEntry() {
  return {
      .name = "one-point",
      .help = "a reconstruction in the family of Dong et al. (2024)",
      .parameters = {{"eta", 1, 1e-9, 1e9, "step size"},
                     {"pull", 1, 0, 1e9, "toward the centre; with 0 it circles for ever"}},
      .make = [](const Setting& setting, const Entry::Values& values) -> Entry::Made {
        return std::make_unique<OnePoint>(setting.set, values.at("eta"), values.at("pull"));
      },
  };
}

}  // namespace saddle
