// The action set `spectraplex`: symmetric positive semidefinite matrices of trace 1.

#include <cmath>

#include "saddle/common/geometry/factorizations.h"
#include "saddle/common/sets/kind.h"

namespace saddle {
namespace {

// The real density matrices of one order: mixtures of the projections v·vᵀ onto unit vectors.
class Spectraplex final : public ActionSet {
 public:
  explicit Spectraplex(Index order) : ActionSet(order * order), order_(order) {}

  // The projection onto the top eigenvector.
  Vector Maximize(const VectorView& direction) const override {
    const Vector top = Decompose(Symmetric(direction)).vectors.col(order_ - 1);
    return Matrix(top * top.transpose()).reshaped();
  }

  double Support(const VectorView& direction) const override {
    return Eigenvalues(Symmetric(direction)).maxCoeff();
  }

  std::optional<std::string> Violation(const VectorView& point) const override {
    const Matrix matrix = Symmetric(point);
    const Vector mirrored = matrix.reshaped();
    if (!((point - mirrored).lpNorm<Eigen::Infinity>() <= kMembershipTolerance)) {
      return absl::StrCat("the matrix is not symmetric: ", BoundMiss(point, mirrored));
    }
    if (!(std::abs(matrix.trace() - 1) <= kMembershipTolerance))
      return Miss("the trace", matrix.trace(), 1);
    const double negative = Eigenvalues(matrix).cwiseMin(0).sum();
    if (!(negative >= -kMembershipTolerance))
      return Miss("the sum of the negative eigenvalues", negative, 0);
    return std::nullopt;
  }

  // The eigenvectors stay, and the eigenvalues go to the simplex.
  Vector Project(const VectorView& point) const override {
    const auto [values, vectors] = Decompose(Symmetric(point));
    return Matrix(vectors * ProjectOnSimplex(values, 1).asDiagonal() * vectors.transpose())
        .reshaped();
  }

  Index SpanDimension() const override { return order_ * (order_ + 1) / 2; }

  std::optional<Vector> Unit() const override { return Identity(); }

  // Every v·vᵀ is as far from the centre.
  Enclosure Enclose() const override {
    const double share = 1 / static_cast<double>(order_);
    return {share * Identity(), Vector::Constant(dimension(), std::sqrt(1 - share))};
  }

 private:
  Vector Identity() const { return Matrix::Identity(order_, order_).reshaped(); }

  Matrix Symmetric(const VectorView& coordinates) const {
    const Matrix half = coordinates.reshaped(order_, order_) / 2;
    return half + half.transpose();
  }

  Index order_;
};

SetOrError MakeSpectraplex(const v1::ActionSet& description) {
  const Index order = std::lround(std::sqrt(description.dimension()));
  if (order * order != description.dimension()) {
    return Invalid(
        "a spectraplex has a coordinate for each entry of a square matrix, but the dimension here "
        "is ",
        description.dimension(), ", which is not a square");
  }
  return std::make_unique<Spectraplex>(order);
}

}  // namespace

SetKind SpectraplexKind() {
  return {.name = "spectraplex", .example = {{9, 6, ""}}, .make = MakeSpectraplex};
}

}  // namespace saddle
