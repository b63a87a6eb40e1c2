#include "saddle/server/run/host.h"

#include <csignal>
#include <iostream>
#include <set>
#include <thread>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "saddle/common/base/status.h"
#include "saddle/common/base/strings.h"
#include "saddle/server/net/payoff_link.h"
#include "saddle/server/net/signals.h"
#include "saddle/server/results/caveats.h"
#include "saddle/server/results/stored.h"
#include "saddle/server/results/summary.h"
#include "saddle/server/run/host_matches.h"
#include "saddle/server/text/events.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

// What the two commands share: the matches, their referee, and any payoff program.
class Host {
 public:
  absl::Status Open(const HostOptions& options, const Transport::Options& listening) {
    ASSIGN_OR_RETURN(matches_, HostMatches::Create(options, link_));
    CatchInterrupts();
    ASSIGN_OR_RETURN(transport_, Transport::Listen(listening));
    referee_ = std::make_unique<Referee>(match(), *transport_);
    if (match().game().is_function()) {
      ASSIGN_OR_RETURN(const Address address,
                       At("--payoff-listen", Address::Parse(options.payoff_listen.value_or("0"))));
      RETURN_IF_ERROR(link_.Listen({address, options.payoff_listen ? listening.tls : std::nullopt},
                                   match().rules(),
                                   [this](bool is_at_work) { return WatchPayoff(is_at_work); }));
    }
    RETURN_IF_ERROR(matches_->Open());
    if (!options.payoff_command) return absl::OkStatus();
    ASSIGN_OR_RETURN(
        payoff_, LocalClient::Start(
                     {.arguments = {"/bin/sh", "-c", *options.payoff_command},
                      .environment = {{"SADDLE_SEED", ""}, {"SADDLE_ROLE", "payoff"}},
                      .output = {.label = "payoff | ", .log = matches_->NewLog(kPayoffLogFile)}},
                     link_.address(), link_.token()));
    return absl::OkStatus();
  }

  const HostMatches& matches() const { return *matches_; }
  Match& match() const { return matches_->match(); }
  Referee& referee() { return *referee_; }
  const Transport& transport() const { return *transport_; }
  const PayoffLink& link() const { return link_; }

  void Serve(const LocalPlayers* players) {
    constexpr auto kHousekeepingInterval = std::chrono::milliseconds(10);
    const Clock::time_point start = RunningTime();
    Clock::time_point next_housekeeping = start;
    size_t ticks = 0;  // The more files there are, the less often they are written.
    const Ending signal = {Cause::kSignal, "a signal stopped the match"};
    StatusLine progress;
    referee_->Serve([&](Clock::time_point now) {
      matches_->Note();
      if (now < next_housekeeping) return;
      next_housekeeping = now + kHousekeepingInterval;
      if (Interrupted()) match().End(signal);
      if (const absl::Status status =
              ++ticks % match().size() == 0 ? matches_->Flush() : absl::OkStatus();
          !status.ok()) {
        match().End({Cause::kWriteFailed, std::string(status.message())});
      }
      if (players != nullptr) players->Watch(match(), *referee_);
      link_.Poll();
      if (match().round() > 0) Say(EarlyCaveats(match().board(), Declarations()));
      Advise();
      if (progress.Due()) {
        const uint64_t unit = match().rules().Unit();
        progress.Show(Progress(),
                      {{"done", match().round() / unit}, {"total", match().rules().rounds / unit}});
      }
    });
    progress.Clear();
    seconds_ = Seconds(RunningTime() - start).count();
    Advise();
    link_.Close();
    AwaitRecords(players);
    // Slurm signals every process, in any order.
    if (match().ending().value().cause == Cause::kPayoffFailed)
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
    for (Scoreboard& board : match().boards()) {
      if (Interrupted()) board.BlameSignal(signal);
    }
  }

