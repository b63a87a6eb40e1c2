#include "saddle/server/read/toml_set.h"

#include <limits>
#include <map>
#include <utility>

#include "absl/strings/str_join.h"

namespace saddle {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr std::nullopt_t kRequired = std::nullopt;

using Numbers = google::protobuf::RepeatedField<double>;
using Rows = google::protobuf::RepeatedPtrField<v1::Vector>;

absl::Status ReadList(const TomlValue& value, Index size, Numbers* out) {
  ASSIGN_OR_RETURN(const std::vector<double> numbers, value.Numbers());
  if (std::ssize(numbers) != size) {
    return value.Error("the list has ", numbers.size(), " entries, but the dimension here is ",
                       size);
  }
  out->Add(numbers.begin(), numbers.end());
  return absl::OkStatus();
}

// Turns one table into the description of one set.
class SetReader {
 public:
  SetReader(TomlValue table, Index dimension, v1::ActionSet& out)
      : table_(std::move(table)), dimension_(dimension), out_(out) {}

  // `extra_key` is read by the caller.
  absl::Status Read(absl::string_view extra_key) {
    struct Kind {
      absl::string_view name;
      std::vector<absl::string_view> keys;
      absl::Status (SetReader::*read)();
    };
    const std::vector<Kind> kinds = {
        {"simplex", {}, &SetReader::Simplex},
        {"box", {"lower", "upper"}, &SetReader::Box},
        {"ball", {"radius", "center", "norm"}, &SetReader::Ball},
        {"ellipsoid", {"shape", "center"}, &SetReader::Ellipsoid},
        {"budget", {"total", "upper"}, &SetReader::Budget},
        {"hull", {"vertices"}, &SetReader::Hull},
        {"polytope", {"a_ub", "b_ub", "a_eq", "b_eq", "lower", "upper"}, &SetReader::Polytope},
        {"flow", {"edges", "source", "sink"}, &SetReader::Flow},
        {"product", {"factors"}, &SetReader::Product},
    };
    const std::optional<TomlValue> set = table_.Find("set");
    ASSIGN_OR_RETURN(const std::string name, set ? set->String() : std::string("simplex"));
    const auto kind = std::ranges::find(kinds, name, &Kind::name);
    if (kind == kinds.end()) {
      const auto add_name = [](std::string* list, const Kind& known) {
        absl::StrAppend(list, known.name);
      };
      return set.value_or(table_).Error("unknown set ", Quoted(name), "; the sets are ",
                                        absl::StrJoin(kinds, ", ", add_name));
    }
    std::vector<absl::string_view> keys = kind->keys;
    keys.insert(keys.begin(), {"set", extra_key});
    RETURN_IF_ERROR(table_.AllowOnly(keys));
    out_.set_dimension(dimension_);
    return (this->*kind->read)();
  }

  // For the kinds whose coordinates have names of their own.
  std::vector<std::string>& labels() { return labels_; }

 private:
  absl::StatusOr<double> Scalar(absl::string_view key, std::optional<double> fallback) const {
    if (fallback && !table_.Find(key)) return *fallback;
    ASSIGN_OR_RETURN(const TomlValue value, table_.Require(key));
    return value.Number();
  }

  // A scalar stands for a constant vector.
  absl::Status Vector(absl::string_view key, std::optional<double> fallback, Index size,
                      Numbers* out) const {
    if (const auto value = table_.Find(key); value && value->IsList()) {
      return ReadList(*value, size, out);
    }
    ASSIGN_OR_RETURN(const double constant, Scalar(key, fallback));
    out->Resize(static_cast<int>(size), constant);
    return absl::OkStatus();
  }

  absl::Status Matrix(absl::string_view key, Rows* out) const {
    ASSIGN_OR_RETURN(const TomlValue value, table_.Require(key));
    ASSIGN_OR_RETURN(const auto rows, value.List());
    for (const TomlValue& row : rows) {
      RETURN_IF_ERROR(ReadList(row, dimension_, out->Add()->mutable_values()));
    }
    return absl::OkStatus();
  }

  absl::Status Simplex() {
    out_.mutable_simplex();
    return absl::OkStatus();
  }

  absl::Status Box() {
    RETURN_IF_ERROR(Vector("lower", kRequired, dimension_, out_.mutable_box()->mutable_lower()));
    return Vector("upper", kRequired, dimension_, out_.mutable_box()->mutable_upper());
  }

  absl::Status Ball() {
    v1::Ball& ball = *out_.mutable_ball();
    ASSIGN_OR_RETURN(const double radius, Scalar("radius", 1));
    const std::optional<TomlValue> word = table_.Find("norm");
    ASSIGN_OR_RETURN(const double norm,
                     word && word->String().value_or("") == "inf" ? kInfinity : Scalar("norm", 2));
    ball.set_radius(radius);
    ball.set_norm(norm);
    return Vector("center", 0, dimension_, ball.mutable_center());
  }

  absl::Status Ellipsoid() {
    RETURN_IF_ERROR(Matrix("shape", out_.mutable_ellipsoid()->mutable_shape()));
    return Vector("center", 0, dimension_, out_.mutable_ellipsoid()->mutable_center());
  }

