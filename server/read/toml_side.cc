#include "saddle/server/read/toml_side.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "absl/strings/str_join.h"
#include "google/protobuf/reflection.h"
#include "saddle/common/base/status.h"
#include "saddle/common/geometry/factorizations.h"
#include "saddle/common/sets/kind.h"
#include "saddle/server/read/labelled_matrix.h"
#include "saddle/server/read/number.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

absl::Status CheckCount(const TomlValue& list, size_t count, const char* things, Index dimension) {
  if (std::cmp_equal(count, dimension)) return absl::OkStatus();
  return list.Error("the list has ", count, " ", things, ", but the dimension here is ", dimension);
}

absl::StatusOr<std::vector<double>> ReadList(const TomlValue& value, Index size) {
  ASSIGN_OR_RETURN(std::vector<double> numbers, value.Numbers());
  RETURN_IF_ERROR(CheckCount(value, numbers.size(), "entries", size));
  return numbers;
}

absl::StatusOr<std::vector<double>> ReadListOrConstant(const TomlValue& value, Index size) {
  if (value.IsList()) return ReadList(value, size);
  ASSIGN_OR_RETURN(const double constant, value.Number());
  return std::vector<double>(size, constant);
}

absl::Status CheckPayoffs(const TomlValue& value, absl::Span<const double> numbers) {
  for (const double number : numbers) {
    if (!CheckPayoff(number).ok()) return At(value.place(), CheckPayoff(number));
  }
  return absl::OkStatus();
}

const FieldDescriptor* FieldOf(const Message& message, const char* name) {
  return message.GetDescriptor()->FindFieldByName(name);
}

// Players are sent the symmetric matrix, so that none need allow for rounding. A matrix that is
// wrong is left for MakeActionSet to refuse.
void SymmetrizeShape(v1::Ellipsoid& ellipsoid) {
  absl::StatusOr<Matrix> shape = ReadColumns("shape", ellipsoid.shape(), ellipsoid.shape_size());
  if (!shape.ok() || shape->size() == 0 || !Symmetrize(*shape).ok()) return;
  for (int i = 0; i < ellipsoid.shape_size(); ++i) {
    std::copy_n(shape->col(i).data(), shape->rows(),
                ellipsoid.mutable_shape(i)->mutable_values()->begin());
  }
}

// An inequality whose limit is +∞ always holds.
void DropInfiniteLimits(v1::Polytope& polytope) {
  for (int i = polytope.b_ub_size() - 1; i >= 0; --i) {
    if (polytope.b_ub(i) != HUGE_VAL) continue;
    polytope.mutable_b_ub()->erase(polytope.b_ub().begin() + i);
    polytope.mutable_a_ub()->DeleteSubrange(i, 1);
  }
}

// Turns one table into the description of one set.
class SetReader {
 public:
  SetReader(TomlValue table, Index dimension, v1::ActionSet& out)
      : table_(std::move(table)), dimension_(dimension), out_(out) {}

  // The caller reads `keys`.
  absl::Status Read(std::vector<absl::string_view> keys) {
    const std::optional<TomlValue> set = table_.Find("set");
    ASSIGN_OR_RETURN(const std::string name, set ? set->String() : std::string("simplex"));
    const SetKind* kind = FindKind(name);
    if (kind == nullptr || !kind->example) {
      std::vector<absl::string_view> names;
      for (const SetKind& known : SetKinds()) {
        if (known.example) names.emplace_back(known.name);
      }
      return set.value_or(table_).Error("unknown set ", Quoted(name), "; the sets are ",
                                        absl::StrJoin(names, ", "));
    }
    keys.insert(keys.begin(), "set");
    for (const SetKind::Key& key : kind->keys) keys.emplace_back(key.name);
    RETURN_IF_ERROR(table_.AllowOnly(keys));

    out_.set_dimension(dimension_);
    // These two are not written as their messages are.
    if (name == "flow") return Flow();
    if (name == "product") return Product();
    Message& message =
        *v1::ActionSet::GetReflection()->MutableMessage(&out_, FieldOf(out_, kind->name));
    for (const SetKind::Key& key : kind->keys) RETURN_IF_ERROR(Field(key, message));
    if (out_.has_ellipsoid()) SymmetrizeShape(*out_.mutable_ellipsoid());
    if (out_.has_polytope()) DropInfiniteLimits(*out_.mutable_polytope());
    return absl::OkStatus();
  }

  // For the kinds whose coordinates have names of their own.
  std::vector<std::string>& labels() { return labels_; }

