#include "saddle/server/sweep/sweep_index.h"

#include <fcntl.h>

#include <set>

#include "absl/strings/strip.h"
#include "saddle/common/base/status.h"
#include "saddle/common/system/secrets.h"
#include "saddle/server/match/ending.h"
#include "saddle/server/read/read_game.h"
#include "saddle/server/results/comparison.h"
#include "saddle/server/run/named_files.h"
#include "saddle/server/sweep/summary_table.h"
#include "saddle/server/text/events.h"

namespace saddle {

namespace fs = std::filesystem;

absl::StatusOr<std::unique_ptr<SweepIndex>> SweepIndex::Create(const SweepPlan& plan,
                                                               const Path& folder) {
  ASSIGN_OR_RETURN(InputRecords records, InputRecords::Create(plan, folder));
  auto index = std::make_unique<SweepIndex>(plan, folder, std::move(records));
  for (const SweepPlan::GameEntry& entry : plan.games) {
    const absl::StatusOr<Game> game = ReadGame(plan.folder / entry.file);
    GameFacts& facts = index->games_[&entry];
    for (size_t match = 0; !game.ok() && match < plan.size(); ++match) {
      if (&plan.GameOf(match) == &entry && Exists(index->Folder(plan[match]) / "trace.csv"))
        return game.status();
    }
    if (!game.ok()) continue;
    facts = {game->digest, game->digest, game->SetsDigest(), GroupMemory(*game)};
    facts.matrix_file = game->matrix_file;
    if (entry.command) facts.digest = DigestFunctionGame(game->digest, *entry.command, plan.folder);
    // A group has one payoff program.
    if (game->is_function() || entry.command) facts.likeness = "function " + entry.name;
    for (const Message& note : game->notes) SayNote(note, "note");
  }
  return index;
}

// Takes the heading off the record. An earlier release's has the digest with the payoff program's.
std::optional<Message> SweepIndex::CheckHeading(const SweepPlan::Job& job,
                                                absl::string_view& record) const {
  if (record.empty()) return MessageAt({}, "inputs.txt is missing");
  if (!absl::ConsumePrefix(&record, CommandLineOf(job)))
    return MessageAt({}, "the options have changed");
  const GameFacts& facts = games_.at(job.game);
  for (const std::string& digest : {facts.file_digest, facts.digest}) {
    if (absl::ConsumePrefix(&record, absl::StrCat(job.game->file, " ", digest, "\n")))
      return std::nullopt;
  }
  return MessageAt({job.game->name});
}

absl::StatusOr<SweepIndex::State> SweepIndex::Check(const SweepPlan::Job& job,
                                                    bool takes_any_version) {
  const auto outdated = [](const auto&... parts) {
    return State{.outdated = MessageAt({}, parts...)};
  };
  absl::StatusOr<StoredResult> result = StoredResult::Read(Folder(job));
  if (!result.ok()) {  // NFS remembers that a file was missing until its folder is opened.
    for (const Path& folder : {folder_, Folder(job)})
      const Descriptor opened(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    result = StoredResult::Read(Folder(job));
  }
  if (!result.ok())
    return Exists(Folder(job) / "result.json") ? outdated("result.json cannot be read") : State();
  const std::string record = ReadFile(RecordFile(job)).value_or("");
  absl::string_view sections = record;
  if (auto change = CheckHeading(job, sections)) return State{.outdated = std::move(change)};
  // The match read its game later than the sweep did.
  if (!job.game->command && result->game_digest != games_.at(job.game).digest)
    return State{.outdated = MessageAt({job.game->name})};
  if (result->version != SADDLE_VERSION && !takes_any_version)
    return outdated("Saddle's version has changed from ", result->version, " to " SADDLE_VERSION);
  InputRecords::Verdict verdict = records_.Check(job, sections);
  if (verdict.missing) {
    return Invalid(*verdict.missing, " is missing, but a command names it, and ", job.folder,
                   " was made with it. Restore it, or choose another folder for the results");
  }
  if (verdict.change) return State{.outdated = std::move(verdict.change)};
  if (const absl::Status tables = result->CheckTables(Folder(job)); !tables.ok())
    return outdated(tables.message());
  absl::StatusOr<std::vector<TraceRow>> trace = result->CountedTrace(Folder(job));
  if (!trace.ok()) return outdated("trace.csv cannot be read");
  result->game_digest = games_.at(job.game).digest;
  return State{*std::move(result), *std::move(trace), std::nullopt, std::move(verdict.unknown)};
}

// Each match has one byte of a file. A file system that has no locks is no error.
bool SweepIndex::Lock(const SweepPlan::Job& job, short kind) {
  if (claims_.get() < 0)
    claims_ = Descriptor(open((folder_ / ".claims").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
  struct flock range{};
  range.l_type = kind;
  range.l_start = static_cast<off_t>(DeriveSeed(0, job.folder) >> 2);
  range.l_len = 1;
  return fcntl(claims_.get(), F_OFD_SETLK, &range) == 0 || (errno != EAGAIN && errno != EACCES);
}

bool SweepIndex::Claim(const SweepPlan::Job& job) { return Lock(job, F_WRLCK); }

void SweepIndex::Release(const SweepPlan::Job& job) { Lock(job, F_UNLCK); }

absl::Status SweepIndex::Prepare(const SweepPlan::Job& job, const std::string& sections) {
  const Path folder = Folder(job);
  std::error_code error;
  const auto is_result = [&](const Path& file) { return file != RecordFile(job); };
  if (std::ranges::any_of(fs::directory_iterator(folder, error), is_result)) {
    if (mark_.empty()) mark_ = absl::StrCat(kOutdatedMark, FreshSeed());
    if (Exists(folder_ / "summary.csv") && !Exists(folder_ / mark_))
      RETURN_IF_ERROR(ReplaceFile(folder_ / mark_, ""));
    RETURN_IF_ERROR(MoveAside(folder, folder_ / "superseded" / job.folder));
  }
  RETURN_IF_ERROR(MakeFolders(folder));
  return Record(job, sections);
}

absl::Status SweepIndex::Record(const SweepPlan::Job& job, const std::string& sections) const {
  return ReplaceFile(RecordFile(job),
                     absl::StrCat(CommandLineOf(job), job.game->file, " ",
                                  games_.at(job.game).file_digest, "\n", sections));
}

absl::Status SweepIndex::NoteFailure(const SweepPlan::Job& job, const std::string& reason,
                                     const std::string& output) const {
  return ReplaceFile(Folder(job) / "error.txt", absl::StrCat(reason, "\n\n", output));
}

bool SweepIndex::HasPresentVersion() const {
  for (size_t index = 0; index < plan_.size(); ++index) {
    const absl::StatusOr<StoredResult> result = StoredResult::Read(Folder(plan_[index]));
    if (result.ok() && result->version == SADDLE_VERSION) return true;
  }
  return false;
}

StoredResult SweepIndex::Missing(const SweepPlan::Job& job, const State& state) const {
  if (state.outdated) return StoredResult::Missing("pending", CauseInWords(*state.outdated));
  const std::string record = ReadFile(RecordFile(job)).value_or("");
  absl::string_view rest = record;
  const std::string error =
      CheckHeading(job, rest) ? "" : ReadFile(Folder(job) / "error.txt").value_or("");
  return StoredResult::Missing(error.empty() ? "pending" : "failed",
                               error.substr(0, error.find('\n')));
}

absl::StatusOr<SweepIndex::Gathered> SweepIndex::Gather(const std::string& command,
                                                        bool keeps_old) {
  const std::vector<Path> marks = OutdatedMarks(folder_);
  const bool takes_any_version = keeps_old && !HasPresentVersion();
  records_.Refresh();
  SummaryTable summary(plan_);
  Comparison comparison;
  Gathered gathered;
  Repeats repeats;
  std::set<std::string> causes;
  std::string left_out;
  std::error_code ignored;
  std::set<Path> others(fs::directory_iterator(folder_, ignored), {});
  for (size_t index = 0; index < plan_.size(); ++index) {
    const SweepPlan::Job job = plan_[index];
    others.erase(Folder(job));
    ASSIGN_OR_RETURN(State state, Check(job, takes_any_version));
    const StoredResult result = state.result ? *std::move(state.result) : Missing(job, state);
    if (state.result) {
      comparison.Add(Folder(job), result, state.trace);
      repeats.Add(job, result, state.trace);
    } else {
      comparison.List(Folder(job), result);
    }
    if (result.status == "finished") ++gathered.finished;
    if (result.diverged) ++gathered.diverged;
    if (result.is_rescaled) ++gathered.rescaled;
    if (!result.caveat.empty()) ++gathered.with_caveat;
    if (state.outdated) absl::StrAppend(&left_out, job.folder, "\n");
    if (state.outdated && causes.insert(result.reason).second)
      Warn(absl::StrCat(result.reason, ", so ", job.folder, " is out of date and left out"));
    if (gathered.status == kExitFinished) gathered.status = ExitStatusOfEnding(result.ending);
    summary.Add(job, result);
  }
  for (const std::string& note : repeats.Notes()) Warn(note);
  std::erase_if(others, [](const Path& other) { return !Exists(other / "result.json"); });
  if (!others.empty()) {
    Warn(absl::StrCat("the folder has ", others.size(), " more from an earlier sweep, such as ",
                      others.begin()->filename().string(),
                      ". These matches are kept, but left out of the summary until a sweep lists "
                      "their games, players and seeds again"));
  }
  for (const Path& other : others) absl::StrAppend(&left_out, other.filename().string(), "\n");
  // Files of these names may be the user's own.
  const bool is_sweeps = ReadFile(folder_ / "summary.csv").value_or("").starts_with("folder,game,");
  for (const char* name : {"summary.csv", "report.html"}) {
    if (is_sweeps || !Exists(folder_ / name)) continue;
    RETURN_IF_ERROR(MoveAside(folder_ / name, folder_ / "superseded" / name));
    Inform(
        absl::StrCat((folder_ / name).string(), " was in the way, and has moved to superseded/"));
  }
  RETURN_IF_ERROR(ReplaceFile(folder_ / kLeftOutFile, left_out));
  RETURN_IF_ERROR(ReplaceFile(folder_ / "summary.csv", summary.text()));
  RETURN_IF_ERROR(ReplaceFile(folder_ / "report.html", comparison.Render(plan_.name, command)));
  for (const Path& mark : marks) fs::remove(mark, ignored);
  return gathered;
}

}  // namespace saddle
