#ifndef SADDLE_SERVER_HOST_HOST_MATCHES_H_
#define SADDLE_SERVER_HOST_HOST_MATCHES_H_

#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "saddle/server/host/options.h"
#include "saddle/server/match/group.h"
#include "saddle/server/results/recorder.h"

namespace saddle {

// The matches of one command, each with its game and its folder.
class HostMatches {
 public:
  // The arguments of `saddle` that play one of them again, given its game and its options.
  using Arguments =
      absl::FunctionRef<std::vector<std::string>(const std::string&, const MatchOptions&)>;

  // Reads the games, and writes nothing.
  static absl::StatusOr<std::unique_ptr<HostMatches>> Create(const HostOptions& options,
                                                             double join_grace_seconds);

  Group& group() { return group_.value(); }
  const Match& first() const { return members_.front().match; }
  // The first match's, which has the players' logs.
  const Path& folder() const { return members_.front().recorder.value().folder(); }

  // These are Recorder's, for every match. Note also drops those that have left the group.
  absl::Status Open();
  void Note();
  absl::Status Flush();
  absl::Status Finish(const Circumstances& circumstances, Arguments arguments);
  void Discard();

 private:
  struct Member {
    Member(Replica replica, Game read, const Rules& rules)
        : replica(std::move(replica)), game(std::move(read)), match(game, rules) {}

    Replica replica;
    Game game;
    Match match;
    std::optional<Recorder> recorder;
  };

  absl::Status ForEach(absl::FunctionRef<absl::Status(Member&)> write);

  MatchOptions options_;
  std::deque<Member> members_;
  std::optional<Group> group_;
  size_t rows_ = 0;  // Of the traces, as last noted.
  uint64_t next_look_ = 0;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_HOST_HOST_MATCHES_H_
