// The action set `product`: the Cartesian product of other action sets.

#include <algorithm>
#include <utility>
#include <vector>

#include "saddle/common/sets/kind.h"

namespace saddle {
namespace {

struct Factor {
  template <typename AnyVector>
  auto Of(AnyVector& whole) const {
    return whole.segment(start, set->dimension());
  }

  Index start;
  std::unique_ptr<ActionSet> set;
};

class Product final : public ActionSet {
 public:
  Product(std::vector<Factor> factors, Index dimension)
      : ActionSet(dimension), factors_(std::move(factors)) {}

  Vector Maximize(const VectorView& direction) const override {
    Vector point(dimension());
    for (const Factor& factor : factors_) {
      factor.Of(point) = factor.set->Maximize(factor.Of(direction));
    }
    return point;
  }

  std::optional<std::string> Violation(const VectorView& point) const override {
    for (const Factor& factor : factors_) {
      if (const auto miss = factor.set->Violation(factor.Of(point))) {
        return absl::StrCat("in the factor x[", factor.start, ":",
                            factor.start + factor.set->dimension(), "], ", *miss);
      }
    }
    return std::nullopt;
  }

  Vector Project(const VectorView& point) const override {
    Vector nearest(dimension());
    for (const Factor& factor : factors_) {
      factor.Of(nearest) = factor.set->Project(factor.Of(point));
    }
    return nearest;
  }

  std::optional<Vector> Unit() const override {
    for (const Factor& factor : factors_) {
      if (const std::optional<Vector> part = factor.set->Unit()) {
        Vector unit = Vector::Zero(dimension());
        factor.Of(unit) = *part;
        return unit;
      }
    }
    return std::nullopt;
  }

 private:
  std::vector<Factor> factors_;
};

SetOrError MakeProduct(const v1::ActionSet& description) {
  const v1::Product& product = description.product();
  const Index dimension = description.dimension();
  Index sum = 0;
  for (const v1::ActionSet& factor : product.factors()) sum += factor.dimension();
  if (sum != dimension) {
    return Invalid("the factors' dimensions add up to ", sum, ", but should add up to ", dimension);
  }
  std::vector<Factor> factors;
  Index start = 0;
  for (const v1::ActionSet& factor : product.factors()) {
    ASSIGN_OR_RETURN(auto set,
                     At(absl::StrCat("factor ", factors.size() + 1), MakeActionSet(factor)));
    factors.push_back({start, std::move(set)});
    start += factor.dimension();
  }
  return std::make_unique<Product>(std::move(factors), dimension);
}

}  // namespace

SetKind ProductKind() {
  return {
      .name = "product",
      .keys = {{"factors"}},
      .example =
          {{3, 3,
            "factors = [{dimension = 2}, {set = 'box', dimension = 1, lower = 1, upper = 2}]"}},
      .make = MakeProduct,
  };
}

}  // namespace saddle
