// Reads the games of a match's replicas, and writes each replica's results.

#ifndef SADDLE_SERVER_RUN_HOST_MATCHES_H_
#define SADDLE_SERVER_RUN_HOST_MATCHES_H_

#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "saddle/server/match/match.h"
#include "saddle/server/results/recorder.h"
#include "saddle/server/run/confinement.h"
#include "saddle/server/run/options.h"

namespace saddle {

// The match of one command, with the game and the folder of each of its replicas.
class HostMatches {
 public:
  // Reads the games, and writes nothing. A function game will use `program`.
  static absl::StatusOr<std::unique_ptr<HostMatches>> Create(const HostOptions& options,
                                                             PayoffProgram& program);

  // Before Finish, this leaves no folder, unless an exception has cut the play short.
  ~HostMatches();

  Match& match() { return match_.value(); }
  // That of the first replica that is written, which has the programs' logs. If there is none, this
  // and the path of a log are empty.
  Path folder() const { return recorders_.empty() ? Path() : recorders_.front().folder(); }
  // A log that is there already moves to superseded/.
  Path NewLog(const char* name) const;

  // The files of the games and of the payoff program, and the results.
  absl::StatusOr<Secrets> ListSecrets() const;

  // These are Recorder's, for every replica.
  absl::Status Open();
  void Note();
  absl::Status Flush();
  // `arguments` are those of `saddle` that play a replica again, but for its game and its options.
  absl::Status Finish(const ResultMetadata& metadata, const std::vector<std::string>& arguments);

 private:
  absl::StatusOr<const Game*> GameOf(const Replica& replica, const Rules& rules);
  absl::Status CheckPayoffProgram(const Game& game) const;
  absl::Status ForEach(absl::FunctionRef<absl::Status(size_t)> write);

  HostOptions options_;
  std::vector<Replica> replicas_;
  std::deque<Game> games_;
  std::string last_file_;  // That of the last game.
  std::optional<Match> match_;
  std::vector<Recorder> recorders_;
  // Note has nothing to do before this round, unless replicas have ended since it last looked.
  uint64_t next_look_ = 0;
  size_t live_ = 0;
  bool is_recorded_ = false;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_RUN_HOST_MATCHES_H_