 private:
  absl::Status Field(const SetKind::Key& key, Message& message) const {
    if (key.partner != nullptr && !table_.Find(key.name) && !table_.Find(key.partner))
      return absl::OkStatus();
    const FieldDescriptor* field = FieldOf(message, key.name);
    const google::protobuf::Reflection& fields = *message.GetReflection();
    if (!field->is_repeated()) {
      ASSIGN_OR_RETURN(const double number, Scalar(key));
      fields.SetDouble(&message, field, number);
    } else if (field->type() == FieldDescriptor::TYPE_DOUBLE) {
      const Index size = key.partner == nullptr
                             ? dimension_
                             : fields.FieldSize(message, FieldOf(message, key.partner));
      ASSIGN_OR_RETURN(const std::vector<double> numbers, List(key, size));
      for (const double number : numbers) fields.AddDouble(&message, field, number);
    } else {
      return Rows(key, fields.GetMutableRepeatedFieldRef<v1::Vector>(&message, field));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<double> Scalar(const SetKind::Key& key) const {
    if (key.fallback && !table_.Find(key.name)) return *key.fallback;
    ASSIGN_OR_RETURN(const TomlValue value, table_.Require(key.name));
    // A norm may be named by the word as well as by TOML's number.
    if (absl::string_view(key.name) == "norm" && value.String().value_or("") == "inf")
      return HUGE_VAL;
    return value.Number();
  }

  absl::StatusOr<std::vector<double>> List(const SetKind::Key& key, Index size) const {
    if (key.fallback && !table_.Find(key.name)) return std::vector<double>(size, *key.fallback);
    ASSIGN_OR_RETURN(const TomlValue value, table_.Require(key.name));
    return ReadListOrConstant(value, size);
  }

  absl::Status Rows(const SetKind::Key& key,
                    const google::protobuf::MutableRepeatedFieldRef<v1::Vector>& out) const {
    ASSIGN_OR_RETURN(const TomlValue value, table_.Require(key.name));
    ASSIGN_OR_RETURN(const auto rows, value.List());
    for (const TomlValue& row : rows) {
      ASSIGN_OR_RETURN(const std::vector<double> numbers, ReadList(row, dimension_));
      v1::Vector vector;
      vector.mutable_values()->Add(numbers.begin(), numbers.end());
      out.Add(vector);
    }
    return absl::OkStatus();
  }

  static absl::StatusOr<std::string> NodeName(const TomlValue& value) {
    return value.IsInteger() ? absl::StrCat(*value.Integer()) : value.String();
  }

  absl::Status Flow() {
    v1::Flow& flow = *out_.mutable_flow();
    ASSIGN_OR_RETURN(const TomlValue list, table_.Require("edges"));
    ASSIGN_OR_RETURN(const auto edges, list.List());
    RETURN_IF_ERROR(CheckCount(list, edges.size(), "edges", dimension_));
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
      RETURN_IF_ERROR(reader.Read({"dimension"}));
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

// One number stands for a constant vector.
absl::StatusOr<Vector> ReadCostVector(const TomlValue& value, Index size) {
  ASSIGN_OR_RETURN(const std::vector<double> numbers, ReadListOrConstant(value, size));
  RETURN_IF_ERROR(CheckPayoffs(value, numbers));
  return Eigen::Map<const Vector>(numbers.data(), size);
}

// A matrix, or as one column its diagonal.
absl::StatusOr<Matrix> ReadCostMatrix(const TomlValue& value, Index size) {
  const std::vector<TomlValue> rows = value.List().value_or(std::vector<TomlValue>());
  if (rows.empty() || !rows[0].IsList()) {
    ASSIGN_OR_RETURN(const Vector diagonal, ReadCostVector(value, size));
    return Matrix(diagonal);
  }
  RETURN_IF_ERROR(CheckCount(value, rows.size(), "rows", size));
  RETURN_IF_ERROR(ReadList(rows[0], size).status());
  return ReadPayoffRows(value);
}

// A tree of one decision may leave out the empty sequence, and list its actions alone.
Index StatedSize(const TomlValue& value, const Side& side) {
  const Index listed = std::ssize(value.List().value_or(std::vector<TomlValue>()));
  return listed > 0 && listed == side.CountActions() ? listed : side.set->dimension();
}

absl::StatusOr<Vector> ReadReference(const TomlValue& value, const Side& side) {
  const Index actions = side.CountActions();
  if (actions == 0) return value.Error("only a simplex, or a tree of one decision, may have one");
  ASSIGN_OR_RETURN(const Vector shares, ReadCostVector(value, actions));
  if (!(shares.minCoeff() > 0)) {
    return value.Error("should be a distribution with every entry above 0, but has ",
                       shares.minCoeff());
  }
  if (!(std::abs(shares.sum() - 1) <= 1e-5)) {
    return value.Error("should be a distribution, but adds up to ", shares.sum());
  }
  return shares / shares.sum();
}

std::string ShowTerm(const Matrix& numbers) {
  if (numbers.cols() > 1) return absl::StrCat("(", numbers.rows(), " × ", numbers.cols(), ")");
  if (numbers.minCoeff() == numbers.maxCoeff()) return absl::StrCat(numbers(0));
  return ShowNumbers(absl::MakeConstSpan(numbers.data(), numbers.size()));
}

}  // namespace

absl::StatusOr<Matrix> ReadPayoffRows(const TomlValue& value) {
  ASSIGN_OR_RETURN(const auto rows, value.List());
  std::vector<double> entries;
  size_t columns = 0;
  for (const TomlValue& row : rows) {
    ASSIGN_OR_RETURN(const std::vector<double> numbers, row.Numbers());
    if (&row == rows.data()) columns = numbers.size();
    if (numbers.size() != columns) {
      return row.Error("this row has ", numbers.size(), " entries, but the first has ", columns);
    }
    RETURN_IF_ERROR(CheckPayoffs(row, numbers));
    entries.insert(entries.end(), numbers.begin(), numbers.end());
  }
  RETURN_IF_ERROR(At(value.place(), CheckMatrixSize(rows.size(), columns)));
  return Eigen::Map<const Matrix>(entries.data(), static_cast<Index>(columns), std::ssize(rows))
      .transpose();
}

absl::StatusOr<Side> ReadSide(const TomlValue& table, Index dimension,
                              std::vector<std::string> labels, absl::string_view other_key) {
  v1::ActionSet description;
  SetReader reader(table, dimension, description);
  RETURN_IF_ERROR(reader.Read({"labels", other_key}));
  if (const std::optional<TomlValue> own = table.Find("labels")) {
    ASSIGN_OR_RETURN(labels, own->Strings());
    RETURN_IF_ERROR(CheckCount(*own, labels.size(), "labels", dimension));
  }
  return At(table.place(), Side::Create(std::move(description),
                                        std::move(labels.empty() ? reader.labels() : labels)));
}

absl::StatusOr<Side> ReadFunctionSide(const TomlValue& table) {
  if (const std::optional<TomlValue> cost = table.Find("cost"))
    return cost->Error(
        "a game that is given by a function has no costs; make this part of the function");
  ASSIGN_OR_RETURN(const TomlValue value, table.Require("dimension"));
  ASSIGN_OR_RETURN(const int64_t dimension, value.Integer());
  if (dimension < 1 || dimension > kMaxFunctionDimension)
    return value.Error(dimension, " should be from 1 to ", kMaxFunctionDimension);
  return ReadSide(table, dimension, {}, "dimension");
}

absl::Status ReadCost(const TomlValue& seat_table, Side& side) {
  const std::optional<TomlValue> table = seat_table.Find("cost");
  if (!table) return absl::OkStatus();
  RETURN_IF_ERROR(table->AllowOnly({"linear", "quadratic", "entropy", "reference"}));
  const ActionSet& set = *side.set;
  Vector linear = Vector::Zero(set.dimension());
  std::unique_ptr<ConvexTerm> term;
  std::vector<std::string> words;
  if (const auto value = table->Find("linear")) {
    ASSIGN_OR_RETURN(const Vector stated, ReadCostVector(*value, StatedSize(*value, side)));
    linear.tail(stated.size()) = stated;
    words.push_back("linear " + ShowTerm(stated));
  }
  if (const auto value = table->Find("quadratic")) {
    ASSIGN_OR_RETURN(const Matrix stated, ReadCostMatrix(*value, StatedSize(*value, side)));
    words.push_back("quadratic " + ShowTerm(stated));
    Matrix matrix = Matrix::Zero(set.dimension(), stated.cols() > 1 ? set.dimension() : 1);
    matrix.bottomRightCorner(stated.rows(), stated.cols()) = stated;
    ASSIGN_OR_RETURN(term,
                     At(value->place(), MakeQuadratic(side.description, set, std::move(matrix))));
  }
  const std::optional<TomlValue> reference = table->Find("reference");
  if (const auto value = table->Find("entropy")) {
    if (term) return value->Error("with a quadratic too, Saddle has no sure best response");
    ASSIGN_OR_RETURN(const double temperature, value->Number());
    RETURN_IF_ERROR(At(value->place(), CheckPayoff(temperature)));
    ASSIGN_OR_RETURN(term, At(value->place(), MakeEntropy(side.description, set, temperature)));
    words.push_back(absl::StrCat("entropy ", temperature));
    if (reference) {
      ASSIGN_OR_RETURN(const Vector shares, ReadReference(*reference, side));
      linear.tail(shares.size()) -= temperature * shares.array().log().matrix();
      words.back() += " relative to " + ShowTerm(shares);
    }
  } else if (reference) {
    return reference->Error("this belongs to an entropy, and there is none");
  }
  if (words.empty()) return absl::OkStatus();
  side.cost =
      std::make_unique<Cost>(set, std::move(linear), std::move(term), absl::StrJoin(words, " + "));
  return absl::OkStatus();
}

}  // namespace saddle
