#include "saddle/server/results/recorder.h"

#include <array>
#include <ctime>
#include <utility>

#include "saddle/common/base/status_macros.h"
#include "saddle/server/results/folder.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

namespace fs = std::filesystem;

// path.csv leaves out a seat with more coordinates than this, and has about 20 rows a decade.
constexpr Index kMaxPathDimension = 512;
constexpr double kPathSpacing = 1.11;

bool HasPath(const Match& match, Seat seat) {
  return match.game().sides[seat].set->dimension() <= kMaxPathDimension;
}

absl::StatusOr<Path> MakeNewFolder(const Game& game) {
  RETURN_IF_ERROR(MakeFolders("results"));
  const std::time_t now = std::time(nullptr);
  std::tm local{};
  std::array<char, 32> stamp{};
  std::strftime(stamp.data(), stamp.size(), "%Y%m%d-%H%M%S", localtime_r(&now, &local));
  const std::string name = absl::StrCat("results/", stamp.data(), "-", Slug(game.name));
  std::error_code error;
  for (int attempt = 1; !error; ++attempt) {
    Path folder = attempt == 1 ? name : absl::StrCat(name, "-", attempt);
    if (fs::create_directory(folder, error)) return folder;
  }
  return Invalid(name, ": cannot make the folder: ", error.message());
}

}  // namespace

Recorder::Recorder(const Match& match, Path folder, bool made_folder, GrowingFile trace,
                   GrowingFile path)
    : match_(&match),
      folder_(std::move(folder)),
      made_folder_(made_folder),
      trace_file_(std::move(trace)),
      path_file_(std::move(path)),
      trace_lines_(absl::StrCat(kTraceHeader, "\n")),
      path_lines_("round") {
  for (const Seat seat : kSeats) {
    const Index dimension = HasPath(match, seat) ? match.game().sides[seat].set->dimension() : 0;
    for (Index i = 0; i < dimension; ++i) {
      absl::StrAppend(&path_lines_, ",", SeatName(seat), "_", i);
    }
  }
  path_lines_ += '\n';
}

absl::StatusOr<Recorder> Recorder::Create(const Match& match, const std::optional<Path>& folder) {
  std::error_code ignored;
  const bool made_folder = !folder || !fs::exists(*folder, ignored);
  ASSIGN_OR_RETURN(const Path place, folder ? *folder : MakeNewFolder(match.game()));
  RETURN_IF_ERROR(MakeFolders(place));
  for (const char* name : kResultFiles) {
    if (fs::exists(place / name, ignored)) {
      return Invalid((place / name).string(),
                     " exists, and results are never overwritten; choose another --out");
    }
  }
  ASSIGN_OR_RETURN(GrowingFile trace, GrowingFile::Create(place / "trace.csv"));
  ASSIGN_OR_RETURN(GrowingFile path, GrowingFile::Create(place / "path.csv"));
  Recorder recorder(match, place, made_folder, std::move(trace), std::move(path));
  RETURN_IF_ERROR(recorder.Flush());
  return recorder;
}

void Recorder::Note() {
  const std::vector<TraceRow>& trace = match_->trace();
  for (; noted_ < trace.size(); ++noted_) {
    const TraceRow& row = trace[noted_];
    absl::StrAppend(&trace_lines_, row.round, ",", Exact(row.gap), ",", Exact(row.mean_gap), ",",
                    Exact(row.value_lower), ",", Exact(row.value_upper), ",",
                    row.rounds_paid_singly, "\n");
  }
  if (trace.empty() || trace.back().round == last_path_round_) return;
  if (!match_->ending() && static_cast<double>(trace.back().round) <
                               kPathSpacing * static_cast<double>(last_path_round_)) {
    return;
  }
  last_path_round_ = trace.back().round;
  absl::StrAppend(&path_lines_, last_path_round_);
  for (const Seat seat : kSeats) {
    if (!HasPath(*match_, seat)) continue;
    for (const double coordinate : match_->mean_action(seat)) {
      absl::StrAppend(&path_lines_, ",", coordinate + 0.0);
    }
  }
  path_lines_ += '\n';
}

absl::Status Recorder::Flush() {
  RETURN_IF_ERROR(trace_file_.Append(trace_lines_));
  trace_lines_.clear();
  RETURN_IF_ERROR(path_file_.Append(path_lines_));
  path_lines_.clear();
  return absl::OkStatus();
}

absl::Status Recorder::Finish(const Circumstances& circumstances, Illustrator illustrate) {
  Note();
  RETURN_IF_ERROR(Flush());
  const std::string json = ResultJson(*match_, circumstances);
  // result.json comes last, so that it marks a complete folder, but it does not depend on the page.
  const absl::StatusOr<std::string> page = illustrate(json, folder_);
  absl::Status status = page.ok() ? ReplaceFile(folder_ / "report.html", *page) : page.status();
  status.Update(ReplaceFile(folder_ / "result.json", json));
  return status;
}

void Recorder::Discard() {
  std::error_code ignored;
  fs::remove(folder_ / "trace.csv", ignored);
  fs::remove(folder_ / "path.csv", ignored);
  if (!made_folder_) return;
  for (const Seat seat : kSeats) fs::remove(folder_ / kLogFiles[seat], ignored);
  fs::remove(folder_, ignored);
}

}  // namespace saddle
