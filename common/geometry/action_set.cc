// The default methods of ActionSet, which need only the set's linear oracle.

#include "saddle/common/action_set.h"

#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "saddle/common/base/strings.h"
#include "saddle/common/geometry/bounding_box.h"
#include "saddle/common/geometry/nearest_point.h"
#include "saddle/common/geometry/spanner.h"

namespace saddle {

// The warm starts of the default Project and Contains.
struct ActionSet::Searches {
  explicit Searches(const ActionSet& set) : plain(set), unit_sized(set), inside(unit_sized) {}

  NearestPoint plain;
  UnitSizedSet unit_sized;
  NearestPoint inside;
};

ActionSet::ActionSet(Index dimension) : dimension_(dimension) {}

ActionSet::~ActionSet() = default;

double ActionSet::Support(const VectorView& direction) const {
  return direction.dot(Maximize(direction));
}

bool ActionSet::Contains(const VectorView& point) const { return !Violation(point); }

std::optional<std::string> ActionSet::Violation(const VectorView& point) const {
  if (!searches_) searches_ = std::make_unique<Searches>(*this);
  const Vector& sizes = searches_->unit_sized.sizes();
  const Vector scaled = point.cwiseQuotient(sizes);
  Index i = 0;
  if (scaled.cwiseAbs().maxCoeff(&i) > 1 + kMembershipTolerance) {
    return Miss(absl::StrCat("|", CoordinateName(i), "|"), std::abs(point[i]), sizes[i]);
  }
  const Vector nearest = searches_->inside.Find(scaled);
  if ((nearest - scaled).cwiseAbs().maxCoeff(&i) <= kMembershipTolerance) return std::nullopt;
  return Miss(CoordinateName(i), point[i], nearest[i] * sizes[i]) + " for the set's nearest point";
}

Vector ActionSet::Project(const VectorView& point) const {
  if (!searches_) searches_ = std::make_unique<Searches>(*this);
  return searches_->plain.Find(point);
}

Index ActionSet::SpanDimension() const { return FindBasis(*this).points.cols(); }

Frame ActionSet::MakeFrame() const {
  Basis basis = FindSpanner(*this);
  const auto curvature = static_cast<double>(std::max<Index>(basis.points.cols(), 1));
  auto search = std::make_shared<NearestPoint>(*this, basis.dual);
  return {std::move(basis.points), std::move(basis.dual), curvature,
          [search](const Vector& coefficients) { return search->Find(coefficients); }};
}

std::shared_ptr<const Corners> ActionSet::MakeCorners() const { return nullptr; }

std::optional<Vector> ActionSet::Unit() const {
  // The only candidate in the span is the one that is 1 on every point of a basis.
  Vector unit = FindBasis(*this).dual.colwise().sum();
  constexpr double kTolerance = 1e-11;
  if (std::abs(Support(unit) - 1) > kTolerance) return std::nullopt;
  if (std::abs(Support(-unit) + 1) > kTolerance) return std::nullopt;
  return unit;
}

Enclosure ActionSet::Enclose() const {
  const BoundingBox box = FindBoundingBox(*this);
  const Vector half_widths = (box.upper - box.lower) / 2;
  const auto wide = static_cast<double>((half_widths.array() > 0).count());
  return {(box.lower + box.upper) / 2, std::sqrt(wide) * half_widths};
}

bool ActionSet::ForEachVertex(const std::function<void(const Vector&)>& /*visit*/) const {
  return false;
}

}  // namespace saddle
