// An error or a note, together with the file, line or option that it is about.

#ifndef SADDLE_SERVER_TEXT_MESSAGE_H_
#define SADDLE_SERVER_TEXT_MESSAGE_H_

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "saddle/common/base/status.h"

namespace saddle {

// The part of the input that a message is about. Parts that do not apply are empty or 0.
struct Place {
  std::string file = {};
  size_t line = 0;
  // In a table, counted from 1.
  size_t cell = 0;
  // In a TOML file, such as "row.cost.linear".
  std::string key = {};
  // An option's name without its dashes, and its value if the message does not give that.
  std::string option = {};
  std::string value = {};
};

// An error or a note, with its place kept apart from its words. A caller that wrote the input for
// its user, as the Python package does, can then name the place in that user's terms.
struct Message {
  // The place, if the status came from ToStatus or At.
  static Message From(const absl::Status& status);

  // "file:3: key: text", or "--option: text".
  std::string ToString() const;
  absl::Status ToStatus(absl::StatusCode code = absl::StatusCode::kInvalidArgument) const;

  Place place;
  // A cell is the subject of this, which then starts with its own blank or colon.
  std::string text;
};

using Notes = std::vector<Message>;

template <typename... Parts>
Message MessageAt(Place place, const Parts&... parts) {
  return {std::move(place), absl::StrCat(parts...)};
}

inline Place Option(std::string name) { return {.option = std::move(name)}; }

// As the other At, with a place that stays data.
absl::Status At(const Place& place, const absl::Status& status);

template <typename T>
absl::StatusOr<T> At(const Place& place, absl::StatusOr<T> result) {
  if (result.ok()) return result;
  return At(place, result.status());
}

// An object with the fields of both structs, and back.
nlohmann::ordered_json ToJson(const Message& message);
Message MessageFromJson(const nlohmann::ordered_json& fields);

}  // namespace saddle

#endif  // SADDLE_SERVER_TEXT_MESSAGE_H_
