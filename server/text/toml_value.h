// Typed access to a TOML file, with errors that name the line and the key.

#ifndef SADDLE_SERVER_TEXT_TOML_VALUE_H_
#define SADDLE_SERVER_TEXT_TOML_VALUE_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/types/span.h"
#include "saddle/server/text/text.h"

namespace saddle {

// A value of a TOML file that knows where it stands. Its accessors convert nothing but integers to
// reals, and their errors name the file, the line and the key. Copies share the parsed file.
class TomlValue {
 public:
  // The file's top-level table.
  static absl::StatusOr<TomlValue> Parse(const Text& text);

  template <typename... Parts>
  absl::Status Error(const Parts&... parts) const {
    return MessageAt(place(), parts...).ToStatus();
  }
  Place place() const;

  bool IsList() const;
  bool IsString() const;
  bool IsInteger() const;

  std::optional<bool> Boolean() const;
  absl::StatusOr<double> Number() const;
  absl::StatusOr<int64_t> Integer() const;
  absl::StatusOr<std::string> String() const;
  absl::StatusOr<std::vector<TomlValue>> List() const;
  absl::StatusOr<std::vector<double>> Numbers() const;
  absl::StatusOr<std::vector<std::string>> Strings() const;

  // An error unless this is a table with no other keys than these.
  absl::Status AllowOnly(absl::Span<const absl::string_view> keys) const;
  // A table's keys, sorted.
  absl::StatusOr<std::vector<std::string>> Keys() const;
  std::optional<TomlValue> Find(absl::string_view key) const;
  absl::StatusOr<TomlValue> Require(absl::string_view key) const;

 private:
  struct Node;

  explicit TomlValue(std::shared_ptr<const Node> node) : node_(std::move(node)) {}

  absl::Status Mistyped(absl::string_view expected) const;

  std::shared_ptr<const Node> node_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_TEXT_TOML_VALUE_H_
