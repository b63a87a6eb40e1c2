// An interface for action sets that can list their linear inequalities.

#ifndef SADDLE_COMMON_SETS_POLYHEDRON_H_
#define SADDLE_COMMON_SETS_POLYHEDRON_H_

#include "saddle/common/linear_algebra.h"

namespace saddle {

// The points x with normalsᵀx ≤ levels.
struct Inequalities {
  Matrix normals;
  Vector levels;
};

// An ActionSet that is the part of its affine hull where some inequalities hold.
class Polyhedron {
 public:
  virtual ~Polyhedron() = default;

  // Some levels may be infinite.
  virtual Inequalities ListInequalities() const = 0;
};

}  // namespace saddle

#endif  // SADDLE_COMMON_SETS_POLYHEDRON_H_
