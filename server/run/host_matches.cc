#include "saddle/server/run/host_matches.h"

#include <exception>
#include <utility>

#include "saddle/common/base/status.h"
#include "saddle/common/system/processors.h"
#include "saddle/common/system/secrets.h"
#include "saddle/server/read/read_game.h"
#include "saddle/server/run/group_memory.h"
#include "saddle/server/run/local_players.h"
#include "saddle/server/run/named_files.h"
#include "saddle/server/text/events.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

absl::StatusOr<std::vector<Replica>> ListReplicas(const HostOptions& options, uint64_t seed) {
  std::vector<Replica> replicas;
  if (options.replicas) {
    ASSIGN_OR_RETURN(const size_t count,
                     ReadCountOption("replicas", *options.replicas, kMaxReplicas));
    if (!options.out || !SuitsReplicas(options.match)) {
      return Invalid(
          "--replicas needs --out, and --rounds, --steps or --until-gap, and takes no "
          "--time-limit");
    }
    for (size_t i = 0; i < count; ++i) {
      replicas.push_back({options.game, absl::StrCat(DeriveSeed(seed, absl::StrCat("replica ", i))),
                          Path(*options.out) / absl::StrCat(i)});
    }
    return replicas;
  }
  if (!options.listed.empty()) return options.listed;
  replicas.push_back({options.game, absl::StrCat(seed), options.out});
  return replicas;
}

}  // namespace

absl::StatusOr<std::unique_ptr<HostMatches>> HostMatches::Create(const HostOptions& options,
                                                                 PayoffProgram& program) {
  ASSIGN_OR_RETURN(const Rules shared, ReadRules(options.match));
  auto all = std::make_unique<HostMatches>();
  all->options_ = options;
  ASSIGN_OR_RETURN(all->replicas_, ListReplicas(options, shared.seed));
  std::vector<Match::Replica> replicas;
  for (const Replica& replica : all->replicas_) {
    MatchOptions own = options.match;
    own["seed"] = replica.seed;
    ASSIGN_OR_RETURN(Rules rules, ReadRules(own));
    ASSIGN_OR_RETURN(const Game* game, all->GameOf(replica, rules));
    RETURN_IF_ERROR(FitRules(rules, *game));
    AddDefaultStops(options.match, *game, rules);
    replicas.push_back({game, rules});
  }
  all->match_.emplace(replicas, &program);
  return all;
}

absl::Status HostMatches::CheckPayoffProgram(const Game& game) const {
  if (game.is_function() == (options_.payoff_command || options_.payoff_listen))
    return absl::OkStatus();
  if (!game.is_function())
    return Invalid("a payoff program was given, but this game has no payoff = \"function\"");
  return Invalid(
      "the payoff is a function, and no program was given to compute it. Use --payoff-command, "
      "{file = ..., command = ...} in a plan, SADDLE_PAYOFF_IMAGE under Compose, or "
      "saddle.Game(function, ...) in Python");
}

// Neighbours with the same file share its game, or at least its matrix.
absl::StatusOr<const Game*> HostMatches::GameOf(const Replica& replica, const Rules& rules) {
  const bool is_repeat = std::exchange(last_file_, replica.game) == replica.game && !games_.empty();
  if (is_repeat && !games_.back().HasWarmStarts()) return &games_.back();
  ASSIGN_OR_RETURN(Game game, ReadGame(replica.game, rules.raw));
  RETURN_IF_ERROR(At(Place{replica.game}, CheckPayoffProgram(game)));
  if (options_.payoff_command)
    game.digest = DigestFunctionGame(game.digest, *options_.payoff_command, ".");
  if (games_.empty()) {
    const bool shares =
        std::ranges::count(replicas_, replica.game, &Replica::game) == std::ssize(replicas_);
    RETURN_IF_ERROR(
        CheckMemory(replicas_.size(), GroupMemory(game).PerReplica(shares, options_.has_built_in)));
    if (rules.counts_steps && !GroupMemory(game).FitsMessages(replicas_.size(), true)) {
      return At(Option("replicas"),
                Invalid("the answer to a step of so many replicas would exceed 4 MiB; take fewer"));
    }
    for (const Message& note : game.notes) SayNote(note, "note");
  } else if (game.SetsDigest() != games_.front().SetsDigest()) {
    return Invalid(replica.game, ": its sets are not those of ", replicas_.front().game);
  }
  if (is_repeat && game.digest == games_.back().digest) game.rewards = games_.back().rewards;
  return &games_.emplace_back(std::move(game));
}

