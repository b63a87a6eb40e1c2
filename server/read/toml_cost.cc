#include "saddle/server/read/toml_cost.h"

#include <cmath>
#include <utility>

#include "absl/strings/str_join.h"
#include "saddle/common/base/status_macros.h"
#include "saddle/server/read/number.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

// One number stands for a constant vector.
absl::StatusOr<Vector> ReadCostVector(const TomlValue& value, Index size) {
  std::vector<double> numbers;
  if (value.IsList()) {
    ASSIGN_OR_RETURN(numbers, value.Numbers());
  } else {
    ASSIGN_OR_RETURN(const double number, value.Number());
    numbers.assign(size, number);
  }
  if (std::ssize(numbers) != size) {
    return value.Error("there are ", numbers.size(), " numbers, but the dimension here is ", size);
  }
  for (const double number : numbers) RETURN_IF_ERROR(At(value.place(), CheckPayoff(number)));
  return Eigen::Map<const Vector>(numbers.data(), size);
}

// A matrix, or as one column its diagonal.
absl::StatusOr<Matrix> ReadCostMatrix(const TomlValue& value, Index size) {
  const std::vector<TomlValue> rows = value.List().value_or(std::vector<TomlValue>());
  if (rows.empty() || !rows[0].IsList()) {
    ASSIGN_OR_RETURN(const Vector diagonal, ReadCostVector(value, size));
    return Matrix(diagonal);
  }
  if (std::ssize(rows) != size) {
    return value.Error("there are ", rows.size(), " rows, but the dimension here is ", size);
  }
  for (const TomlValue& row : rows) {  // Before the room is taken.
    RETURN_IF_ERROR(row.IsList() ? ReadCostVector(row, size).status() : row.List().status());
  }
  Matrix matrix(size, size);
  for (Index i = 0; i < size; ++i) matrix.row(i) = *ReadCostVector(rows[i], size);
  return matrix;
}

// Those of a simplex, or of a tree of one decision, as a matrix game from OpenSpiel has; else 0.
Index CountActions(const Side& side) {
  if (side.description.has_simplex()) return side.set->dimension();
  return side.description.tree().action_counts_size() == 1 ? side.set->dimension() - 1 : 0;
}

// A tree of one decision may leave out the empty sequence, and list its actions alone.
Index StatedSize(const TomlValue& value, const Side& side) {
  const Index listed = std::ssize(value.List().value_or(std::vector<TomlValue>()));
  return listed > 0 && listed == CountActions(side) ? listed : side.set->dimension();
}

absl::StatusOr<Vector> ReadReference(const TomlValue& value, const Side& side) {
  const Index actions = CountActions(side);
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
