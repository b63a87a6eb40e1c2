#include "saddle/server/read/table_layout.h"

#include <algorithm>
#include <optional>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "saddle/server/read/cells.h"
#include "saddle/server/read/labelled_matrix.h"

namespace saddle {
namespace {

constexpr size_t kMaxPairListWidth = 12;
constexpr size_t kMaxLevels = 6;

bool IsEmpty(const Cell& cell) { return cell.text.empty(); }

// As an upper level does, and a header of one level does not.
bool Repeats(Cells labels) {
  return std::ranges::adjacent_find(labels, {}, &Cell::text) != labels.end();
}

// Refuses a table that has a row for each pair of named actions, and says how to pivot it.
absl::Status CheckNotPairList(const Text& text, const Delimited& table) {
  absl::Span<const Record> body = table.records();
  const size_t width = body.empty() ? 0 : table.Cells(body.back()).size();
  if (width < 3 || width > kMaxPairListWidth) return absl::OkStatus();
  std::vector<Cell> header;
  for (; !body.empty() && std::ranges::none_of(table.Cells(body[0]), IsNumeric);
       body.remove_prefix(1)) {
    header = table.Cells(body[0]);
  }
  if (header.size() < width) header.clear();
  size_t start = 0;  // After pandas' index, which grows each time that the table is saved.
  while (width > start + 3 && !header.empty() && IsCorner(header[start])) ++start;
  std::set<absl::string_view> first;
  for (const Record& record : body) {
    const std::vector<Cell> cells = table.Cells(record);
    if (cells.size() < start + 3 || !IsWord(cells[start + 1])) return absl::OkStatus();
    first.insert(cells[start].text);
  }
  if (first.size() < 2 || (table.delimiter() == ' ' && first.size() == body.size()))
    return absl::OkStatus();
  const auto name = [&](size_t column) {
    return header.empty() ? absl::StrCat(start + column) : Quoted(header[start + column].text);
  };
  return text.Error(
      body[0].line,
      "the table has a row for each pair of actions, and Saddle needs a matrix. Pivot it: in "
      "pandas, table.pivot(index=",
      name(0), ", columns=", name(1), ", values=", name(2), ").to_csv(\"matrix.csv\")",
      width > start + 3 ? ". If two columns are its index, leave their headers empty" : "");
}

class LayoutFinder {
 public:
  LayoutFinder(const Text& text, const Delimited& table) : text_(text), table_(table) {}

  absl::StatusOr<TableLayout> Find() {
    RETURN_IF_ERROR(ReadLevels());
    RETURN_IF_ERROR(CheckComments());
    RETURN_IF_ERROR(CheckSplitLabels());
    if (layout_.first == 1 && !layout_.is_settled) RETURN_IF_ERROR(CheckFirstRow());
    layout_.labels.count = layout_.first;
    layout_.columns = layout_.width - layout_.first;
    return layout_;
  }

 private:
  absl::Status ReadPlain() {
    RETURN_IF_ERROR(CheckNotPairList(text_, table_));
    RETURN_IF_ERROR(SplitOffHeader());
    RETURN_IF_ERROR(MeasureBody());
    if (header_) layout_.header_line = header_->line;
    if (header_) RETURN_IF_ERROR(ReadHeader(*header_));
    if (layout_.column_labels.empty()) RETURN_IF_ERROR(ReadWithoutHeader());
    layout_.first = has_row_labels_ ? 1 : 0;
    return absl::OkStatus();
  }

