#include "saddle/server/results/recorder.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "absl/time/clock.h"
#include "saddle/common/base/status.h"
#include "saddle/server/results/page.h"
#include "saddle/server/results/stored.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

namespace fs = std::filesystem;

// path.csv leaves out a seat with more coordinates than this. It has 20 regular rows a decade,
// which fall on the same rounds in every match, and between them a row whenever an action has moved
// by kPathMove of its size. Those are at least √round / 2 apart, as a step size of 1/√round makes
// cycles of many times that, and so few that the file grows by about kPathValues·ln 10 numbers a
// decade at most.
constexpr Index kMaxPathDimension = 512;
constexpr int kPathRowsPerDecade = 20;
constexpr double kPathMove = 0.02;
constexpr double kPathValues = 20'000;

// Columns that were added after the first release come after rounds_paid_singly. The trace of a
// matrix game has no empty cell, as programs that were written for it may not expect one.
template <typename Cell>
std::string TraceLine(const Game& game, absl::string_view round, absl::string_view paid_singly,
                      Cell cell) {
  std::string line(round);
  for (size_t i = 0; i < kScores.size(); ++i) {
    if (i == kOriginalScores) absl::StrAppend(&line, ",", paid_singly);
    if (!game.is_function() && kScores[i].field == &TraceRow::column_mean_payoff) continue;
    absl::StrAppend(&line, ",", cell(kScores[i]));
  }
  return line;
}

// Where steps are counted, they are the last column of every table.
const char* HeaderEnd(const Scoreboard& board) {
  return board.rules().counts_steps ? ",step\n" : "\n";
}

std::string LineEnd(const Scoreboard& board, uint64_t round) {
  return board.rules().counts_steps ? absl::StrCat(",", StepsIn(round), "\n") : "\n";
}

// The row in which the match has ended is its last round.
std::string RecordsTable(const Records& records, const Scoreboard& board) {
  std::string text = "round";
  for (const std::string& name : records.names) absl::StrAppend(&text, ",", CsvText(name));
  text += HeaderEnd(board);
  for (const auto& [row, values] : records.rows) {
    if (board.round() == 0 || row > board.rules().NextRow(board.round() - 1)) break;
    if (row > board.round() && board.ended_early()) break;  // The learner played on past its end.
    const uint64_t round = std::min(row, board.round());
    absl::StrAppend(&text, round);
    for (size_t i = 0; i < records.names.size(); ++i) {
      text += ',';
      if (values.contains(i)) AppendExact(text, values.at(i)[board.rules().replica]);
    }
    text += LineEnd(board, round);
  }
  return text;
}

bool HasPath(const Scoreboard& board, Seat seat) {
  return board.game().sides[seat].set->dimension() <= kMaxPathDimension;
}

std::string PathHeader(const Scoreboard& board) {
  std::string header = "round";
  for (const Seat seat : kSeats) {
    const Index dimension = HasPath(board, seat) ? board.game().sides[seat].set->dimension() : 0;
    for (Index i = 0; i < dimension; ++i) absl::StrAppend(&header, ",", SeatName(seat), "_", i);
  }
  return header + HeaderEnd(board);
}

absl::StatusOr<std::string> RenderReport(const std::string& json, const Path& folder) {
  ASSIGN_OR_RETURN(const StoredResult result, StoredResult::Parse("result.json", json));
  return MatchReport(result, folder);
}

absl::StatusOr<Path> MakeNewFolder(const Game& game) {
  RETURN_IF_ERROR(MakeFolders("results"));
  const std::string stamp = absl::FormatTime("%Y%m%d-%H%M%S", absl::Now(), absl::LocalTimeZone());
  const std::string name = absl::StrCat("results/", stamp, "-", Slug(game.name));
  std::error_code error;
  for (int attempt = 1; !error; ++attempt) {
    Path folder = attempt == 1 ? name : absl::StrCat(name, "-", attempt);
    if (fs::create_directory(folder, error)) return folder;
  }
  return Invalid(name, ": cannot make the folder: ", error.message());
}

}  // namespace

Recorder::Recorder(Scoreboard& board, Path folder, bool made_folder, GrowingFile trace,
                   GrowingFile path)
    : board_(&board),
      folder_(std::move(folder)),
      made_folder_(made_folder),
      trace_file_(std::move(trace)),
      path_file_(std::move(path)),
      next_look_(board.rules().Unit()) {}

absl::StatusOr<Recorder> Recorder::Create(Scoreboard& board, const std::optional<Path>& folder) {
  const bool made_folder = !folder || !Exists(*folder);
  ASSIGN_OR_RETURN(const Path place, folder ? *folder : MakeNewFolder(board.game()));
  RETURN_IF_ERROR(MakeFolders(place));
  for (const char* name : kResultFiles) {
    if (Exists(place / name)) {
      return Invalid((place / name).string(),
                     " exists, and results are never overwritten; choose another --out");
    }
  }
  ASSIGN_OR_RETURN(GrowingFile trace, GrowingFile::Create(place / "trace.csv"));
  ASSIGN_OR_RETURN(GrowingFile path, GrowingFile::Create(place / "path.csv"));
  RETURN_IF_ERROR(trace.Append(TraceLine(board.game(), "round", "rounds_paid_singly",
                                         [](const Score& score) { return score.name; }) +
                               HeaderEnd(board)));
  RETURN_IF_ERROR(path.Append(PathHeader(board)));
  return Recorder(board, place, made_folder, std::move(trace), std::move(path));
}

