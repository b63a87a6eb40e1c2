// The directions along which `turns` measures a curved reward, on each kind of set.

#ifndef SADDLE_PLAYER_LEARNERS_RAYS_H_
#define SADDLE_PLAYER_LEARNERS_RAYS_H_

#include <memory>

#include "saddle/player/learner.h"

namespace saddle {

// A reward near a point, to the second order and one coordinate at a time.
struct Derivatives {
  // It has no part that is orthogonal to the set.
  Vector gradient;
  // About the diagonal of the Hessian, negated. It is never negative.
  Vector curvature;
  // About how far rounding may have moved each coordinate of the gradient.
  double error = 0;
};

// A ray leads from a point of a set to another, so a probe on it is a legal action. The rays of one
// point span all directions within the set. Points are in coordinates that have no units: those of
// CentredSet, or the probabilities of a simplex or of a tree's decisions.
class Rays {
 public:
  static std::unique_ptr<Rays> Create(const Setting& setting);
  virtual ~Rays() = default;

  virtual Index size() const = 0;
  virtual Vector Centre() const = 0;
  virtual Vector Action(const Vector& point) const = 0;

  // Adds a probe on each ray of `point`, whose action the plan has, at this share of its length.
  virtual Plan AddProbes(Plan plan, const Vector& point, double share) const = 0;
  // From the reward's first derivative along each ray, and its second one, negated.
  virtual Derivatives Fit(const Vector& point, const Vector& slopes, const Vector& bends) const = 0;
  // The point that minimises Σ (point − target)² / steps. The steps may differ only as far as the
  // curvatures of Fit do.
  virtual Vector Project(const Vector& target, const Vector& steps) const = 0;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_RAYS_H_
