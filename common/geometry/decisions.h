// The decisions (information sets) of a game tree in sequence form, and the basis of pure
// strategies that the protocol calls its corners.

#ifndef SADDLE_COMMON_GEOMETRY_DECISIONS_H_
#define SADDLE_COMMON_GEOMETRY_DECISIONS_H_

#include <vector>

#include "saddle/common/action_set.h"
#include "saddle/common/linear_algebra.h"

namespace saddle {

// One decision of a tree in sequence form. It follows the sequence `parent`, and its actions are
// the sequences from `first` on. Sequence 0 is the empty one.
struct Decision {
  template <typename AnyVector>
  auto Of(AnyVector& sequences) const {
    return sequences.segment(first, actions);
  }

  Index parent;
  Index first;
  Index actions;
};

// In the order of their sequences, each after the one that leads to it.
using Decisions = std::vector<Decision>;

// A behaviour strategy has, for each sequence, the probability of its last action at that decision.
// It is uniform at a decision that `plan` never reaches.
Vector ToBehavior(const Decisions& decisions, const VectorView& plan);
Vector FromBehavior(const Decisions& decisions, Vector behavior);

// The plan nearest to `point` in Euclidean distance, exactly. It takes time and memory of about the
// number of sequences times the depth.
Vector NearestPlan(const Decisions& decisions, const VectorView& point);

// Corner 0 takes the first action at every decision. Each other action has a corner too, in the
// order of the sequences: the pure strategy that leads to it, and takes first actions elsewhere.
class TreeCorners final : public Corners {
 public:
  explicit TreeCorners(Decisions decisions);

  const Decisions& decisions() const { return decisions_; }

  Index size() const override { return std::ssize(sequences_); }
  Vector Combine(const VectorView& weights) const override;
  Vector Values(const VectorView& direction) const override;
  Vector Gradient(const VectorView& values) const override;

 private:
  Vector Spread(const VectorView& numbers) const;

  Decisions decisions_;
  std::vector<Index> sequences_ = {0};  // The sequence that defines each corner.
};

}  // namespace saddle

#endif  // SADDLE_COMMON_GEOMETRY_DECISIONS_H_
