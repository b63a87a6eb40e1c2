#include <algorithm>
#include <cmath>
#include <utility>

#include "saddle/common/base/status_macros.h"
#include "saddle/common/geometry/bounding_box.h"
#include "saddle/common/geometry/spectrum.h"
#include "saddle/server/game/cost.h"

namespace saddle {
namespace {

class Quadratic final : public ConvexTerm {
 public:
  Quadratic(const ActionSet& set, Matrix matrix, double largest)
      : set_(set),
        matrix_(std::move(matrix)),
        largest_(largest),
        last_(set.Maximize(Vector::Ones(set.dimension()))) {}

  double Value(const VectorView& x) const override { return x.dot(Times(x)) / 2; }

  // Accelerated projected ascent with restarts (O'Donoghue and Candès, 2015), from the last answer.
  // A concave function lies below its tangent, so each point gives a bound from above.
  double Best(const VectorView& direction) const override {
    constexpr int kMaxSteps = 50'000;
    Vector ahead = last_;
    double bound = HUGE_VAL;
    for (int step = 0, run = 0, lowered = 0; step < std::min(2 * lowered + 200, kMaxSteps);
         ++step) {
      Vector x = set_.Project(ahead + (direction - Times(ahead)) / largest_);
      const Vector gradient = direction - Times(x);
      const double support = set_.Support(gradient);
      const double cost = x.dot(direction - gradient) / 2;
      if (support + cost < bound) lowered = step;
      bound = std::min(bound, support + cost);
      run = (ahead - x).dot(x - last_) > 0 ? 0 : run + 1;
      ahead = x + (run / (run + 3.0)) * (x - last_);
      last_ = std::move(x);
      const double size = direction.cwiseProduct(last_).lpNorm<1>() + cost;
      if (support - gradient.dot(last_) <= 1e-11 * size) break;
    }
    return bound;
  }

  // A convex function is highest at a vertex. Without a list of those, it is bounded about the
  // centre of the set's enclosure, and about the origin.
  double Highest(const VectorView& direction) const override {
    // Where the vertices are all 0 or 1, a diagonal term is linear on them.
    if (IsDiagonal() && set_.MakeCorners()) return set_.Support(direction + matrix_.col(0) / 2);
    double highest = -HUGE_VAL;
    const auto visit = [&](const Vector& x) {
      highest = std::max(highest, direction.dot(x) + Value(x));
    };
    if (set_.ForEachVertex(visit)) return highest;
    const auto [centre, radii, rotation] = set_.Enclose();
    const Vector sizes = FindBoundingBox(set_).Magnitudes();
    const Vector most = IsDiagonal() ? Times(sizes) : matrix_.cwiseAbs() * sizes;
    return std::min(set_.Support(direction + Times(centre)) - Value(centre) +
                        largest_ * radii.cwiseAbs2().maxCoeff() / 2,
                    set_.Support(direction) + sizes.dot(most) / 2);
  }

 private:
  bool IsDiagonal() const { return matrix_.cols() == 1; }
  Vector Times(const VectorView& x) const {
    return IsDiagonal() ? Vector(matrix_.col(0).cwiseProduct(x)) : matrix_ * x;
  }

  const ActionSet& set_;
  Matrix matrix_;
  double largest_;  // Eigenvalue.
  mutable Vector last_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ConvexTerm>> MakeQuadratic(const ActionSet& set, Matrix matrix) {
  const double size = matrix.cwiseAbs().maxCoeff();
  if (size == 0) return nullptr;
  const bool diagonal = matrix.cols() == 1;
  if (!diagonal) {
    Index i = 0;
    Index j = 0;
    if ((matrix - matrix.transpose()).cwiseAbs().maxCoeff(&i, &j) > 1e-6 * size) {
      return Invalid("the matrix should be symmetric, but has ", matrix(i, j), " in row ", i + 1,
                     " and column ", j + 1, ", and ", matrix(j, i), " opposite");
    }
    matrix = ((matrix + matrix.transpose()) / 2).eval();
  }
  const Vector values = diagonal ? Vector(matrix) : size * Eigenvalues(matrix / size);
  if (values.minCoeff() < (diagonal ? 0 : -1e-12 * values.maxCoeff())) {
    return Invalid("the cost is not convex: it has the ", diagonal ? "entry " : "eigenvalue ",
                   values.minCoeff(), ", and none may be negative");
  }
  return std::make_unique<Quadratic>(set, std::move(matrix), values.maxCoeff());
}

}  // namespace saddle
