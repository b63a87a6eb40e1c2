#include "saddle/server/sweep/match_process.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>

#include "absl/strings/str_replace.h"
#include "saddle/common/base/status_macros.h"
#include "saddle/common/base/strings.h"

namespace saddle {

absl::StatusOr<MatchProcess> MatchProcess::Start(const SweepPlan& plan, const Matches& matches,
                                                 std::map<std::string, std::string> environment) {
  const SweepPlan::Job& first = matches.front().first;
  const PerSeat<PlayerChoice>& players = first.pairing->players;
  std::vector<std::string> arguments =
      MatchArguments(first.game->file, first.game->command, players, first.pairing->options);
  arguments.insert(arguments.begin(), SiblingProgram("saddle"));
  for (const Seat seat : kSeats) {
    if (players[seat].is_callers)
      arguments.push_back(absl::StrCat("--", SeatName(seat), "-is-callers"));
  }
  for (const auto& [job, folder] : matches) {
    arguments.insert(arguments.end(), {"--replica", AsArgument(job.game->file),
                                       folder ? std::filesystem::absolute(*folder) : kUnwritten});
    absl::StrAppend(&environment[kSeedsVariable], job.seed, " ");
  }
  environment[kHiddenVariable] = plan.hidden_file;
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) return absl::InternalError("cannot make a pipe");
  Descriptor events(ends[0]);
  const Descriptor theirs(ends[1]);
  fcntl(events.get(), F_SETFL, O_NONBLOCK);
  environment[kEventsVariable] = "1";
  ASSIGN_OR_RETURN(auto process, Process::Start({.arguments = std::move(arguments),
                                                 .environment = std::move(environment),
                                                 .folder = plan.folder,
                                                 .standard_output = theirs.get()}));
  return MatchProcess(std::move(process), std::move(events));
}

std::optional<Process::Exit> MatchProcess::Wait(std::chrono::duration<double> patience) {
  const std::optional<Process::Exit> exit = process_->Wait(patience);
  std::array<char, 4096> buffer{};
  for (ssize_t count = 0; (count = read(pipe_.get(), buffer.data(), buffer.size())) > 0;)
    unread_.append(buffer.data(), count);
  for (size_t end = 0; (end = unread_.find('\n')) != std::string::npos; unread_.erase(0, end + 1)) {
    const std::optional<Event> event = Event::Parse(unread_.substr(0, end));
    if (!event) continue;
    if (event->kind == "warning") warnings_.push_back(event->message.text);
    last_[event->kind] = *event;
  }
  return exit;
}

const Event* MatchProcess::Last(const std::string& kind) const {
  const auto found = last_.find(kind);
  return found == last_.end() ? nullptr : &found->second;
}

// A plan has no flags: its options are keys.
std::string MatchProcess::Failure(const Process::Exit& exit) const {
  if (exit.by_signal || Last("error") == nullptr) return "the match " + exit.ToString();
  Message message = Last("error")->message;
  Place& place = message.place;
  if (!place.option.empty()) place = {.key = absl::StrReplaceAll(place.option, {{"-", "_"}})};
  return Printable(message.ToString(), 1000);
}

}  // namespace saddle