  // What a player called itself, if anything.
  std::string PlayerName(Seat seat, const std::string& fallback) const {
    const std::string name = referee_->player_name(seat).value_or("");
    return name.empty() ? fallback : name;
  }

  // Comes before the players are shut down, which may take a while.
  absl::StatusOr<int> Record(const std::vector<std::string>& arguments,
                             const PerSeat<std::string>& names) {
    const ResultMetadata metadata{
        names,
        "",
        seconds_,
        Declarations(),
        {referee_->records(Seat::kRow), referee_->records(Seat::kColumn)}};
    const absl::Status written = matches_->Finish(metadata, arguments);
    if (match().size() > 1) std::cout << "The first of " << match().size() << " replicas:\n";
    std::cout << Summarize(match().board(), metadata) << std::flush;
    RETURN_IF_ERROR(written);
    std::cout << "results: " << matches_->folder().string() << "\n" << std::flush;
    for (const Scoreboard& board : match().boards()) Say(Caveats(board, Declarations()));
    for (const Scoreboard& board : match().boards()) {
      const Ending& ending = board.ending().value();
      if (ending.ExitStatus() == kExitFinished) continue;
      if (ending.is_divergence) SendEvent("diverged", "");
      const bool alone = match().size() > 1 && ending.reason != match().ending().value().reason;
      SayError(absl::StrCat(alone ? absl::StrCat("replica ", board.rules().replica, ": ") : "",
                            Printable(ending.reason, 1000)));
      return ending.ExitStatus();
    }
    return kExitFinished;
  }

  // A match that is refused before its first round leaves no folder.
  absl::Status CheckPlayed() const {
    const Ending& ending = match().ending().value();
    if (ending.cause == Cause::kRefused && match().round() == 0) return Invalid(ending.reason);
    if (ending.cause != Cause::kNoReplicas) return absl::OkStatus();
    return MessageAt(Option("replicas"), ending.reason).ToStatus();
  }

  // Gives the payoff program a moment to exit.
  void ShutDownPayoff() {
    const Process* process = payoff_.process.get();
    const auto wait = [&](Seconds patience) {
      for (const Clock::time_point start = Clock::now(); Clock::now() - start < patience;) {
        link_.Poll();
        if (process != nullptr ? process->Wait().has_value() : !link_.is_connected()) return true;
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
      }
      return false;
    };
    // A Python function that hangs answers the signal with its traceback.
    if (wait(Seconds(link_.has_failed() || Interrupted() ? 0.5 : 5)) || process == nullptr) return;
    process->Signal(SIGTERM);
    wait(Seconds(0.25));
  }

 private:
  // After a signal or the time limit, the last row is still scored if the function is quick enough.
  absl::Status WatchPayoff(bool is_at_work) {
    constexpr Seconds kPatienceAfterSignal{1};
    constexpr Seconds kLeastOvertime{3};
    transport_->AnswerPings();
    if (Interrupted() && !signalled_) signalled_ = RunningTime();
    if (signalled_ && RunningTime() - *signalled_ > kPatienceAfterSignal)
      return absl::CancelledError("was still at work when a signal stopped the match");
    const double limit = match().rules().time_limit_seconds.value_or(0);
    if (!is_at_work && referee_->Overtime() > std::max(kLeastOvertime, Seconds(limit / 10))) {
      return absl::OutOfRangeError(
          absl::StrCat("was still at work after the time limit of ", limit, " s was reached"));
    }
    const auto exit = payoff_.process ? payoff_.process->Wait() : std::nullopt;
    return exit ? absl::AbortedError(exit->ToString()) : absl::OkStatus();
  }

  PerSeat<Declaration> Declarations() const {
    const auto of = [&](Seat seat) -> Declaration {
      const v1::Join& join = referee_->join(seat);
      return {join.built_in() ? PlayerName(seat, "") : "", join.built_in() && join.name().empty(),
              join.assumes_unit_rewards()};
    };
    return {of(Seat::kRow), of(Seat::kColumn)};
  }

