#include "saddle/server/text/events.h"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "saddle/server/text/json.h"

namespace saddle {
namespace {

bool wants_events = false;

void Send(const Json& json) {
  std::cout << std::flush << absl::StrCat("\x1E", ToText(json), "\n") << std::flush;
}

void Say(absl::string_view kind, absl::string_view prefix, const Message& message) {
  SendEvent(kind, message);
  if (!wants_events) std::cerr << absl::StrCat("saddle: ", prefix, message.ToString(), "\n");
}

}  // namespace

void ReadEventsVariable() {
  wants_events = std::getenv(kEventsVariable) != nullptr;
  unsetenv(kEventsVariable);
}

bool WantsEvents() { return wants_events; }

void SendEvent(absl::string_view kind, const Message& message, Counts counts) {
  if (!wants_events) return;
  Json json = ToJson(message);
  json["kind"] = std::string(kind);
  for (const auto& [name, count] : counts) json[name] = count;
  Send(json);
}

void SendEvent(absl::string_view kind, absl::string_view text, Counts counts) {
  SendEvent(kind, MessageAt({}, text), counts);
}

void SendLabels(const PerSeat<const std::vector<std::string>*>& labels) {
  if (wants_events) Send({{"kind", "labels"}, {"row", *labels.row}, {"column", *labels.column}});
}

std::optional<Event> Event::Parse(absl::string_view line) {
  if (!absl::ConsumePrefix(&line, "\x1E")) return std::nullopt;
  const Json json = Json::parse(line.begin(), line.end());
  return Event{json.at("kind"), MessageFromJson(json),
               std::min(json.value("done", 0.0) / std::max(json.value("total", 1.0), 1.0), 1.0)};
}

void SayNote(const Message& message, absl::string_view kind) { Say(kind, "note: ", message); }

void SayError(const Message& message, absl::string_view kind) { Say(kind, "", message); }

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
