// Starts, watches and ends the program that computes a game's payoff function.

#ifndef SADDLE_SERVER_RUN_PAYOFF_HOST_H_
#define SADDLE_SERVER_RUN_PAYOFF_HOST_H_

#include <memory>
#include <optional>
#include <string>

#include "saddle/server/net/payoff_link.h"
#include "saddle/server/run/local_players.h"

namespace saddle {

// The payoff program of one command's match: its link, and its process if that runs here. In a
// matrix game Listen is not called, and then the other calls do nothing.
class PayoffHost {
 public:
  PayoffLink& link() { return link_; }

  // `players` is kept alive while the referee waits for the program, and must outlive such waits.
  absl::Status Listen(const Transport::Options& options, const Rules& rules, Transport& players);

  // Runs a shell command as the program. What it prints is shown, and kept in `log`.
  absl::Status Start(const std::string& command, const Path& log);

  // It keeps the match's time. This comes before the first call of the program.
  void Follow(const Referee& referee) { referee_ = &referee; }

  void Poll();

  // After the match: the first tells the program, and the second gives it a moment to exit.
  void Close();
  void ShutDown();

 private:
  absl::Status Watch(bool is_at_work);

  PayoffLink link_;
  bool is_listening_ = false;
  Transport* players_ = nullptr;
  const Referee* referee_ = nullptr;
  Seconds time_limit_{0};
  std::optional<Clock::time_point> signalled_;
  std::optional<LocalClient> client_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_RUN_PAYOFF_HOST_H_
