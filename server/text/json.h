// The JSON type in which results and reports are written.

#ifndef SADDLE_SERVER_TEXT_JSON_H_
#define SADDLE_SERVER_TEXT_JSON_H_

#include <nlohmann/json.hpp>
#include <optional>
#include <string>

namespace saddle {

// Keeps its keys in the order in which they were written.
using Json = nlohmann::ordered_json;

template <typename T>
Json OrNull(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

// Bytes that are not UTF-8, as a file's name may hold, become replacement characters.
inline std::string ToText(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace saddle

#endif  // SADDLE_SERVER_TEXT_JSON_H_
