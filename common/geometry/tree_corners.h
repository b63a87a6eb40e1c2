// A basis of pure strategies of a game tree, which the protocol calls its corners.

#ifndef SADDLE_COMMON_GEOMETRY_TREE_CORNERS_H_
#define SADDLE_COMMON_GEOMETRY_TREE_CORNERS_H_

#include <vector>

#include "saddle/common/action_set.h"
#include "saddle/common/geometry/decisions.h"

namespace saddle {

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

#endif  // SADDLE_COMMON_GEOMETRY_TREE_CORNERS_H_
