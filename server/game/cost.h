// A convex cost on one player's action, which is subtracted from its payoff.

#ifndef SADDLE_SERVER_GAME_COST_H_
#define SADDLE_SERVER_GAME_COST_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "saddle/common/action_set.h"
#include "saddle/server/game/payoff_matrix.h"
#include "saddle/v1/action_set.pb.h"

namespace saddle {

// An upper bound on a maximum. It may be too high by `error`, which is 0 if it is exact but for
// rounding.
struct Maximum {
  double upper;
  double error = 0;
};

// The cost of the blends of a point x toward other points s, all with one weight w:
//   c((1 − w)·x + w·s) − c(x) = w·(slope·s − offset) + w²·Curvature(s).
struct Secant {
  double value;  // c(x).
  double offset;
};

// Points that lie one after another.
using PointColumns = Eigen::Map<const Matrix>;

// A convex function c on one seat's set, which must outlive it. Each kind has a file of its own.
class ConvexTerm {
 public:
  virtual ~ConvexTerm() = default;

  virtual double Value(const VectorView& x) const = 0;
  // Writes a slope and a secant for each point. Unless the term is quadratic, the formula holds
  // only for the set's corners.
  virtual void Blends(const PointColumns& points, double weight, double* slopes,
                      Secant* secants) const = 0;
  virtual bool IsQuadratic() const { return false; }
  // Neither of these is below the true maximum over the set: of direction·x − c(x), which is a best
  // response, and of direction·x + c(x).
  virtual Maximum Best(const VectorView& direction) const = 0;
  virtual double Highest(const VectorView& direction) const = 0;
};

// temperature·Σ x·ln x on a simplex; on a tree, that of each decision's probabilities, times its
// reach.
absl::StatusOr<std::unique_ptr<ConvexTerm>> MakeEntropy(const v1::ActionSet& description,
                                                        const ActionSet& set, double temperature);
// x·Px / 2. One column stands for a diagonal P.
absl::StatusOr<std::unique_ptr<ConvexTerm>> MakeQuadratic(const v1::ActionSet& description,
                                                          const ActionSet& set, Matrix matrix);

// What a seat pays for its own action: linear·x, and a convex term if it has one.
class Cost {
 public:
  Cost(const ActionSet& set, Vector linear, std::unique_ptr<ConvexTerm> term, std::string text);

  // In payoff units, and proven.
  Range Bounds() const;
  bool is_linear() const { return term_ == nullptr; }
  bool is_quadratic() const { return term_ && term_->IsQuadratic(); }
  // For people.
  const std::string& text() const { return text_; }

  // The calls below are then in reward units: of (cost − shift) / scale.
  void SetUnits(double shift, double scale);
  double Value(const VectorView& x) const;
  void Blends(const PointColumns& points, double weight, double* slopes, Secant* secants) const;
  double Curvature(const VectorView& point) const {
    return is_quadratic() ? term_->Value(point) / scale_ : 0;
  }
  // What a best response to this payoff vector earns, less its cost. It is never understated.
  double Best(const VectorView& payoff_vector) const;
  // The most by which Best may have been too high so far, in payoff units.
  double largest_error() const { return largest_error_; }

 private:
  Maximum BestPayoff(const Vector& direction) const;

  const ActionSet& set_;
  Vector linear_;
  std::unique_ptr<ConvexTerm> term_;
  std::string text_;
  double shift_ = 0;
  double scale_ = 1;
  mutable double largest_error_ = 0;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_GAME_COST_H_