  void Say(const std::vector<Caveat>& caveats) {
    for (const auto& [kind, text] : caveats) {
      if (said_.insert(kind).second) Warn(text);
    }
  }

  // How the match could be faster.
  void Advise() {
    if (referee_->MostlyScores() && said_.insert("checkpoints").second) {
      Inform(
          "scoring every action takes most of the time; with the option checkpoints set to 10, "
          "only ten rounds or steps a decade are scored");
    }
    const bool prefers =
        referee_->PrefersReplicas(Seat::kRow) || referee_->PrefersReplicas(Seat::kColumn);
    if (prefers && said_.insert("replicas").second) SendEvent("prefers_replicas", "");
  }

  void ReplaceEnding(const Ending& ending) {
    for (Scoreboard& board : match().boards()) board.ReplaceEnding(ending);
  }

  // A match is not finished until they have come. A seat that is away may yet return with them.
  void AwaitRecords(const LocalPlayers* players) {
    constexpr Seconds kMoment{0.5};
    const int interrupts = Interrupts();
    const bool finished = match().ending().value().ExitStatus() == kExitFinished;
    const auto exit_of = [&](Seat seat) {
      return players != nullptr ? (*players)[seat].Wait() : std::nullopt;
    };
    const auto may_send = [&](Seat seat) {
      return referee_->OwesRecords(seat) &&
             (referee_->IsConnected(seat) || (finished && match().round() > 0 && !exit_of(seat)));
    };
    const Seconds timeout(match().rules().timeout_seconds);
    Seconds patience = finished ? std::max(timeout, kMoment) : kMoment;
    referee_->ShutDown([&](Seconds waited) {
      if (Interrupts() > interrupts) patience = std::min(patience, waited + kMoment);
      return waited < patience && std::ranges::any_of(kSeats, may_send);
    });
    for (const Seat seat : kSeats) {
      if (referee_->records(seat) != nullptr || match().round() == 0) continue;
      const absl::Status& status = referee_->records_status(seat);
      if (!status.ok()) {
        ReplaceEnding(
            Forfeit(seat, Cause::kBadBlock, absl::StrCat("sent a bad record: ", status.message())));
      } else if (Interrupts() > interrupts) {
        ReplaceEnding({Cause::kSignal, "a signal came before the players' records were stored"});
      } else if (const auto exit = exit_of(seat)) {
        ReplaceEnding(
            ExitForfeit(seat, *exit, /*has_joined=*/true, " before it had sent its records"));
      } else {
        ReplaceEnding(Forfeit(seat, referee_->IsConnected(seat) ? Cause::kSilent : Cause::kAway,
                              absl::StrCat("did not send its records within ", timeout.count(),
                                           " s of the last round")));
      }
    }
  }

  std::string Progress() const {
    const auto boards = match().boards();
    const auto* live =
        std::ranges::find_if(boards, [](const Scoreboard& each) { return !each.ending(); });
    const Scoreboard& first = live == boards.end() ? boards.front() : *live;
    for (const Seat seat : kSeats) {
      if (first.trace().empty() && match().WaitsFor(seat)) {
        const std::string& set_up = referee_->set_up(seat);
        return absl::StrCat("waiting for the ", SeatName(seat), " player",
                            set_up.empty() ? "" : ": ", set_up);
      }
    }
    if (first.trace().empty()) return "no gap yet";
    const TraceRow& last = first.trace().back();
    const Score& headline = first.MainGap();
    if (WantsEvents()) return absl::StrFormat("%s %.3g", headline.name, last.*headline.field);
    return absl::StrFormat("%s %s   gap of the %s %.3g, of the time average %.3g",
                           match().rules().counts_steps ? "step" : "round",
                           ShowRounds(match().round() / match().rules().Unit()),
                           headline.field == kMeanGap.field ? "strategies" : "last iterate",
                           last.*headline.field, last.average_gap);
  }

