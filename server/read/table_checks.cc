// The checks of a table's numbers and labels, whether they come from a file or from a DataFrame.

#include <algorithm>
#include <cmath>
#include <set>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "saddle/server/game/payoff_matrix.h"
#include "saddle/server/read/cells.h"
#include "saddle/server/read/labelled_matrix.h"
#include "saddle/server/read/number.h"

namespace saddle {
namespace {

// What a label says about whether its row or column sums up the others.
enum class Summary : uint8_t { kNo, kPerhaps, kYes };

// "Total" and "Row min" name a summary. "Max" and "Average joe" may name an action too.
Summary ReadLabel(absl::string_view label) {
  const std::string text = absl::StrReplaceAll(absl::AsciiStrToLower(label), {{"win %", "win%"}});
  const std::vector<absl::string_view> words =
      absl::StrSplit(text, absl::ByAnyChar(" \n_-./()',"), absl::SkipEmpty());
  const auto count = [&](std::initializer_list<absl::string_view> list) {
    return std::ranges::count_if(words, [&](auto word) { return IsOneOf({word}, list); });
  };
  const auto sure =
      count({"total",   "totals",   "totale",   "totaal",  "gesamt",  "summe",  "somme",
             "suma",    "Итого",    "合計",     "合计",    "sum",     "sums",   "overall",
             "winrate", "win%",     "rowmin",   "colmin",  "rowmax",  "colmax", "rowsum",
             "colsum",  "rowmeans", "colmeans", "maximin", "minimax", "maxmin", "minmax"});
  const auto means = count({"average", "averages", "avg", "mean", "means", "median"});
  const auto others = count({"all", "best", "worst", "max", "maxima", "maximum", "maximums", "min",
                             "minima", "minimum", "minimums", "rate", "security", "wr"});
  const auto qualifiers = count({"case", "col", "column", "columns", "grand", "level", "of",
                                 "payoff", "row", "rows", "score", "value", "win", "%"});
  if (sure + means + others + qualifiers < std::ssize(words))
    return sure + means > 0 ? Summary::kPerhaps : Summary::kNo;
  if (sure + means + others == 0) return Summary::kNo;
  return sure > 0 || qualifiers > 0 ? Summary::kYes : Summary::kPerhaps;
}

// Whether each of a column's numbers is the sum of the other columns, or lies within their range as
// any mean or extreme does. It may have been rounded.
template <typename Values>
bool CouldSumUp(const Values& values, Index column, const std::vector<Index>& others,
                const std::vector<Summary>& rows) {
  bool is_within = !others.empty();
  bool is_sum = is_within;
  for (Index row = 0; row < values.rows() && (is_within || is_sum); ++row) {
    const double claimed = values(row, column);
    if (std::isnan(claimed) || rows[row] == Summary::kYes) continue;
    Range range;
    double sum = 0;
    for (const Index other : others) {
      if (std::isnan(values(row, other))) continue;
      range.Include(values(row, other));
      sum += values(row, other);
    }
    const double slack = std::max(range.high - range.low, 0.0) / 100 + 1e-6 * std::abs(claimed);
    is_within = is_within && claimed >= range.low - slack && claimed <= range.high + slack;
    is_sum = is_sum && std::abs(claimed - sum) <= slack;
  }
  return is_within || is_sum;
}

// A summary follows the actions that it sums up, or else comes before them all. So the middle one
// of "Low", "Average" and "High" is none.
absl::Status CheckSummaries(const LabelledMatrix& table, TableError error) {
  const Matrix& values = table.values;
  PerSeat<std::vector<Summary>> said = {std::vector<Summary>(values.rows()),
                                        std::vector<Summary>(values.cols())};
  for (const Seat seat : kSeats)
    std::ranges::transform(table.labels[seat], said[seat].begin(), ReadLabel);
  for (const Seat seat : {Seat::kColumn, Seat::kRow}) {
    const bool is_row = seat == Seat::kRow;
    std::vector<Index> plain;
    for (Index i = 0; i < std::ssize(said[seat]); ++i) {
      if (said[seat][i] == Summary::kNo) plain.push_back(i);
    }
    for (Index i = 0; i < std::ssize(said[seat]); ++i) {
      if (said[seat][i] == Summary::kNo || plain.empty()) continue;
      const std::vector<Index> others(
          plain.begin(), i < plain[0] ? plain.end() : std::ranges::lower_bound(plain, i));
      if (said[seat][i] == Summary::kPerhaps &&
          !(is_row ? CouldSumUp(values.transpose(), i, others, said.column)
                   : CouldSumUp(values, i, others, said.row))) {
        continue;
      }
      return error(is_row ? i : -1, is_row ? -1 : i,
                   absl::StrCat("the ", SeatName(seat), " ", Quoted(table.labels[seat][i]),
                                " seems to sum up the others. Remove it, or if it is an action, "
                                "rename it"));
    }
  }
  return absl::OkStatus();
}

// Three columns, of which the first two list every pair of actions, or every pair of two different
// ones.
bool ListsPairs(const LabelledMatrix& table) {
  const Matrix& values = table.values;
  if (values.cols() != 3 || values.hasNaN() || !Count(AsCells(table.labels.row))) return false;
  const std::set<double> first(values.col(0).begin(), values.col(0).end());
  const std::set<double> second(values.col(1).begin(), values.col(1).end());
  std::set<std::pair<double, double>> both;
  for (Index i = 0; i < values.rows(); ++i) both.emplace(values(i, 0), values(i, 1));
  return std::ssize(both) == values.rows() && first.size() > 1 && second.size() > 1 &&
         (both.size() == first.size() * second.size() ||
          (first == second && first.size() > 2 &&
           both.size() == first.size() * (first.size() - 1)));
}

// In a table of win rates nobody plays itself. If it did, each side would get half.
absl::Status FillDiagonal(LabelledMatrix& table, TableError error) {
  Matrix& values = table.values;
  const auto& labels = table.labels;
  const bool is_mirrored = labels.row.size() > 1 &&
                           std::ranges::equal(labels.row, labels.column, absl::EqualsIgnoreCase);
  double rounding = 0;
  Index blank = 0;
  for (Index row = 0; row < values.rows(); ++row) {
    for (Index column = 0; column < values.cols(); ++column) {
      if (!std::isnan(values(row, column))) {
        rounding = std::max(rounding, Rounding(absl::StrCat(values(row, column))));
      } else if (is_mirrored && row == column) {
        blank = std::isnan(values(blank, blank)) ? blank : row;
      } else {
        return error(row, column,
                     absl::StrCat(" is empty; write 0 if that is meant",
                                  values.row(row).array().isNaN().all()
                                      ? ", or start the line with \"# \" if it is a remark"
                                      : "",
                                  row == column && !labels.row.empty()
                                      ? ". A diagonal may be blank only if rows and columns have "
                                        "the same labels, in the same order"
                                      : ""));
      }
    }
  }
  Range constant = {-HUGE_VAL, HUGE_VAL};
  std::vector<double> all;
  for (Index row = 0; row < values.rows(); ++row) {
    for (Index column = row + 1; column < values.cols(); ++column) {
      const double sum = values(row, column) + values(column, row);
      // The cells may have been in single precision.
      const double slack =
          2 * rounding + 1e-7 * (std::abs(values(row, column)) + std::abs(values(column, row)));
      constant = {std::max(constant.low, sum - slack), std::min(constant.high, sum + slack)};
      if (constant.low > constant.high) {
        return error(blank, blank,
                     absl::StrCat(" is empty, and opposite cells do not add up to one constant, of "
                                  "which it could be half: ",
                                  Quoted(labels.row[row]), " and ", Quoted(labels.row[column]),
                                  " give ", sum, ", and others ", all.front()));
      }
      all.push_back(sum);
    }
  }
  std::ranges::sort(all);  // Most of the sums are free of rounding errors.
  values = values.array().isNaN().select(all[(all.size() - 1) / 2] / 2, values);
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckTable(LabelledMatrix& table, TableError error) {
  if (ListsPairs(table)) {
    return error(0, -1,
                 "the table seems to have a row for each pair of actions, and Saddle needs a "
                 "matrix. Pivot it, or if it is a matrix, give its rows names");
  }
  RETURN_IF_ERROR(CheckSummaries(table, error));
  return table.values.hasNaN() ? FillDiagonal(table, error) : absl::OkStatus();
}

}  // namespace saddle
