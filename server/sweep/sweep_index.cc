#include "saddle/server/sweep/sweep_index.h"

#include <unistd.h>

#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "saddle/common/base/status_macros.h"
#include "saddle/common/system/secrets.h"
#include "saddle/server/process/scripts.h"
#include "saddle/server/read/read_game.h"
#include "saddle/server/report/comparison.h"
#include "saddle/server/results/folder.h"
#include "saddle/server/sweep/repeats.h"
#include "saddle/server/sweep/summary_table.h"
#include "saddle/server/text/events.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

namespace fs = std::filesystem;

std::string ScriptLines(const std::string& command, const Path& folder) {
  std::string lines;
  for (const auto& [path, digest] : DigestScripts(command, folder))
    absl::StrAppend(&lines, path, " ", digest, "\n");
  return lines;
}

std::string CommandLine(const SweepPlan::Job& job) {
  return absl::StrCat("saddle ", ShellLine(job.Arguments()), "\n");
}

}  // namespace

SweepIndex::SweepIndex(const SweepPlan& plan, Path folder)
    : plan_(plan), folder_(std::move(folder)) {
  for (const SweepPlan::GameEntry& entry : plan.games) {
    const absl::StatusOr<Game> game = ReadGame(plan.folder / entry.file);
    GameFacts& facts = games_[&entry];
    if (!game.ok()) continue;
    facts = {game->digest, game->SetsDigest(), GroupMemory(*game)};
    if (entry.command) facts.digest = DigestFunctionGame(game->digest, *entry.command, plan.folder);
    // A group has one payoff program.
    if (game->is_function() || entry.command) facts.group = "function " + entry.name;
    for (const Message& note : game->notes) SayNote(note, "note");
  }
  for (const SweepPlan::Pairing& pairing : plan.pairings) {
    for (const Seat seat : kSeats) {
      const std::string command = pairing.players[seat].command.value_or("");
      if (!command_digests_.contains(command)) {
        command_digests_[command] = ScriptLines(command, plan.folder);
      }
    }
  }
}

std::string SweepIndex::Inputs(const SweepPlan::Job& job) const {
  std::string text =
      absl::StrCat(CommandLine(job), job.game->file, " ", Facts(job.game).digest, "\n");
  for (const Seat seat : kSeats) {
    text += command_digests_.at(job.pairing->players[seat].command.value_or(""));
  }
  return text;
}

bool SweepIndex::IsCurrent(const SweepPlan::Job& job) const {
  return ReadFile(Folder(job) / "inputs.txt").value_or("") == Inputs(job);
}

std::optional<SweepIndex::StoredMatch> SweepIndex::Read(const SweepPlan::Job& job) const {
  if (!IsCurrent(job)) return std::nullopt;
  absl::StatusOr<StoredResult> result = StoredResult::Read(Folder(job));
  if (!result.ok() || result->game_digest != Facts(job.game).digest) return std::nullopt;
  if (!result->CheckTables(Folder(job)).ok()) return std::nullopt;
  absl::StatusOr<std::vector<TraceRow>> trace = result->CountedTrace(Folder(job));
  if (!trace.ok()) return std::nullopt;
  return StoredMatch{*std::move(result), *std::move(trace)};
}

std::optional<Message> SweepIndex::WhyPlayAgain(const SweepPlan::Job& job) const {
  const absl::StatusOr<StoredResult> old = StoredResult::Read(Folder(job));
  if (std::error_code ignored; !old.ok() && fs::exists(Folder(job) / "result.json", ignored))
    return MessageAt({}, "result.json cannot be read");
  if (!old.ok() || old->status != "finished") return std::nullopt;
  const std::string stored = ReadFile(Folder(job) / "inputs.txt").value_or("");
  if (stored.empty()) return MessageAt({}, "inputs.txt is missing");
  if (old->game_digest != Facts(job.game).digest) return MessageAt({job.game->name});
  if (!stored.starts_with(CommandLine(job))) return MessageAt({}, "the options have changed");
  for (const Seat seat : kSeats) {
    const std::string& digests =
        command_digests_.at(job.pairing->players[seat].command.value_or(""));
    for (const absl::string_view line : absl::StrSplit(digests, '\n', absl::SkipEmpty())) {
      if (!absl::StrContains(stored, line))
        return MessageAt({std::string(line.substr(0, line.rfind(' ')))});
    }
  }
  if (!IsCurrent(job)) return MessageAt({}, "a player's script is missing");
  const absl::Status tables = old->CheckTables(Folder(job));
  return MessageAt({}, tables.ok() ? "trace.csv cannot be read" : tables.message());
}

bool SweepIndex::IsFinished(const SweepPlan::Job& job) const {
  const std::optional<StoredMatch> stored = Read(job);
  return stored && stored->result.status == "finished";
}

absl::Status SweepIndex::Prepare(const SweepPlan::Job& job) const {
  const Path folder = Folder(job);
  std::error_code error;
  if (const absl::StatusOr<StoredResult> old = StoredResult::Read(folder);
      old.ok() && old->status == "finished") {
    RETURN_IF_ERROR(MakeFolders(folder_ / "superseded"));
    Path shelf;
    for (int copy = 1; shelf.empty() || fs::exists(shelf, error); ++copy) {
      shelf = folder_ / "superseded" / absl::StrCat(job.folder, "~", copy);
    }
    fs::rename(folder, shelf, error);
    if (error) {
      return absl::DataLossError(absl::StrCat(
          folder.string(), ": cannot move the earlier results aside: ", error.message()));
    }
  }
  RETURN_IF_ERROR(MakeFolders(folder));
  for (const char* name : kResultFiles) fs::remove(folder / name, error);
  for (const char* name : {kLogFiles.row, kLogFiles.column, kPayoffLogFile, "error.txt"})
    fs::remove(folder / name, error);
  return ReplaceFile(folder / "inputs.txt", Inputs(job));
}

absl::Status SweepIndex::NoteFailure(const SweepPlan::Job& job, const std::string& reason,
                                     const std::string& output) const {
  return ReplaceFile(Folder(job) / "error.txt", absl::StrCat(reason, "\n\n", output));
}

absl::StatusOr<SweepIndex::Gathered> SweepIndex::Gather(const std::string& command) const {
  SummaryTable summary(plan_);
  Comparison comparison;
  Gathered gathered;
  Repeats repeats;
  for (size_t index = 0; index < plan_.size(); ++index) {
    const SweepPlan::Job job = plan_[index];
    const std::optional<StoredMatch> stored = Read(job);
    StoredResult result = stored ? stored->result : StoredResult();
    if (stored) {
      comparison.Add(Folder(job), result, stored->trace);
      repeats.Add(job, result, stored->trace);
    } else {
      const std::string error =
          IsCurrent(job) ? ReadFile(Folder(job) / "error.txt").value_or("") : "";
      result.status = error.empty() ? "pending" : "failed";
      result.reason = error.substr(0, error.find('\n'));
      comparison.AddMissing(Folder(job), result.status, result.reason);
    }
    if (result.status == "finished") ++gathered.finished;
    if (result.shift != 0 || result.scale != 1) ++gathered.rescaled;
    if (!result.caveat.empty()) ++gathered.with_caveat;
    summary.Add(job, result, stored.has_value());
  }
  for (const std::string& note : repeats.Notes()) Warn(note);
  RETURN_IF_ERROR(ReplaceFile(folder_ / "summary.csv", summary.text()));
  RETURN_IF_ERROR(ReplaceFile(folder_ / "report.html", comparison.Render(plan_.name, command)));
  return gathered;
}

}  // namespace saddle
