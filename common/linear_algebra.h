// The vector and matrix types that all of Saddle uses.

#ifndef SADDLE_COMMON_LINEAR_ALGEBRA_H_
#define SADDLE_COMMON_LINEAR_ALGEBRA_H_

#include <Eigen/Core>

namespace saddle {

using Index = Eigen::Index;
using Vector = Eigen::VectorXd;
// A list of points is a matrix with one column per point.
using Matrix = Eigen::MatrixXd;
// A vector or a matrix's column, passed without a copy.
using VectorView = Eigen::Ref<const Vector>;

}  // namespace saddle

#endif  // SADDLE_COMMON_LINEAR_ALGEBRA_H_
