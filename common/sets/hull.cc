// The action set `hull`: the convex hull of a list of vertices.

#include <utility>

#include "saddle/common/sets/kind.h"

namespace saddle {
namespace {

class Hull final : public ActionSet {
 public:
  explicit Hull(Matrix vertices) : ActionSet(vertices.rows()), vertices_(std::move(vertices)) {}

  Vector Maximize(const VectorView& direction) const override {
    Index best = 0;
    (vertices_.transpose() * direction).maxCoeff(&best);
    return vertices_.col(best);
  }

  bool ForEachVertex(const std::function<void(const Vector&)>& visit) const override {
    for (Index i = 0; i < vertices_.cols(); ++i) visit(vertices_.col(i));
    return true;
  }

 private:
  Matrix vertices_;
};

SetOrError MakeHull(const v1::ActionSet& description) {
  const v1::Hull& hull = description.hull();
  const Index dimension = description.dimension();
  if (hull.vertices().empty()) return Invalid("the set is empty: a hull needs at least one vertex");
  ASSIGN_OR_RETURN(Matrix vertices, ReadColumns("vertices", hull.vertices(), dimension));
  return std::make_unique<Hull>(std::move(vertices));
}

}  // namespace

SetKind HullKind() {
  return {
      .name = "hull",
      .keys = {{"vertices"}},
      .example = {{3, 3, "vertices = [[1, 0, 2], [0, -1, 2], [3, 1, 2], [1, 0, 2]]"}},
      .make = MakeHull,
  };
}

}  // namespace saddle
