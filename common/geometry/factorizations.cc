#include "saddle/common/geometry/factorizations.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "saddle/common/base/status.h"

namespace saddle {

Spectrum Decompose(const Matrix& symmetric) {
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(symmetric);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

Vector Eigenvalues(const Matrix& symmetric) {
  return Eigen::SelfAdjointEigenSolver<Matrix>(symmetric, Eigen::EigenvaluesOnly).eigenvalues();
}

Spectrum DecomposeGraded(Matrix symmetric) {
  constexpr int kMaxSweeps = 60;
  const Index size = symmetric.rows();
  Matrix vectors = Matrix::Identity(size, size);
  bool rotated = true;
  for (int sweep = 0; sweep < kMaxSweeps && std::exchange(rotated, false); ++sweep) {
    for (Index i = 0; i < size; ++i) {
      for (Index j = i + 1; j < size; ++j) {
        const double scale = std::sqrt(std::abs(symmetric(i, i) * symmetric(j, j)));
        if (std::abs(symmetric(i, j)) <= 1e-16 * scale) continue;
        Eigen::JacobiRotation<double> rotation;
        rotation.makeJacobi(symmetric, i, j);
        symmetric.applyOnTheLeft(i, j, rotation.adjoint());
        symmetric.applyOnTheRight(i, j, rotation);
        symmetric(i, j) = symmetric(j, i) = 0;
        vectors.applyOnTheRight(i, j, rotation);
        rotated = true;
      }
    }
  }
  std::vector<Index> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index i) { return symmetric(i, i); });
  return {symmetric.diagonal()(order), vectors(Eigen::seqN(0, size), order)};
}

absl::Status Symmetrize(Matrix& matrix) {
  const Vector roots = matrix.diagonal().cwiseAbs().cwiseSqrt();
  const Matrix excess = (matrix - matrix.transpose()).cwiseAbs() - 1e-4 * roots * roots.transpose();
  Index i = 0;
  Index j = 0;
  if (excess.maxCoeff(&i, &j) > 1e-6 * matrix.cwiseAbs().maxCoeff()) {
    return Invalid("the matrix must be symmetric, but has ", matrix(i, j), " in row ", i + 1,
                   " and column ", j + 1, ", and ", matrix(j, i), " opposite");
  }
  matrix = ((matrix + matrix.transpose()) / 2).eval();
  return absl::OkStatus();
}

}  // namespace saddle
