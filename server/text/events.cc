#include "saddle/server/text/events.h"

#include <algorithm>
#include <cstdlib>
#include <iostream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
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
  Json json = Json::parse(ToJsonText(message));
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

Heard Heard::Parse(absl::string_view output) {
  Heard heard;
  for (const absl::string_view line : absl::StrSplit(output, '\n', absl::SkipEmpty())) {
    const size_t start = std::min(line.find('\x1E'), line.size() - 1) + 1;
    try {
      const Json json = Json::parse(line.begin() + start, line.end(), nullptr, false);
      if (json.is_object()) {
        heard.events.push_back(
            {json.at("kind"), MessageFromJson(line.substr(start)),
             std::clamp(json.value("done", 0.0) / std::max(json.value("total", 1.0), 1.0), 0.0,
                        1.0)});
        continue;
      }
    } catch (const Json::exception&) {  // NOLINT(bugprone-empty-catch): a player printed it.
    }
    absl::StrAppend(&heard.prose, line, "\n");
  }
  return heard;
}

std::optional<Event> Heard::Last(absl::string_view kind) const {
  const auto found = std::ranges::find(events.rbegin(), events.rend(), kind, &Event::kind);
  return found == events.rend() ? std::nullopt : std::optional(*found);
}

void SayNote(const Message& message, absl::string_view kind) { Say(kind, "note: ", message); }

void SayError(const Message& message, absl::string_view kind) { Say(kind, "", message); }

}  // namespace saddle