  // The labels may have several levels, as pandas writes a MultiIndex:
  //
  //            ,,L,L,R     a row for each level of the columns' labels
  //            ,,1,2,1
  //   side,speed,,,        the names of the rows' levels, if they have any
  //          L,1,4,1,6
  //
  // A table with one header row and one column of labels, or fewer, is left to ReadPlain.
  absl::Status ReadLevels() {
    const absl::Span<const Record> records = table_.records();
    if (records.size() < 2 || table_.delimiter() == ' ') return ReadPlain();
    const size_t width = table_.Cells(records.back()).size();
    size_t titles = 0;
    while (titles < kMaxLevels && table_.Cells(records[titles]).size() < width) ++titles;
    std::vector<std::vector<Cell>> rows;
    for (const Record& record : records.first(records.size() - 1).subspan(titles, kMaxLevels + 1)) {
      rows.push_back(table_.Cells(record));
    }
    if (rows.empty() || width < 2 || rows[0].size() < width) return ReadPlain();
    const size_t columns =
        std::find_if_not(rows[0].begin() + 1, rows[0].end(), IsEmpty) - rows[0].begin();
    const auto labels = [&](size_t row) { return Cells(rows[row]).subspan(columns); };
    const auto has_corner = [&](size_t row, size_t from) {
      return row < rows.size() && rows[row].size() > columns &&
             std::ranges::all_of(Cells(rows[row]).subspan(from, columns - from), IsEmpty);
    };

    // A row of numbers may be a level too, but is more likely one of payoffs with no label.
    const auto count_levels = [&](size_t from) {
      size_t row = 1;
      while (!IsOneOf(rows[0][0], {"row\\column"}) && has_corner(row, from) &&
             (Repeats(labels(0)) || AreNames(labels(row)) || (columns > 1 && from == 0)))
        ++row;
      return row;
    };
    // Levels that have names stand in the first column, and then those of the rows follow.
    size_t height = count_levels(1);
    const bool named = height > 1 && height < rows.size() && rows[height].size() <= columns &&
                       AreNames(rows[height]);
    if (!named) {
      height = count_levels(0);
      if (!IsCorner(rows[0][0]) || height * columns == 1) return ReadPlain();
      if (IsEmpty(rows[0][0]) && std::ranges::none_of(labels(0), IsText) &&
          !(height > 1 ? Repeats(labels(0)) : labels(0).size() > 1 && CountFrom(0, labels(0)))) {
        return text_.Error(records[titles].line,
                           "the first cells are empty: are payoffs missing, or is this an index of "
                           "several levels? For an index, write row\\column in the first");
      }
    }
    if (height > kMaxLevels) {
      return text_.Error(records[titles + kMaxLevels].line, "the header is past the limit of ",
                         kMaxLevels, " rows; join each column's labels into one");
    }
    for (size_t column = columns; column < rows[0].size(); ++column) {
      std::vector<Cell> cells(height);
      for (size_t row = 0; row < height; ++row) {
        if (column < rows[row].size()) cells[row] = rows[row][column];
      }
      layout_.column_labels.push_back(JoinLevels(cells));
    }
    if (titles > 0) TakeAsTitle(records[0]);
    header_ = records[titles];
    layout_.body = records.subspan(titles + height + (named ? 1 : 0));
    layout_.first = columns;
    return CheckLevels();
  }

  absl::Status CheckLevels() {
    layout_.header_line = header_.value().line;
    layout_.has_corner = true;
    layout_.is_settled = absl::StrContains(table_.Cells(header_.value())[0].text, '\\');
    RETURN_IF_ERROR(MeasureBody());
    if (const size_t cells = layout_.first + layout_.column_labels.size(); cells != layout_.width)
      return Misfit(header_.value(), cells);
    if (layout_.first != 2 || layout_.width != 3 || layout_.body.size() < 4)
      return absl::OkStatus();
    return text_.Error(layout_.body[0].line,
                       "the table has a row for each pair of actions, and Saddle needs a matrix. "
                       "Pivot it: in pandas, table.squeeze().unstack()");
  }

  // Pandas does not always mark where a header of several levels ends.
  absl::Status CheckFirstRow() const {
    const auto twin = std::ranges::adjacent_find(layout_.column_labels);
    if (layout_.has_corner ? !first_column_[0].text.empty()
                           : twin == layout_.column_labels.end() || twin->empty()) {
      return absl::OkStatus();
    }
    return text_.Error(
        layout_.body[0].line,
        layout_.has_corner ? "this row has no label" : "the header repeats " + Quoted(*twin),
        ", so this row could be payoffs or a lower level of the header. For payoffs, write "
        "row\\column in the top left cell; for a header, remove the row");
  }

  absl::Status Misfit(const Record& header, size_t cells) const {
    return text_.Error(header.line, "this header has ", cells, " cells, but the rows below have ",
                       layout_.width);
  }

