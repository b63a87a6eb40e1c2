#include "saddle/server/host/host_matches.h"

#include <utility>

#include "saddle/common/base/status_macros.h"
#include "saddle/common/system/parallel.h"
#include "saddle/common/system/secrets.h"
#include "saddle/server/read/read_game.h"
#include "saddle/server/report/match_report.h"
#include "saddle/server/text/events.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

absl::StatusOr<std::string> Illustrate(const std::string& json, const Path& folder) {
  ASSIGN_OR_RETURN(const StoredResult result, StoredResult::Parse("result.json", json));
  return MatchReport(result, folder);
}

absl::StatusOr<std::vector<Replica>> ListReplicas(const HostOptions& options, uint64_t seed) {
  std::vector<Replica> replicas;
  if (options.replicas) {
    ASSIGN_OR_RETURN(const size_t count, ReadReplicas(*options.replicas));
    if (!options.out || !EndsAtOneRound(options.match)) {
      return Invalid("--replicas needs --out and --rounds, and no other way to stop");
    }
    for (size_t i = 0; i < count; ++i) {
      replicas.push_back({options.game, absl::StrCat(DeriveSeed(seed, absl::StrCat("replica ", i))),
                          Path(*options.out) / absl::StrCat(i)});
    }
    return replicas;
  }
  replicas.push_back({options.game, absl::StrCat(seed), options.out});
  replicas.insert(replicas.end(), options.others.begin(), options.others.end());
  return replicas;
}

}  // namespace

absl::StatusOr<std::unique_ptr<HostMatches>> HostMatches::Create(const HostOptions& options,
                                                                 double join_grace_seconds) {
  ASSIGN_OR_RETURN(const Rules shared, ReadRules(options.match));
  ASSIGN_OR_RETURN(const std::vector<Replica> replicas, ListReplicas(options, shared.seed));
  auto all = std::make_unique<HostMatches>();
  all->options_ = options.match;
  std::vector<Match*> matches;
  for (const Replica& replica : replicas) {
    MatchOptions own = options.match;
    own["seed"] = replica.seed;
    ASSIGN_OR_RETURN(Rules rules, ReadRules(own));
    rules.join_grace_seconds = join_grace_seconds;
    rules.replicas = replicas.size();
    rules.replica = matches.size();
    // Each reads its own, as a set's warm starts must not pass from one match to another.
    ASSIGN_OR_RETURN(Game game, ReadGame(replica.game, rules.raw));
    RETURN_IF_ERROR(CheckRules(rules, game));
    if (matches.empty()) {
      RETURN_IF_ERROR(CheckMemory(replicas.size(), ReplicaBytes(game)));
      for (const Message& note : game.notes) SayNote(note, "note");
    } else if (game.SetsDigest() != all->first().game().SetsDigest()) {
      return Invalid(replica.game, ": its sets are not those of ", options.game);
    }
    AddDefaultStops(options.match, game.spread, rules);
    matches.push_back(&all->members_.emplace_back(replica, std::move(game), rules).match);
  }
  all->group_.emplace(std::move(matches), /*may_shrink=*/!options.others.empty());
  return all;
}

absl::Status HostMatches::Open() {
  for (Member& member : members_) {
    absl::StatusOr<Recorder> recorder = Recorder::Create(member.match, member.replica.out);
    if (!recorder.ok()) {
      Discard();
      return recorder.status();
    }
    member.recorder = *std::move(recorder);
  }
  return absl::OkStatus();
}

void HostMatches::Note() {
  while (members_.size() > group().size()) {
    members_.back().recorder.value().Discard();
    members_.pop_back();
  }
  const Match& last = members_.back().match;  // It is the last to play each round.
  if (last.round() < next_look_ && last.trace().size() == rows_) return;
  rows_ = last.trace().size();
  next_look_ = kNever;
  for (Member& member : members_) {
    member.recorder.value().Note();
    next_look_ = std::min(next_look_, member.recorder.value().next_look());
  }
}

absl::Status HostMatches::ForEach(absl::FunctionRef<absl::Status(Member&)> write) {
  std::vector<absl::Status> written(members_.size());
  InParallel(members_.size(), [&](size_t i) { written[i] = write(members_[i]); });
  for (const absl::Status& status : written) RETURN_IF_ERROR(status);
  return absl::OkStatus();
}

absl::Status HostMatches::Flush() {
  return ForEach([](Member& member) { return member.recorder.value().Flush(); });
}

absl::Status HostMatches::Finish(const Circumstances& circumstances, Arguments arguments) {
  Note();
  return ForEach([&](Member& member) {
    MatchOptions options = options_;
    options["seed"] = member.replica.seed;
    Circumstances own = circumstances;
    own.command = "saddle " + ShellLine(arguments(member.replica.game, options));
    return member.recorder.value().Finish(own, Illustrate);
  });
}

void HostMatches::Discard() {
  for (Member& member : members_) {
    if (member.recorder) member.recorder->Discard();
  }
}

}  // namespace saddle
