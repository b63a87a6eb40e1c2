#include "saddle/server/text/status_line.h"

#include <unistd.h>

#include <iostream>
#include <utility>

namespace saddle {

StatusLine::StatusLine() : terminal_(isatty(STDERR_FILENO) != 0) { Wait(); }

void StatusLine::Wait() {
  next_ = std::chrono::steady_clock::now() +
          std::chrono::milliseconds(terminal_ || WantsEvents() ? 100 : 3000);
}

void StatusLine::Show(const std::string& text, Counts counts) {
  SendEvent("progress", text, counts);
  if (!WantsEvents()) std::cerr << (terminal_ ? "\r" + text + "\x1B[K" : text + "\n");
  drawn_ = terminal_;
  Wait();
}

void StatusLine::Clear() {
  if (std::exchange(drawn_, false)) std::cerr << "\r\x1B[K";
}

}  // namespace saddle
