#include "saddle/server/text/toml_value.h"

// toml++ 3.3 assumes away some malformed input that it goes on to report properly.
#undef NDEBUG
#define TOML_ASSERT(expression) static_assert(true)
#define TOML_ENABLE_FORMATTERS 0
#include <toml++/toml.h>

#include <algorithm>
#include <bit>
#include <sstream>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"

namespace saddle {
namespace {

constexpr int kMaxTomlNesting = 32;
constexpr uint64_t kMaxTomlValues = 10'000'000;

// The position of the last character of the string that starts at `start`.
size_t EndOfString(absl::string_view text, size_t start) {
  const char quote = text[start];
  const std::string triple(3, quote);
  const absl::string_view mark = text.substr(start, text.substr(start, 3) == triple ? 3 : 1);
  size_t i = start + mark.size();
  while (i < text.size() && text.substr(i, mark.size()) != mark) {
    i += text[i] == '\\' && quote == '"' ? 2 : 1;
  }
  if (mark.size() == 1) return i;
  return std::min(text.find_first_not_of(quote, i), text.size()) - 1;
}

// A string in single quotes, as one in double quotes, which can hold escapes.
std::string InDoubleQuotes(absl::string_view string) {
  const absl::string_view mark = string.substr(0, absl::StartsWith(string, "'''") ? 3 : 1);
  const std::string quotes(mark.size(), '"');
  string.remove_prefix(mark.size());
  const bool closed = absl::ConsumeSuffix(&string, mark);
  return absl::StrCat(quotes, absl::StrReplaceAll(string, {{"\\", "\\\\"}, {"\"", "\\\""}}),
                      closed ? quotes : "");
}

// With each letter that is not ASCII written as an escape.
std::string InAscii(absl::string_view text) {
  std::string ascii;
  bool escaped = false;
  for (size_t i = 0; i < text.size(); ++i) {
    const auto lead = static_cast<unsigned char>(text[i]);
    if (absl::ascii_isascii(lead)) {
      ascii += text[i];
    } else {
      const int length = std::countl_one(lead);
      uint32_t letter = lead & (0x7F >> length);
      for (int more = 1; more < length; ++more) letter = letter << 6 | (text[++i] & 0x3F);
      // Straight after a backslash it is an error, and stays one.
      ascii += escaped ? "?" : absl::StrFormat("\\U%08X", letter);
    }
    escaped = !escaped && lead == '\\';
  }
  return ascii;
}

// The text as the parser may safely be given it. It recurses on nesting and takes some 100 bytes a
// value, so limits come before it. And it has undefined behaviour when it asks whether a letter
// such as "é" is a blank, so it is given only ASCII.
absl::StatusOr<std::string> Vet(const Text& text) {
  const absl::string_view content = text.content;
  int depth = 0;
  int dots = 0;
  uint64_t values = 0;
  std::string safe;
  for (size_t i = 0; i < content.size(); ++i) {
    const char c = content[i];
    const size_t start = i;
    const auto error = [&](const auto&... parts) {
      return text.Error(1 + std::ranges::count(content.substr(0, start), '\n'), parts...);
    };
    if (!absl::ascii_isascii(c)) {
      return error("not valid TOML: ",
                   Quoted(content.substr(i, std::countl_one(static_cast<unsigned char>(c)))),
                   " may stand only in a string or a comment");
    }
    if (c == '#') i = std::min(content.find('\n', i), content.size()) - 1;
    if (c == '"' || c == '\'') i = EndOfString(content, i);
    const absl::string_view piece = content.substr(start, i + 1 - start);
    safe += c == '\'' ? InAscii(InDoubleQuotes(piece)) : InAscii(piece);
    if (c == '[' || c == '{') ++depth;
    if (c == ']' || c == '}') --depth;
    if (c == '.') ++dots;
    if (c == ',' || c == '=' || c == '\n') dots = 0;
    if (c == ',' || c == '=' || c == '[') ++values;
    if (values > kMaxTomlValues) {
      return error("the file is past the limit of ", kMaxTomlValues, " values; use matrix_file");
    }
    if (std::max(depth, dots) > kMaxTomlNesting) {
      return error("the nesting is past the limit of ", kMaxTomlNesting, " levels");
    }
  }
  return safe;
}

}  // namespace

struct TomlValue::Node {
  struct File {
    std::string name;
    toml::table root;
  };