  absl::Status SplitOffHeader() {
    const absl::Span<const Record> records = table_.records();
    size_t start = 0;
    size_t titles = 0;
    for (; start < records.size(); ++start) {
      const std::vector<Cell> cells = table_.Cells(records[start]);
      if (!IsProse(cells)) break;
      // A row just below the header is one whose payoffs are missing, unless it leads to another
      // header.
      const size_t above = header_ && !IsSentence(*header_) ? table_.Cells(*header_).size() : 0;
      const bool last = start + 1 == records.size() || !IsProse(table_.Cells(records[start + 1]));
      if (above > 1 && (cells.size() == above || (cells.size() == 1 && last))) break;
      header_ = records[start];
      titles = start;
    }
    if (start + 1 < records.size() &&
        (!header_ || table_.Cells(*header_).size() == 1 || IsSentence(*header_)) &&
        IsHeaderOfNumbers(records.subspan(start))) {
      titles = start;
      header_ = records[start++];
    }
    if (titles > 0) TakeAsTitle(records[0]);
    layout_.body = records.subspan(start);
    if (!layout_.body.empty()) return absl::OkStatus();
    if (records.empty()) return text_.Error(1, "the file holds no matrix");
    return text_.Error(records.back().line,
                       "the file ends without a row of numbers; this one reads ",
                       Quoted(records.back().text));
  }

  // Whether the delimiters in a record are likely to be its punctuation.
  bool IsSentence(const Record& record) const {
    return table_.delimiter() == ' ' ||
           (absl::StrContains(record.text, std::string{table_.delimiter(), ' '}) &&
            !IsOneOf(table_.Cells(record)[0], {"", "row\\column"}));
  }

  // Pandas writes ",0,1,2" to a file, and prints "0 1 2" above rows that are one longer. People
  // write "Strategy,1,2".
  bool IsHeaderOfNumbers(absl::Span<const Record> records) const {
    const std::vector<Cell> cells = table_.Cells(records[0]);
    if (cells.size() > 1 && IsCorner(cells[0])) return true;
    if (cells.size() > 2 && IsWord(cells[0]) && !absl::ascii_isdigit(cells[0].text[0])) {
      const auto is_numbered = [&](const Record& record) {
        return IsNumeric(table_.Cells(record)[0]);
      };
      if (NamesTheRows(cells[0]) || std::ranges::all_of(records.subspan(1), is_numbered))
        return true;
    }
    return table_.delimiter() == ' ' && records[0].text[0] == ' ' && CountFrom(0, cells) &&
           table_.Cells(records[1]).size() == cells.size() + 1;
  }

  void TakeAsTitle(const Record& record) {
    const std::vector<Cell> cells = table_.Cells(record);
    if (layout_.title.empty()) {
      layout_.title = cells.size() == 1 ? cells[0].Label()
                                        : std::string(absl::StripAsciiWhitespace(record.text));
    }
  }

  absl::Status MeasureBody() {
    const Record& first = layout_.body[0];
    const size_t written = table_.WrittenCells(first);
    layout_.width = table_.Cells(first).size();
    const size_t columns = std::max<size_t>(layout_.width, 2) - 1;  // At the least.
    RETURN_IF_ERROR(At(text_.Line(first.line), CheckMatrixSize(layout_.body.size(), columns)));
    // Empty cells at the end of a row belong to the table as far as any other row reaches.
    const auto widen = [&](const Record& record) {
      const size_t width = table_.Cells(record).size();
      if (width <= written) layout_.width = std::max(layout_.width, width);
    };
    if (written > layout_.width) {
      if (header_ && !IsSentence(*header_)) widen(*header_);
      std::ranges::for_each(layout_.body, widen);
    }
    for (const Record& record : layout_.body) {
      const std::vector<Cell> cells = table_.Cells(record);
      // An editor may have trimmed the blank at the end of a diagonal.
      const bool ends_diagonal = header_ && &record == &layout_.body.back() &&
                                 cells.size() == layout_.body.size() &&
                                 cells.size() + 1 == layout_.width;
      if (cells.size() > layout_.width ||
          (cells.size() < layout_.width && table_.WrittenCells(record) < layout_.width &&
           !ends_diagonal)) {
        return text_.Error(record.line, "this row has ", cells.size(),
                           " cells, but the row on line ", first.line, " has ", layout_.width,
                           "; a cell is missing or extra (start a remark with \"# \")");
      }
      first_column_.push_back(cells[0]);
    }
    return absl::OkStatus();
  }

  absl::Status ReadHeader(const Record& record) {
    const std::vector<Cell> cells = table_.Cells(record);
    const bool named_rows = AreNames(first_column_);
    if (cells.size() == layout_.width) {
      RETURN_IF_ERROR(ReadFullHeader(record, cells));
    } else if (cells.size() + 1 == layout_.width &&
               (named_rows || (!IsProse(cells) && Count(first_column_)) ||
                (cells[0].quoted && first_column_[0].quoted))) {
      has_row_labels_ = true;  // With no corner, as R writes it.
    } else if (IsProse(cells) && (cells.size() == 1 || IsSentence(record))) {
      if (cells.size() > 1 && cells.size() + 1 == layout_.width && first_column_.size() > 1 &&
          Count(first_column_)) {
        return Unclear(layout_.body[0], "column");
      }
      TakeAsTitle(record);
      return absl::OkStatus();
    } else {
      return Misfit(record, cells.size());
    }
    const size_t columns = layout_.width - (has_row_labels_ ? 1 : 0);
    for (const Cell& cell : Cells(cells).last(columns)) {
      layout_.column_labels.push_back(cell.Label());
    }
    return absl::OkStatus();
  }