Path HostMatches::NewLog(const char* name) const {
  if (recorders_.empty()) return {};
  Path log = folder() / name;
  if (Exists(log)) MoveAside(log, folder() / "superseded" / name).IgnoreError();
  return log;
}

absl::StatusOr<Secrets> HostMatches::ListSecrets() const {
  ASSIGN_OR_RETURN(Secrets secrets, Secrets::Inherit());
  for (const Replica& replica : replicas_) secrets.Add(replica.game);
  for (const Game& game : games_) {
    if (!game.matrix_file.empty()) secrets.Add(game.matrix_file);
  }
  if (options_.payoff_command) secrets.AddPayoffProgram(*options_.payoff_command);
  for (const Recorder& recorder : recorders_) secrets.AddResults(recorder.folder());
  if (options_.listed.empty()) secrets.AddResults(options_.out.value_or("results"));
  return secrets;
}

absl::Status HostMatches::Open() {
  for (size_t i = 0; i < replicas_.size(); ++i) {
    if (!options_.listed.empty() && replicas_[i].out == kUnwritten) continue;
    ASSIGN_OR_RETURN(Recorder recorder, Recorder::Create(match().boards()[i], replicas_[i].out));
    recorders_.push_back(std::move(recorder));
  }
  return absl::OkStatus();
}

void HostMatches::Note() {
  if (std::exchange(live_, match().live()) == match().live() && match().round() < next_look_)
    return;
  next_look_ = match().next_row();
  for (Recorder& recorder : recorders_) {
    recorder.Note();
    next_look_ = std::min(next_look_, recorder.next_look());
  }
}

absl::Status HostMatches::ForEach(absl::FunctionRef<absl::Status(size_t)> write) {
  std::vector<absl::Status> written(recorders_.size());
  InParallel(written.size(), [&](size_t i) { written[i] = write(i); });
  for (const absl::Status& status : written) RETURN_IF_ERROR(status);
  return absl::OkStatus();
}

absl::Status HostMatches::Flush() {
  if (std::ranges::none_of(recorders_, &Recorder::has_news)) return absl::OkStatus();
  return ForEach([&](size_t i) { return recorders_[i].Flush(); });
}

absl::Status HostMatches::Finish(const ResultMetadata& metadata,
                                 const std::vector<std::string>& arguments) {
  is_recorded_ = true;
  return ForEach([&](size_t i) {
    const Scoreboard& board = recorders_[i].board();
    const Replica& replica = replicas_[board.rules().replica];
    MatchOptions options = options_.match;
    options["seed"] = replica.seed;
    // The clock would end it elsewhere the next time.
    if (const uint64_t length = board.round() / board.rules().Unit();
        length > 0 && board.ending().value().cause == Cause::kTime) {
      options.erase("time-limit");
      options[board.rules().counts_steps ? "steps" : "rounds"] = absl::StrCat(length);
    }
    ResultMetadata own = metadata;
    std::vector<std::string> words = arguments;
    words[1] = AsArgument(replica.game);
    std::ranges::copy(ToArguments(options), std::back_inserter(words));
    own.command = "saddle " + ShellLine(words);
    return recorders_[i].Finish(own);
  });
}

HostMatches::~HostMatches() {
  if (is_recorded_ || std::uncaught_exceptions() > 0) return;
  for (Recorder& recorder : recorders_) recorder.Discard();
}

}  // namespace saddle