  PayoffLink link_;
  LocalClient payoff_;  // It has a process if the program runs here.
  std::optional<Clock::time_point> signalled_;
  std::unique_ptr<HostMatches> matches_;
  std::unique_ptr<Transport> transport_;
  std::unique_ptr<Referee> referee_;
  double seconds_ = 0;
  std::set<std::string> said_;
};

std::string Label(Seat seat) { return absl::StrFormat("%-6s | ", SeatName(seat)); }

// A built-in player that exits with the status for wrong input has refused its learner or its set.
// That is the caller's mistake, and no forfeit.
absl::Status CheckRefusal(const Match& match, const PerSeat<PlayerChoice>& choices,
                          const LocalPlayers& players) {
  const std::optional<Seat> seat = match.ending().value().forfeited;
  if (!seat || choices[*seat].command || match.round() > 0) return absl::OkStatus();
  if (players[*seat].Wait() != Process::Exit::With(kExitWrongInput)) return absl::OkStatus();
  const std::string output = players[*seat].output().Tail();
  return At(Option(std::string(SeatName(*seat))),
            Invalid(absl::StripPrefix(absl::StripAsciiWhitespace(output), "saddle-player: ")));
}

absl::StatusOr<std::optional<TlsIdentity>> ReadTls(const RefereeOptions& options) {
  if (!options.tls_certificate || !options.tls_key) return std::nullopt;
  TlsIdentity identity;
  ASSIGN_OR_RETURN(identity.certificate_chain, ReadFile(*options.tls_certificate));
  ASSIGN_OR_RETURN(identity.private_key, ReadFile(*options.tls_key));
  return identity;
}

// The tokens come last, so whoever sees one can read its seed too.
absl::Status WriteSecrets(const Path& folder, const Referee& referee, const Rules& rules,
                          const std::optional<std::string>& payoff_token) {
  RETURN_IF_ERROR(MakeFolders(folder));
  if (payoff_token)
    RETURN_IF_ERROR(ReplaceFile(folder / "payoff.token", *payoff_token, Audience::kOwner));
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
void ShutDownRemotePlayers(Referee& referee, const Match& match) {
  const int interrupts = Interrupts();
  referee.ShutDown([&](Seconds waited) {
    return Interrupts() == interrupts && std::ranges::any_of(kSeats, [&](Seat seat) {
             const bool reading =
                 referee.IsConnected(seat) && seat != match.ending().value().forfeited;
             return (referee.IsConnected(seat) || !referee.WasToldOfEnd(seat)) &&
                    waited.count() < (reading ? match.rules().timeout_seconds : 0.6);
           });
  });
}

}  // namespace

