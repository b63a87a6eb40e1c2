#include "saddle/server/host/host.h"

#include <iostream>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "saddle/common/base/exit_status.h"
#include "saddle/common/base/status_macros.h"
#include "saddle/common/base/strings.h"
#include "saddle/server/process/interrupts.h"
#include "saddle/server/read/read_game.h"
#include "saddle/server/report/match_report.h"
#include "saddle/server/results/folder.h"
#include "saddle/server/results/recorder.h"
#include "saddle/server/results/summary.h"
#include "saddle/server/text/format.h"
#include "saddle/server/text/status_line.h"

namespace saddle {
namespace {

absl::StatusOr<std::string> Illustrate(const std::string& json, const Path& folder) {
  ASSIGN_OR_RETURN(const StoredResult result, StoredResult::Parse("result.json", json));
  return MatchReport(result, folder);
}

// What the two commands share: a match, its referee and its folder.
class Host {
 public:
  static absl::StatusOr<std::unique_ptr<Host>> Create(const HostOptions& options,
                                                      const Transport::Options& listening,
                                                      double join_grace_seconds = 0) {
    ASSIGN_OR_RETURN(Rules rules, ReadRules(options.match));
    rules.join_grace_seconds = join_grace_seconds;
    ASSIGN_OR_RETURN(Game game, ReadGame(options.game));
    for (const std::string& note : game.notes) std::cerr << "saddle: note: " << note << "\n";
    AddDefaultStops(options.match, game.scale, rules);
    CatchInterrupts();
    ASSIGN_OR_RETURN(auto transport, Transport::Listen(listening));
    auto host = std::make_unique<Host>(options, std::move(game), rules, std::move(transport));
    ASSIGN_OR_RETURN(host->recorder_, Recorder::Create(host->match_, options.out));
    return host;
  }

  Host(HostOptions options, Game game, const Rules& rules, std::unique_ptr<Transport> transport)
      : options_(std::move(options)),
        game_(std::move(game)),
        match_(game_, rules),
        transport_(std::move(transport)),
        referee_(match_, *transport_) {}

  Match& match() { return match_; }
  Referee& referee() { return referee_; }
  const Path& folder() { return recorder().folder(); }
  const Transport& transport() const { return *transport_; }

  void Serve(const LocalPlayers* players) {
    constexpr auto kChoreInterval = std::chrono::milliseconds(10);
    const Clock::time_point start = Clock::now();
    Clock::time_point next_chores = start;
    StatusLine progress;
    referee_.Serve([&](Clock::time_point now) {
      recorder().Note();
      if (now < next_chores) return;
      next_chores = now + kChoreInterval;
      if (Interrupted()) match_.End({Cause::kSignal, "a signal stopped the match"});
      if (const absl::Status status = recorder().Flush(); !status.ok()) {
        match_.End({Cause::kWriteFailed, std::string(status.message())});
      }
      if (players != nullptr) players->Watch(match_);
      if (progress.Due()) progress.Show(Progress());
    });
    progress.Clear();
    seconds_ = Seconds(Clock::now() - start).count();
  }

  // The options that play this match again.
  MatchOptions WithSeed() const {
    MatchOptions options = options_.match;
    options["seed"] = absl::StrCat(match_.rules().seed);
    return options;
  }

  // What a player called itself, if anything.
  std::string PlayerName(Seat seat, const std::string& fallback) const {
    const std::string name = referee_.player_name(seat).value_or("");
    return name.empty() ? fallback : name;
  }

  // Comes before the players are seen off, which may take a while.
  absl::StatusOr<int> Record(const std::vector<std::string>& arguments,
                             const PerSeat<std::string>& names) {
    const Circumstances circumstances{names, "saddle " + ShellLine(arguments), seconds_};
    const absl::Status written = recorder().Finish(circumstances, Illustrate);
    std::cout << Summarize(match_, circumstances) << std::flush;
    RETURN_IF_ERROR(written);
    std::cout << "results: " << recorder().folder().string() << "\n" << std::flush;
    if (const auto caveat = Caveat(match_)) std::cerr << "saddle: note: " << *caveat << "\n";
    const Ending& ending = match_.ending().value();
    if (ending.ExitStatus() != kExitFinished) {
      std::cerr << "saddle: " << Printable(ending.reason, 1000) << "\n";
    }
    return ending.ExitStatus();
  }

  // For an error that comes before any play.
  absl::Status Abandon(absl::Status status) {
    recorder().Discard();
    return status;
  }

 private:
  Recorder& recorder() { return recorder_.value(); }

  std::string Progress() const {
    for (const Seat seat : kSeats) {
      if (match_.trace().empty() && match_.WaitsFor(seat)) {
        const std::string set_up = referee_.set_up(seat).value_or("");
        return absl::StrCat("waiting for the ", SeatName(seat), " player",
                            set_up.empty() ? "" : ": ", set_up);
      }
    }
    const TraceRow last = match_.trace().empty() ? TraceRow() : match_.trace().back();
    const Score& headline = match_.Headline();
    return absl::StrFormat(
        "round %s   gap of the %s %.3g, of the time average %.3g", ShowRounds(match_.round()),
        &headline == &kGap ? "last iterate" : "strategies", last.*headline.field, last.average_gap);
  }