  TomlValue Child(const toml::node& child, std::string child_key) const {
    return TomlValue(std::make_shared<Node>(Node{file, &child, std::move(child_key)}));
  }

  std::shared_ptr<const File> file;
  const toml::node* value;
  std::string key;
};

absl::StatusOr<TomlValue> TomlValue::Parse(const Text& text) {
  ASSIGN_OR_RETURN(const std::string safe, Vet(text));
  try {
    const auto file = std::make_shared<Node::File>(Node::File{text.name, toml::parse(safe)});
    return TomlValue(std::make_shared<Node>(Node{file, &file->root, ""}));
  } catch (const toml::parse_error& error) {
    return text.Error(error.source().begin.line, "not valid TOML: ", Printable(error.what()));
  }
}

Place TomlValue::place() const {
  return {.file = node_->file->name,
          .line = std::max(node_->value->source().begin.line, 1U),
          .key = node_->key};
}

bool TomlValue::IsList() const { return node_->value->is_array(); }
bool TomlValue::IsString() const { return node_->value->is_string(); }
bool TomlValue::IsInteger() const { return node_->value->is_integer(); }

std::optional<bool> TomlValue::Boolean() const { return node_->value->value_exact<bool>(); }

absl::Status TomlValue::Mistyped(absl::string_view expected) const {
  std::ostringstream type;
  type << node_->value->type();
  return Error("expected ", expected, ", but found a value of type ", type.str());
}

absl::StatusOr<double> TomlValue::Number() const {
  if (const auto* real = node_->value->as_floating_point()) return real->get();
  if (const auto* whole = node_->value->as_integer()) return static_cast<double>(whole->get());
  return Mistyped("a number");
}

absl::StatusOr<int64_t> TomlValue::Integer() const {
  if (const auto* whole = node_->value->as_integer()) return whole->get();
  return Mistyped("a whole number");
}

absl::StatusOr<std::string> TomlValue::String() const {
  if (const auto* string = node_->value->as_string()) return string->get();
  return Mistyped("a string");
}

absl::StatusOr<std::vector<TomlValue>> TomlValue::List() const {
  const toml::array* array = node_->value->as_array();
  if (array == nullptr) return Mistyped("a list");
  std::vector<TomlValue> items;
  for (const toml::node& item : *array) items.push_back(node_->Child(item, node_->key));
  return items;
}

absl::StatusOr<std::vector<double>> TomlValue::Numbers() const {
  ASSIGN_OR_RETURN(const auto items, List());
  std::vector<double> numbers;
  for (const TomlValue& item : items) {
    ASSIGN_OR_RETURN(numbers.emplace_back(), item.Number());
  }
  return numbers;
}

absl::StatusOr<std::vector<std::string>> TomlValue::Strings() const {
  ASSIGN_OR_RETURN(const auto items, List());
  std::vector<std::string> strings;
  for (const TomlValue& item : items) {
    ASSIGN_OR_RETURN(strings.emplace_back(), item.String());
  }
  return strings;
}

absl::Status TomlValue::AllowOnly(absl::Span<const absl::string_view> keys) const {
  const toml::table* table = node_->value->as_table();
  if (table == nullptr) return Mistyped("a table");
  for (const auto& [key, value] : *table) {
    const absl::string_view name(key.data(), key.length());
    if (std::ranges::find(keys, name) != keys.end()) continue;
    return node_->Child(value, node_->key)
        .Error("unknown key ", Quoted(name), "; the keys here are ", absl::StrJoin(keys, ", "));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<std::string>> TomlValue::Keys() const {
  const toml::table* table = node_->value->as_table();
  if (table == nullptr) return Mistyped("a table");
  std::vector<std::string> keys;
  for (const auto& [key, value] : *table) keys.emplace_back(key.str());
  return keys;
}

std::optional<TomlValue> TomlValue::Find(absl::string_view key) const {
  const toml::table* table = node_->value->as_table();
  const toml::node* value = table == nullptr ? nullptr : table->get(std::string(key));
  if (value == nullptr) return std::nullopt;
  return node_->Child(*value, absl::StrCat(node_->key, node_->key.empty() ? "" : ".", key));
}

absl::StatusOr<TomlValue> TomlValue::Require(absl::string_view key) const {
  if (std::optional<TomlValue> value = Find(key)) return *std::move(value);
  return Error("the key ", key, " is missing");
}

}  // namespace saddle
