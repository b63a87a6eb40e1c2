// Reads the decisions (information sets) of a game tree in sequence form.

#ifndef SADDLE_COMMON_GEOMETRY_DECISIONS_H_
#define SADDLE_COMMON_GEOMETRY_DECISIONS_H_

#include <vector>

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

}  // namespace saddle

#endif  // SADDLE_COMMON_GEOMETRY_DECISIONS_H_