  absl::Status ReadFullHeader(const Record& record, Cells cells) {
    const Cells names = cells.subspan(1);
    if (IsCorner(cells[0]) && !names.empty()) {
      has_row_labels_ = layout_.has_corner = true;
      layout_.is_settled = absl::StrContains(cells[0].text, '\\');
      const auto same = [](const Cell& a, const Cell& b) { return a.text == b.text; };
      // "Unnamed: 0" is the corner of a table that pandas has read, perhaps without its header.
      const bool has_own_labels = !cells[0].text.empty() && !CountFrom(0, first_column_);
      if (layout_.is_settled || has_own_labels || std::ranges::any_of(names, IsText) ||
          std::ranges::any_of(first_column_, IsText) || CountFrom(0, names) ||
          (Count(names) && Count(first_column_)) ||
          std::ranges::equal(names, first_column_, same)) {
        return absl::OkStatus();
      }
      return text_.Error(
          record.line,
          "the first cell is empty: is a payoff missing, or are this row and the first column "
          "labels? For labels, write row\\column in that cell");
    }
    // A word in the corner makes labels of the first row and column, if either is of numbers.
    const bool numbered = std::ranges::any_of(names, IsNumeric);
    const absl::string_view last_word = cells[0].text.substr(cells[0].text.rfind(' ') + 1);
    if (ResemblesPayoff(cells[0]) || (numbered && IsWord(cells[0]) && IsNumber(last_word) &&
                                      !IsOneOf({last_word}, {"1", "2"}))) {
      return Mistyped(record, cells[0]);  // Such as "about 1.5".
    }
    if (!names.empty() && IsWord(cells[0]) && (numbered || NamesTheRows(cells[0]))) {
      has_row_labels_ = true;
      return absl::OkStatus();
    }
    if (std::ranges::any_of(cells, IsNumeric)) return Unclear(record, "row");
    // Percentages above shares may be payoffs like those.
    const auto is_share = [](const Cell& cell) { return absl::StartsWith(cell.text, "0."); };
    if (!names.empty() && std::ranges::all_of(names, &Cell::percentage_is_label) &&
        std::ranges::all_of(Cells(layout_.Row(table_, 0)).subspan(1), is_share)) {
      return MayBeHeader(record);
    }
    has_row_labels_ = layout_.width > 1 && AreNames(first_column_);
    const bool may_be_index = first_column_.size() > 2 ||
                              layout_.width == first_column_.size() + 1 ||
                              IsOneOf(cells[0], {"no", "row"});
    const bool is_unclear =
        has_row_labels_ ? first_column_[0].percentage_is_label
                        : absl::StrContains(cells[0].text, '/') ||
                              (may_be_index && first_column_.size() > 1 && Count(first_column_));
    return is_unclear && layout_.width > 1 ? Unclear(layout_.body[0], "column") : absl::OkStatus();
  }