void Recorder::Note() {
  const bool new_row = std::exchange(noted_, board_->trace().size()) < board_->trace().size();
  const uint64_t round = board_->round();
  const Rules& rules = board_->rules();
  const bool is_regular = new_row && (round >= next_regular_round_ || rules.checkpoints);
  if (is_regular) next_regular_round_ = rules.NextOf(kPathRowsPerDecade, round);
  // This round may have its row already, and a failed oracle takes rounds back.
  if (round <= last_path_round_) return;
  const bool due = board_->ending() || is_regular;
  if (due || round >= next_look()) NotePath(due);
}

void Recorder::NotePath(bool due) {
  PerSeat<Vector> point;
  for (const Seat seat : kSeats) {
    if (!HasPath(*board_, seat)) continue;
    point[seat] = board_->LatestMeanAction(seat);
    const Vector& last = last_path_point_[seat];
    due =
        due || last.size() == 0 || (point[seat] - last).lpNorm<1>() > kPathMove * last.lpNorm<1>();
  }
  const uint64_t unit = board_->rules().Unit();
  const uint64_t count = board_->round() / unit;
  const auto time = static_cast<double>(count);
  const auto values = static_cast<double>(point.row.size() + point.column.size() + 1);
  next_look_ =
      unit * (count + 1 +
              static_cast<uint64_t>(std::max(std::sqrt(time) / 2, time * values / kPathValues)));
  if (!due) return;
  last_path_round_ = board_->round();
  path_rounds_.push_back(last_path_round_);
  for (const Seat seat : kSeats) {
    path_values_.insert(path_values_.end(), point[seat].begin(), point[seat].end());
  }
  last_path_point_ = std::move(point);
}

absl::Status Recorder::Flush() {
  std::string lines;
  for (const TraceRow& row :
       absl::MakeSpan(board_->trace()).first(board_->final_rows()).subspan(written_)) {
    lines +=
        TraceLine(board_->game(), absl::StrCat(row.round), absl::StrCat(row.rounds_paid_singly),
                  [&](const Score& score) { return CsvNumber(row.*score.field); });
    lines += LineEnd(*board_, row.round);
  }
  RETURN_IF_ERROR(trace_file_.Append(lines));
  written_ = board_->final_rows();

  lines.clear();
  for (size_t i = 0; i < path_rounds_.size(); ++i) {
    const size_t width = path_values_.size() / path_rounds_.size();
    absl::StrAppend(&lines, path_rounds_[i]);
    for (const double value : absl::MakeSpan(path_values_).subspan(i * width, width)) {
      AppendExact(lines += ',', value);
    }
    lines += LineEnd(*board_, path_rounds_[i]);
  }
  RETURN_IF_ERROR(path_file_.Append(lines));
  path_rows_written_ += path_rounds_.size();
  path_rounds_.clear();
  path_values_.clear();
  return absl::OkStatus();
}

absl::Status Recorder::Finish(ResultMetadata metadata) {
  Note();
  RETURN_IF_ERROR(Flush());
  metadata.lines = {{"trace.csv", 1 + written_}, {"path.csv", 1 + path_rows_written_}};
  for (const Seat seat : kSeats) {
    const Records* records = metadata.records[seat];
    if (records == nullptr || records->names.empty()) continue;
    const std::string name = absl::StrCat(SeatName(seat), "_records.csv");
    const std::string table = RecordsTable(*records, *board_);
    RETURN_IF_ERROR(ReplaceFile(folder_ / name, table));
    metadata.lines[name] = std::ranges::count(table, '\n');
  }
  std::string json = ResultJson(*board_, metadata);
  // result.json comes last, so that it marks a complete folder. Without the page it still keeps the
  // scores, but does not call the match finished.
  const absl::StatusOr<std::string> page = RenderReport(json, folder_);
  absl::Status status = page.ok() ? ReplaceFile(folder_ / "report.html", *page) : page.status();
  if (!status.ok()) {
    board_->ReplaceEnding({Cause::kWriteFailed, std::string(status.message())});
    json = ResultJson(*board_, metadata);
  }
  status.Update(ReplaceFile(folder_ / "result.json", json));
  return status;
}

void Recorder::Discard() {
  std::error_code ignored;
  fs::remove(folder_ / "trace.csv", ignored);
  fs::remove(folder_ / "path.csv", ignored);
  if (!made_folder_) return;
  for (const Seat seat : kSeats) fs::remove(folder_ / kLogFiles[seat], ignored);
  fs::remove(folder_ / kPayoffLogFile, ignored);
  fs::remove(folder_, ignored);
}

}  // namespace saddle