  HostOptions options_;
  Game game_;
  Match match_;
  std::unique_ptr<Transport> transport_;
  Referee referee_;
  std::optional<Recorder> recorder_;
  double seconds_ = 0;
};

std::string Label(Seat seat) { return absl::StrFormat("%-6s | ", SeatName(seat)); }

// A built-in player that exits with the status for wrong input has refused its learner or its set.
// That is the caller's mistake, and no forfeit.
absl::Status CheckRefusal(const Match& match, const PerSeat<PlayerChoice>& choices,
                          const LocalPlayers& players) {
  const std::optional<Seat> seat = match.ending().value().forfeited;
  if (!seat || choices[*seat].command || match.round() > 0) return absl::OkStatus();
  const std::optional<Process::Exit> exit = players[*seat].Wait();
  if (!exit || exit->by_signal || exit->code != kExitWrongInput) return absl::OkStatus();
  const std::string output = players[*seat].output().Tail();
  return Invalid("--", SeatName(*seat), ": ",
                 absl::StripPrefix(absl::StripAsciiWhitespace(output), "saddle-player: "));
}

absl::StatusOr<std::optional<TlsIdentity>> ReadTls(const RefereeOptions& options) {
  if (!options.tls_certificate || !options.tls_key) return std::nullopt;
  TlsIdentity identity;
  ASSIGN_OR_RETURN(identity.certificate_chain, ReadFile(*options.tls_certificate));
  ASSIGN_OR_RETURN(identity.private_key, ReadFile(*options.tls_key));
  return identity;
}

// The tokens come last, so whoever sees one can read its seed too.
absl::Status WriteSecrets(const Path& folder, const Referee& referee, const Rules& rules) {
  RETURN_IF_ERROR(MakeFolders(folder));
  const auto write = [&](Seat seat, const char* extension, const std::string& secret) {
    return ReplaceFile(folder / absl::StrCat(SeatName(seat), extension), secret, Audience::kOwner);
  };
  for (const Seat seat : kSeats) {
    RETURN_IF_ERROR(write(seat, ".seed", absl::StrCat(PlayerSeed(rules, seat))));
  }
  for (const Seat seat : kSeats) RETURN_IF_ERROR(write(seat, ".token", referee.tokens()[seat]));
  return absl::OkStatus();
}

// A slow player may have answers to work through before it reaches End, and one that has just lost
// its connection may be about to return.
void SeeOffRemotePlayers(Referee& referee, const Match& match) {
  const int interrupts = Interrupts();
  referee.SeeOff([&](Seconds waited) {
    return Interrupts() == interrupts && std::ranges::any_of(kSeats, [&](Seat seat) {
             const bool reading =
                 referee.IsConnected(seat) && seat != match.ending().value().forfeited;
             return (referee.IsConnected(seat) || !referee.IsSeenOff(seat)) &&
                    waited.count() < (reading ? match.rules().timeout_seconds : 0.6);
           });
  });
}

}  // namespace

absl::StatusOr<int> RunMatch(const HostOptions& options, const PerSeat<PlayerChoice>& players) {
  const Orphanage orphanage;
  ASSIGN_OR_RETURN(const auto host, Host::Create(options, {.shortcut = true}));
  PerSeat<Process::Options> programs;
  for (const Seat seat : kSeats) {
    programs[seat] = players[seat].ToProcess();
    programs[seat].output.log = host->folder() / kLogFiles[seat];
    if (players[seat].command) {
      programs[seat].output.label = Label(seat);
    } else {  // Not every gRPC library knows abstract sockets, so other programs get HOST:PORT.
      programs[seat].environment["SADDLE_REFEREE"] = host->transport().shortcut();
    }
  }
  const absl::StatusOr<LocalPlayers> processes = LocalPlayers::Start(
      programs, host->transport().address(), host->referee().tokens(), host->match().rules());
  if (!processes.ok()) return host->Abandon(processes.status());
  host->Serve(&*processes);
  if (const absl::Status refusal = CheckRefusal(host->match(), players, *processes);
      !refusal.ok()) {
    return host->Abandon(refusal);
  }

  PerSeat<std::string> names;
  for (const Seat seat : kSeats) {
    names[seat] = players[seat].name.value_or(host->PlayerName(seat, players[seat].Name()));
  }
  absl::StatusOr<int> status =
      host->Record(MatchArguments(options.game, players, host->WithSeed()), names);
  // What a built-in player says is held back until now, in case it is a refusal.
  for (const Seat seat : kSeats) {
    if (!players[seat].command)
      std::cerr << Labelled(Label(seat), (*processes)[seat].output().Tail());
  }
  processes->SeeOff(host->referee(), host->match(), players);
  return status;
}

absl::StatusOr<int> RunReferee(const HostOptions& options, const RefereeOptions& referee) {
  ASSIGN_OR_RETURN(const Address address, At("--listen", Address::Parse(referee.listen)));
  ASSIGN_OR_RETURN(const std::optional<TlsIdentity> tls, ReadTls(referee));
  ASSIGN_OR_RETURN(const auto host,
                   Host::Create(options, {address, tls}, referee.join_grace_seconds));
  if (const absl::Status status =
          WriteSecrets(referee.token_dir, host->referee(), host->match().rules());
      !status.ok()) {
    return host->Abandon(status);
  }
  std::cout << "listening on " << host->transport().address().ToString() << "\n" << std::flush;
  host->Serve(nullptr);
  std::vector<std::string> arguments = {"referee",      options.game,  "--listen",
                                        referee.listen, "--token-dir", referee.token_dir};
  if (tls) {
    arguments.insert(arguments.end(), {"--tls-cert", referee.tls_certificate.value(), "--tls-key",
                                       referee.tls_key.value()});
  }
  if (referee.join_grace_seconds > 0)
    arguments.insert(arguments.end(), {"--join-grace", Exact(referee.join_grace_seconds)});
  std::ranges::copy(ToArguments(host->WithSeed()), std::back_inserter(arguments));
  absl::StatusOr<int> status = host->Record(
      arguments, {host->PlayerName(Seat::kRow, ""), host->PlayerName(Seat::kColumn, "")});
  SeeOffRemotePlayers(host->referee(), host->match());
  return status;
}

}  // namespace saddle
