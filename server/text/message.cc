#include "saddle/server/text/message.h"

#include "absl/strings/cord.h"
#include "absl/strings/str_join.h"
#include "saddle/server/text/json.h"

namespace saddle {
namespace {

constexpr absl::string_view kMessagePayload = "saddle/message";

}  // namespace

Message Message::From(const absl::Status& status) {
  const auto payload = status.GetPayload(kMessagePayload);
  return payload ? MessageFromJson(Json::parse(std::string(*payload)))
                 : MessageAt({}, status.message());
}

std::string Message::ToString() const {
  const auto& [file, line, cell, key, option, value] = place;
  std::vector<std::string> parts;
  if (!file.empty()) parts.push_back(line > 0 ? absl::StrCat(file, ":", line) : file);
  if (!key.empty()) parts.push_back(key);
  if (!option.empty()) parts.push_back(absl::StrCat("--", option, value.empty() ? "" : " ", value));
  parts.push_back(cell > 0 ? absl::StrCat("cell ", cell, text) : text);
  return absl::StrJoin(parts, ": ");
}

absl::Status Message::ToStatus(absl::StatusCode code) const {
  absl::Status status(code, ToString());
  status.SetPayload(kMessagePayload, absl::Cord(ToText(ToJson(*this))));
  return status;
}

absl::Status At(const Place& place, const absl::Status& status) {
  return status.ok() ? status : MessageAt(place, status.message()).ToStatus(status.code());
}

Json ToJson(const Message& message) {
  const auto& [file, line, cell, key, option, value] = message.place;
  return {{"text", message.text}, {"file", file},     {"line", line},  {"cell", cell},
          {"key", key},           {"option", option}, {"value", value}};
}

Message MessageFromJson(const Json& fields) {
  return {
      {fields.value("file", ""), fields.value("line", size_t{0}), fields.value("cell", size_t{0}),
       fields.value("key", ""), fields.value("option", ""), fields.value("value", "")},
      fields.at("text")};
}

}  // namespace saddle