  absl::Status Budget() {
    ASSIGN_OR_RETURN(const double total, Scalar("total", kRequired));
    out_.mutable_budget()->set_total(total);
    return Vector("upper", 1, dimension_, out_.mutable_budget()->mutable_upper());
  }

  absl::Status Hull() { return Matrix("vertices", out_.mutable_hull()->mutable_vertices()); }

  absl::Status Constraints(absl::string_view left_key, absl::string_view right_key, Rows* left,
                           Numbers* right) const {
    if (!table_.Find(left_key) && !table_.Find(right_key)) return absl::OkStatus();
    RETURN_IF_ERROR(Matrix(left_key, left));
    return Vector(right_key, kRequired, left->size(), right);
  }

  absl::Status Polytope() {
    v1::Polytope& polytope = *out_.mutable_polytope();
    RETURN_IF_ERROR(Constraints("a_ub", "b_ub", polytope.mutable_a_ub(), polytope.mutable_b_ub()));
    RETURN_IF_ERROR(Constraints("a_eq", "b_eq", polytope.mutable_a_eq(), polytope.mutable_b_eq()));
    RETURN_IF_ERROR(Vector("lower", -kInfinity, dimension_, polytope.mutable_lower()));
    return Vector("upper", kInfinity, dimension_, polytope.mutable_upper());
  }

  static absl::StatusOr<std::string> NodeName(const TomlValue& value) {
    return value.IsInteger() ? absl::StrCat(*value.Integer()) : value.String();
  }

  absl::Status Flow() {
    v1::Flow& flow = *out_.mutable_flow();
    ASSIGN_OR_RETURN(const TomlValue list, table_.Require("edges"));
    ASSIGN_OR_RETURN(const auto edges, list.List());
    if (std::ssize(edges) != dimension_) {
      return list.Error("there are ", edges.size(), " edges, but the dimension here is ",
                        dimension_);
    }
    std::map<std::string, size_t> nodes;
    for (const TomlValue& edge : edges) {
      ASSIGN_OR_RETURN(const auto ends, edge.List());
      if (ends.size() != 2) {
        return edge.Error("an edge is a pair of node names, but this has ", ends.size());
      }
      ASSIGN_OR_RETURN(const std::string tail, NodeName(ends[0]));
      ASSIGN_OR_RETURN(const std::string head, NodeName(ends[1]));
      flow.add_tails(nodes.emplace(tail, nodes.size()).first->second);
      flow.add_heads(nodes.emplace(head, nodes.size()).first->second);
      labels_.push_back(absl::StrCat(tail, " → ", head));
    }
    const auto find = [&](absl::string_view key) -> absl::StatusOr<size_t> {
      ASSIGN_OR_RETURN(const TomlValue value, table_.Require(key));
      ASSIGN_OR_RETURN(const std::string name, NodeName(value));
      if (!nodes.contains(name)) return value.Error("no edge has the node ", Quoted(name));
      return nodes[name];
    };
    ASSIGN_OR_RETURN(const size_t source, find("source"));
    ASSIGN_OR_RETURN(const size_t sink, find("sink"));
    flow.set_source(source);
    flow.set_sink(sink);
    return absl::OkStatus();
  }

  absl::Status Product() {
    ASSIGN_OR_RETURN(const TomlValue list, table_.Require("factors"));
    ASSIGN_OR_RETURN(const auto factors, list.List());
    v1::Product& product = *out_.mutable_product();
    Index used = 0;
    for (const TomlValue& factor : factors) {
      ASSIGN_OR_RETURN(const TomlValue value, factor.Require("dimension"));
      ASSIGN_OR_RETURN(const int64_t dimension, value.Integer());
      if (dimension < 1 || dimension > dimension_ - used) {
        return value.Error(dimension, " does not fit: ", dimension_ - used, " of the product's ",
                           dimension_, " coordinates are left");
      }
      SetReader reader(factor, dimension, *product.add_factors());
      RETURN_IF_ERROR(reader.Read("dimension"));
      labels_.resize(used);
      labels_.insert(labels_.end(), reader.labels_.begin(), reader.labels_.end());
      used += dimension;
    }
    return absl::OkStatus();
  }

  TomlValue table_;
  Index dimension_;
  v1::ActionSet& out_;
  std::vector<std::string> labels_;
};

}  // namespace

absl::StatusOr<Side> ReadSide(const TomlValue& table, Index dimension,
                              std::vector<std::string> labels) {
  v1::ActionSet description;
  SetReader reader(table, dimension, description);
  RETURN_IF_ERROR(reader.Read("labels"));
  if (const std::optional<TomlValue> own = table.Find("labels")) {
    ASSIGN_OR_RETURN(labels, own->Strings());
    if (std::ssize(labels) != dimension) {
      return own->Error("there are ", labels.size(), " labels, but the dimension here is ",
                        dimension);
    }
  }
  return At(table.Place(), Side::Create(std::move(description),
                                        std::move(labels.empty() ? reader.labels() : labels)));
}

}  // namespace saddle
