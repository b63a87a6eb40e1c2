// The self-concordant barriers that the learners `barrier` and `bravo` use.

#ifndef SADDLE_PLAYER_LEARNERS_SET_BARRIER_H_
#define SADDLE_PLAYER_LEARNERS_SET_BARRIER_H_

#include <optional>

#include "saddle/common/sets/kind.h"
#include "saddle/player/learner.h"

namespace saddle {

// The logarithmic barrier R of a simplex, a box, a budget, a flow, a polytope or a round ball. Its
// argument u stands for the point centre + axes·u, where the axes are orthonormal and span the
// set's own directions. R is least at the centre.
class SetBarrier {
 public:
  struct Slopes {
    Vector gradient;
    Matrix hessian;
  };

  // Refuses any other set, in the name of `learner`.
  static absl::StatusOr<SetBarrier> Create(const Setting& setting, const char* learner);

  Index dimension() const { return axes_.cols(); }
  Vector Direction(const Vector& u) const { return axes_ * u; }
  Vector Point(const Vector& u) const { return centre_ + axes_ * u; }
  // Of the largest ball about the centre that the set holds, within its affine hull.
  double InnerRadius() const;
  // Whether it is far enough from the boundary for At to be sound.
  bool IsWellInside(const Vector& u) const;
  Slopes At(const Vector& u) const;

 private:
  static SetBarrier OfPolyhedron(const ActionSet& set, const Inequalities& inequalities);
  void MoveCentreToMinimum();

  Vector centre_;
  Matrix axes_;
  // R(u) = −Σ ln(room + normals·u), or for a ball −ln(radius² − |u|²).
  Vector room_;
  Matrix normals_;
  std::optional<double> radius_;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_SET_BARRIER_H_
