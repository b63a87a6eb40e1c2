// The action set `flow`: one unit of flow from a source to a sink in an acyclic graph.

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "saddle/common/sets/kind.h"

namespace saddle {
namespace {

struct Edge {
  Index coordinate;
  Index tail;
  Index head;
};

class Flow final : public ActionSet, public Polyhedron {
 public:
  // Every edge into a node comes before every edge out of it.
  Flow(std::vector<Edge> edges, Index source, Index sink)
      : ActionSet(static_cast<Index>(edges.size())),
        edges_(std::move(edges)),
        source_(source),
        sink_(sink) {}

  // The longest path; zero if there is no path.
  Vector Maximize(const VectorView& direction) const override {
    Vector length = Vector::Constant(nodes(), -std::numeric_limits<double>::infinity());
    std::vector<const Edge*> arrival(nodes(), nullptr);
    length[source_] = 0;
    for (const Edge& edge : edges_) {
      const double through = length[edge.tail] + direction[edge.coordinate];
      if (through > length[edge.head]) {
        length[edge.head] = through;
        arrival[edge.head] = &edge;
      }
    }
    Vector path = Vector::Zero(dimension());
    for (const Edge* edge = arrival[sink_]; edge != nullptr; edge = arrival[edge->tail]) {
      path[edge->coordinate] = 1;
    }
    return path;
  }

  std::optional<std::string> Violation(const VectorView& point) const override {
    if (!(point.minCoeff() >= -kMembershipTolerance)) return BoundMiss(point, point.cwiseMax(0));
    const Vector due = Vector::Unit(nodes(), source_) - Vector::Unit(nodes(), sink_);
    Vector outflow = Vector::Zero(nodes());
    for (const Edge& edge : edges_) {
      outflow[edge.tail] += point[edge.coordinate];
      outflow[edge.head] -= point[edge.coordinate];
    }
    for (Index node = 0; node < nodes(); ++node) {
      if (std::abs(outflow[node] - due[node]) <= kMembershipTolerance) continue;
      return Miss(absl::StrCat("the net flow out of node ", node), outflow[node], due[node]);
    }
    return std::nullopt;
  }

  Inequalities ListInequalities() const override {
    return {-Matrix::Identity(dimension(), dimension()), Vector::Zero(dimension())};
  }

  std::optional<Vector> Unit() const override {
    Vector unit(dimension());
    for (const Edge& edge : edges_) unit[edge.coordinate] = edge.tail == source_ ? 1 : 0;
    return unit;
  }

 private:
  Index nodes() const { return 2 * dimension(); }

  std::vector<Edge> edges_;
  Index source_;
  Index sink_;
};

// Kahn's topological sort. Edges on or after a cycle are left out.
std::vector<Edge> SortEdges(const v1::Flow& flow, Index nodes) {
  std::vector<std::vector<Edge>> leaving(nodes);
  std::vector<int> waiting(nodes, 0);
  for (int i = 0; i < flow.tails_size(); ++i) {
    leaving[flow.tails(i)].push_back({i, flow.tails(i), flow.heads(i)});
    ++waiting[flow.heads(i)];
  }
  std::vector<Edge> sorted;
  const auto release = [&](Index node) {
    if (waiting[node] == 0) sorted.insert(sorted.end(), leaving[node].begin(), leaving[node].end());
  };
  for (Index node = 0; node < nodes; ++node) release(node);
  for (size_t done = 0; done < sorted.size();) {
    const Index head = sorted[done++].head;
    --waiting[head];
    release(head);
  }
  return sorted;
}

SetOrError MakeFlow(const v1::ActionSet& description) {
  const v1::Flow& flow = description.flow();
  const Index dimension = description.dimension();
  if (flow.tails_size() != dimension || flow.heads_size() != dimension) {
    return Invalid("there are ", flow.tails_size(), " edges, but should be ", dimension,
                   ": one per coordinate");
  }
  const Index nodes = 2 * dimension;
  if (std::max({std::ranges::max(flow.tails()), std::ranges::max(flow.heads()), flow.source(),
                flow.sink()}) >= nodes) {
    return Invalid("the nodes' numbers should be below ", nodes);
  }
  if (flow.source() == flow.sink()) return Invalid("source and sink are the same node");
  std::vector<Edge> edges = SortEdges(flow, nodes);
  if (std::ssize(edges) < dimension) return Invalid("the edges form a cycle, but must be acyclic");
  auto set = std::make_unique<Flow>(std::move(edges), flow.source(), flow.sink());
  if (set->Support(Vector::Ones(dimension)) == 0) {
    return Invalid("the set is empty: no path leads from source to sink");
  }
  return set;
}

}  // namespace

SetKind FlowKind() {
  return {
      .name = "flow",
      .keys = {{"edges"}, {"source"}, {"sink"}},
      .example = {{3, 2, "edges = [['s', 'a'], ['a', 't'], ['s', 't']]\nsource = 's'\nsink = 't'"}},
      .make = MakeFlow,
  };
}

}  // namespace saddle
