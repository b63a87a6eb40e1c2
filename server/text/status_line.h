// Shows the progress of a match or a sweep.

#ifndef SADDLE_SERVER_TEXT_STATUS_LINE_H_
#define SADDLE_SERVER_TEXT_STATUS_LINE_H_

#include <chrono>
#include <string>

#include "saddle/server/text/events.h"

namespace saddle {

// Progress on standard error: one line that is redrawn on a terminal, and a line every few seconds
// in a log.
class StatusLine {
 public:
  StatusLine();

  bool Due() const { return std::chrono::steady_clock::now() >= next_; }
  void Show(const std::string& text, Counts counts);
  // Makes way for other output.
  void Clear();

 private:
  void Wait();

  bool terminal_;
  bool drawn_ = false;
  std::chrono::steady_clock::time_point next_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_TEXT_STATUS_LINE_H_
