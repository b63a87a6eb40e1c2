// Reports progress, notes and errors, as text for a person or as JSON for a calling program.

#ifndef SADDLE_SERVER_TEXT_EVENTS_H_
#define SADDLE_SERVER_TEXT_EVENTS_H_

#include <chrono>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/string_view.h"
#include "saddle/common/seat.h"
#include "saddle/server/text/message.h"

namespace saddle {

// What the program has to say beside its results. A person gets sentences on standard error. A
// sweep and the Python package set SADDLE_EVENTS, and get each on standard output, as a record
// separator (0x1E) and a line of JSON: an object with `kind`, a Message's fields and the counts.
// This is private to them.
inline constexpr const char* kEventsVariable = "SADDLE_EVENTS";

// Call it before any thread or child starts, as it takes the variable out of the environment.
void ReadEventsVariable();
bool WantsEvents();

using Counts = std::initializer_list<std::pair<const char*, uint64_t>>;

// Says nothing to a person.
void SendEvent(absl::string_view kind, const Message& message, Counts counts = {});
void SendEvent(absl::string_view kind, absl::string_view text, Counts counts = {});
// The labels of a game's coordinates, as `row` and `column`.
void SendLabels(const PerSeat<const std::vector<std::string>*>& labels);

// "saddle: note: TEXT". The kind "note" is about how a game was read, and "warning" is any other
// caveat. Python issues both as warnings. "advice" says what Saddle is doing, or how to be faster.
void SayNote(const Message& message, absl::string_view kind);
inline void Warn(absl::string_view text) { SayNote(MessageAt({}, text), "warning"); }
inline void Inform(absl::string_view text) { SayNote(MessageAt({}, text), "advice"); }
// "saddle: TEXT".
void SayError(const Message& message, absl::string_view kind = "error");
inline void SayError(absl::string_view text, absl::string_view kind = "error") {
  SayError(MessageAt({}, text), kind);
}

struct Event {
  // From a line of a child's standard output; nothing if that is no event.
  static std::optional<Event> Parse(absl::string_view line);

  std::string kind;
  Message message;
  double share = 0;  // Its count `done`, as a share of its count `total`.
};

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

#endif  // SADDLE_SERVER_TEXT_EVENTS_H_
