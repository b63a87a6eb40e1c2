#include "saddle/server/game/cost.h"

#include <algorithm>
#include <utility>

namespace saddle {

Cost::Cost(const ActionSet& set, Vector linear, std::unique_ptr<ConvexTerm> term, std::string text)
    : set_(set), linear_(std::move(linear)), term_(std::move(term)), text_(std::move(text)) {}

Range Cost::Bounds() const {
  return {-BestPayoff(-linear_).upper, term_ ? term_->Highest(linear_) : set_.Support(linear_)};
}

void Cost::SetUnits(double shift, double scale) {
  shift_ = shift;
  scale_ = scale;
}

double Cost::Value(const VectorView& x) const {
  return (linear_.dot(x) + (term_ ? term_->Value(x) : 0) - shift_) / scale_;
}

void Cost::Blends(const PointColumns& points, double weight, double* slopes,
                  Secant* secants) const {
  Eigen::Map<Matrix> all(slopes, points.rows(), points.cols());
  if (term_) {
    term_->Blends(points, weight, slopes, secants);
  } else {
    all.setZero();
    std::fill_n(secants, points.cols(), Secant{0, 0});
  }
  for (Index i = 0; i < points.cols(); ++i) {
    const double linear = linear_.dot(points.col(i));
    all.col(i) = (all.col(i) + linear_) * (1 / scale_);
    secants[i] = {(linear + secants[i].value - shift_) / scale_,
                  (linear + secants[i].offset) / scale_};
  }
}

double Cost::Best(const VectorView& payoff_vector) const {
  const auto [upper, error] = BestPayoff(scale_ * payoff_vector - linear_);
  largest_error_ = std::max(largest_error_, error);
  return (upper + shift_) / scale_;
}

Maximum Cost::BestPayoff(const Vector& direction) const {
  return term_ ? term_->Best(direction) : Maximum{set_.Support(direction)};
}

}  // namespace saddle