  absl::Status ReadWithoutHeader() {
    // "1 2" in every row is more likely a payoff that went wrong than a label.
    has_row_labels_ =
        layout_.width > 1 && AreNames(first_column_) && std::ranges::any_of(first_column_, IsWord);
    const auto typo = std::ranges::find_if(first_column_, ResemblesPayoff);
    // The letter O is a name beside the letter X.
    const auto is_name = [](const Cell& cell) { return IsWord(cell) && !ResemblesPayoff(cell); };
    if (has_row_labels_ && typo != first_column_.end() &&
        (std::ranges::none_of(first_column_, is_name) ||
         std::ranges::any_of(typo->text, absl::ascii_isdigit))) {
      return Mistyped(layout_.body[typo - first_column_.begin()], *typo);
    }
    const size_t rows = layout_.body.size();
    const size_t columns = layout_.width - (has_row_labels_ ? 1 : 0);
    if (rows < 2 || columns < 2) return absl::OkStatus();
    const std::vector<Cell> first = layout_.Row(table_, 0);
    const std::vector<Cell> second = layout_.Row(table_, 1);
    // Such as "P1/P2" or "Us vs them", beside rising whole numbers.
    const auto names_both = [](const Cell& cell) {
      return absl::StrContains(cell.text, '/') || absl::StrContains(cell.text, " vs");
    };
    const auto rise = [last = -1](const Cell& cell) mutable {
      const int before = last;
      return absl::SimpleAtoi(cell.text, &last) && last > before;
    };
    if (has_row_labels_ && names_both(first[0]) &&
        std::ranges::count_if(first_column_, names_both) == 1 &&
        std::ranges::all_of(Cells(first).subspan(1), rise)) {
      return MayBeHeader(layout_.body[0]);
    }
    const auto have_decimals = [](Cells cells) {
      return std::ranges::all_of(cells, [](const Cell& cell) {
        return cell.text.find_first_of(".,") != absl::string_view::npos;
      });
    };
    // A row or a column that counts is suspect if it is long, if it alone has no decimals, or if
    // the rest would be square. Small matrices such as |i − j| count along both.
    const Cells top = Cells(first).last(columns);
    if ((has_row_labels_ ? Count(top) : CountFrom(0, top)) &&
        (columns > 3 || have_decimals(Cells(second).last(columns)) ||
         ((columns > 2 || rows == columns + 1) && !Count(first_column_)))) {
      return Unclear(layout_.body[0], "row");
    }
    if ((rows > 3 && Count(first_column_)) ||
        (CountFrom(0, first_column_) &&
         (have_decimals(Cells(second).subspan(1)) || (rows > 2 && columns == rows + 1)))) {
      return Unclear(layout_.body[0], "column");
    }
    return absl::OkStatus();
  }

  absl::Status Mistyped(const Record& record, const Cell& cell) const {
    return MessageAt({text_.name, record.line, 1}, ": ", Quoted(cell.text),
                     " could be a label or a mistyped payoff. For a payoff, write a plain number; "
                     "for a label, give the table both a header and a label column, and leave the "
                     "top left cell empty")
        .ToStatus();
  }

  absl::Status MayBeHeader(const Record& record) const {
    return text_.Error(record.line,
                       "the first row could be a header or payoffs. For a header, write "
                       "row\\column in its first cell; for payoffs, write all of them as decimals");
  }

  absl::Status Unclear(const Record& record, absl::string_view part) const {
    return text_.Error(
        record.line, "the first ", part,
        " could be labels or payoffs. For labels, give the table both a header and a "
        "label column, and leave the top left cell empty; for payoffs, write 1.0 in place of 1");
  }

  // Blanks would split "Plan 1" and "Plan 2" into equal labels and a column of payoffs.
  absl::Status CheckSplitLabels() const {
    const auto twin = std::ranges::adjacent_find(first_column_, {}, &Cell::text);
    if (table_.delimiter() != ' ' || !has_row_labels_ || twin == first_column_.end() ||
        twin->quoted) {
      return absl::OkStatus();
    }
    return text_.Error(layout_.body[twin - first_column_.begin()].line, "the label ",
                       Quoted(twin->text),
                       " repeats; put quotes around a label that holds a blank");
  }

  // A label or a spreadsheet's error may start with "#" too.
  absl::Status CheckComments() const {
    for (const Record& comment : table_.comments()) {
      const std::vector<Cell> cells = table_.Cells(comment);
      if (cells.size() != layout_.width) continue;
      const bool numbers = std::ranges::all_of(Cells(cells).subspan(1), IsNumeric) &&
                           (cells.size() > 1 || !IsText(cells[0]));
      if (numbers || (cells[0].text == "#" && cells.size() > 1)) {
        return text_.Error(comment.line, Quoted(cells[0].text),
                           " could start a comment or a row. Put a space after the # "
                           "of a comment, and quotes around a label");
      }
    }
    return absl::OkStatus();
  }

  const Text& text_;
  const Delimited& table_;
  std::optional<Record> header_;
  std::vector<Cell> first_column_;
  bool has_row_labels_ = false;
  TableLayout layout_;
};

}  // namespace

std::vector<Cell> TableLayout::Row(const Delimited& table, size_t row) const {
  std::vector<Cell> cells = table.Cells(body[row]);
  cells.resize(width);
  return cells;
}

absl::StatusOr<TableLayout> FindLayout(const Text& text, const Delimited& table) {
  return LayoutFinder(text, table).Find();
}

}  // namespace saddle
