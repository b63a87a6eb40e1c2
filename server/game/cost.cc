#include "saddle/server/game/cost.h"

#include <utility>

namespace saddle {

Cost::Cost(const ActionSet& set, Vector linear, std::unique_ptr<ConvexTerm> term, std::string text)
    : set_(set), linear_(std::move(linear)), term_(std::move(term)), text_(std::move(text)) {}

Range Cost::Bounds() const {
  return {-BestPayoff(-linear_), term_ ? term_->Highest(linear_) : set_.Support(linear_)};
}

void Cost::SetUnits(double shift, double scale) {
  shift_ = shift;
  scale_ = scale;
}

double Cost::Value(const VectorView& x) const {
  return (linear_.dot(x) + (term_ ? term_->Value(x) : 0) - shift_) / scale_;
}

double Cost::Best(const VectorView& offer) const {
  return (BestPayoff(scale_ * offer - linear_) + shift_) / scale_;
}

double Cost::BestPayoff(const Vector& direction) const {
  return term_ ? term_->Best(direction) : set_.Support(direction);
}

}  // namespace saddle