absl::StatusOr<int> RunMatch(HostOptions options, PerSeat<PlayerChoice> players) {
  const OrphanReaper orphan_reaper;
  for (const Seat seat : kSeats) {  // A gradient rule that is given no opponent plays itself.
    if (options.match.contains("steps") && !players[seat].command && players[seat].learner.empty())
      players[seat].command = players[Opponent(seat)].command;
  }
  options.has_built_in = !players.row.command || !players.column.command;
  Host host;
  RETURN_IF_ERROR(host.Open(options, {.unix_socket = true}));
  PerSeat<Process::Options> programs;
  PerSeat<bool> confined;
  for (const Seat seat : kSeats) {
    confined[seat] = players[seat].IsConfined(host.match().rules());
    programs[seat] = players[seat].ToProcess();
    programs[seat].output.log = host.matches().NewLog(kLogFiles[seat]);
    if (players[seat].command) {
      programs[seat].output.label = Label(seat);
    } else {  // Not every gRPC library knows abstract sockets, so other programs get HOST:PORT.
      programs[seat].environment["SADDLE_REFEREE"] = host.transport().unix_socket();
      // Among built-in learners, a long plan is faster in a match of its own.
      if (players[Opponent(seat)].command) programs[seat].arguments.emplace_back("--any-replicas");
      if (players[seat].learner.empty())  // For the results. The player is told as it joins.
        players[seat].learner = DefaultLearner(host.match().game(), host.match().rules()).name;
    }
  }
  ASSIGN_OR_RETURN(const Secrets secrets,
                   confined.row || confined.column ? host.matches().ListSecrets() : Secrets());
  ASSIGN_OR_RETURN(
      const LocalPlayers processes,
      LocalPlayers::Start(programs, confined, secrets, host.transport().address(),
                          host.referee().lanes(), host.referee().tokens(), host.match().rules()));
  host.Serve(&processes);
  if (absl::Status refusal = host.CheckPlayed(); !refusal.ok()) {
    if (options.listed.empty() || host.match().ending().value().cause != Cause::kNoReplicas)
      return refusal;
    return kExitNoReplicas;
  }
  RETURN_IF_ERROR(CheckRefusal(host.match(), players, processes));

  PerSeat<std::string> names;
  for (const Seat seat : kSeats) {
    names[seat] = players[seat].name.value_or(host.PlayerName(seat, players[seat].Name()));
  }
  absl::StatusOr<int> status =
      host.Record(MatchArguments(options.game, options.payoff_command, players, {}), names);
  // What a built-in player says is held back until now, in case it is a refusal.
  for (const Seat seat : kSeats) {
    if (!players[seat].command) std::cerr << Labelled(Label(seat), processes[seat].output().Tail());
  }
  processes.ShutDown(host.referee(), host.match(), players);
  host.ShutDownPayoff();
  return status;
}

absl::StatusOr<int> RunReferee(const HostOptions& options, const RefereeOptions& referee) {
  const OrphanReaper orphan_reaper;
  ASSIGN_OR_RETURN(const Address address, At("--listen", Address::Parse(referee.listen)));
  ASSIGN_OR_RETURN(const std::optional<TlsIdentity> tls, ReadTls(referee));
  for (const std::string& listen : {referee.listen, options.payoff_listen.value_or("0")}) {
    if (tls || referee.plaintext || IsLoopback(Address::Parse(listen).value_or(Address())))
      continue;
    return Invalid(listen,
                   " is not a loopback address, and without TLS the tokens and actions would "
                   "cross the network unencrypted. Give --tls-cert and --tls-key, or --plaintext");
  }
  Host host;
  RETURN_IF_ERROR(host.Open(options, {address, tls}));
  const PayoffLink& link = host.link();
  RETURN_IF_ERROR(WriteSecrets(referee.token_dir, host.referee(), host.match().rules(),
                               options.payoff_listen ? std::optional(link.token()) : std::nullopt));
  std::cout << "listening on " << host.transport().address().ToString() << "\n";
  if (options.payoff_listen)
    std::cout << "listening for the payoff program on " << link.address().ToString() << "\n";
  std::cout << std::flush;
  host.Serve(nullptr);
  if (absl::Status refusal = host.CheckPlayed(); !refusal.ok()) {
    ShutDownRemotePlayers(host.referee(), host.match());
    return refusal;
  }
  std::vector<std::string> arguments = {"referee",      options.game,  "--listen",
                                        referee.listen, "--token-dir", referee.token_dir};
  if (tls) {
    arguments.insert(arguments.end(), {"--tls-cert", referee.tls_certificate.value(), "--tls-key",
                                       referee.tls_key.value()});
  }
  if (referee.plaintext) arguments.emplace_back("--plaintext");
  if (options.payoff_command)
    arguments.insert(arguments.end(), {"--payoff-command", *options.payoff_command});
  if (options.payoff_listen)
    arguments.insert(arguments.end(), {"--payoff-listen", *options.payoff_listen});
  absl::StatusOr<int> status =
      host.Record(arguments, {host.PlayerName(Seat::kRow, ""), host.PlayerName(Seat::kColumn, "")});
  ShutDownRemotePlayers(host.referee(), host.match());
  host.ShutDownPayoff();
  return status;
}

}  // namespace saddle
