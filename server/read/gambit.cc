#include "saddle/server/read/gambit.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "saddle/server/read/number.h"

namespace saddle {
namespace {

bool IsSeparator(char c) { return absl::ascii_isspace(c) || c == ','; }

}  // namespace

GambitScanner::GambitScanner(const Text& text) : text_(text), rest_(text.content) { Skip(0); }

void GambitScanner::Skip(size_t bytes) {
  const size_t token_bytes = bytes;
  while (bytes < rest_.size() && IsSeparator(rest_[bytes])) ++bytes;
  // An error at the end of the file belongs on its last token's line.
  line_ += std::ranges::count(rest_.substr(0, bytes == rest_.size() ? token_bytes : bytes), '\n');
  rest_.remove_prefix(bytes);
}

absl::string_view GambitScanner::NextWord() const {
  const auto* end = std::ranges::find_if(
      rest_, [](char c) { return IsSeparator(c) || c == '{' || c == '}' || c == '"'; });
  return rest_.substr(0, end - rest_.begin());
}

absl::Status GambitScanner::Unexpected(absl::string_view what) const {
  if (AtEnd()) return text_.Error(line_, "the file ends where ", what, " should be");
  return text_.Error(line_, "expected ", what, ", but found ",
                     Quoted(rest_.substr(0, std::max<size_t>(NextWord().size(), 1))));
}

bool GambitScanner::Accept(char brace) {
  if (!At(brace)) return false;
  Skip(1);
  return true;
}

absl::Status GambitScanner::Expect(char brace, absl::string_view what) {
  return Accept(brace) ? absl::OkStatus() : Unexpected(what);
}

absl::StatusOr<absl::string_view> GambitScanner::Word(absl::string_view what) {
  const absl::string_view word = NextWord();
  if (word.empty()) return Unexpected(what);
  Skip(word.size());
  return word;
}

absl::StatusOr<std::string> GambitScanner::String(absl::string_view what) {
  if (!At('"')) return Unexpected(what);
  std::string value;
  for (size_t i = 1; i < rest_.size(); ++i) {
    if (rest_[i] == '"') {
      Skip(i + 1);
      return value;
    }
    if (rest_.substr(i, 2) == "\\\"" || rest_.substr(i, 2) == "\\\\") ++i;
    value += rest_[i];
  }
  return text_.Error(line_, "a quote opens here and never closes");
}

absl::StatusOr<std::string> GambitScanner::OptionalString() {
  return At('"') ? String("") : std::string();
}

absl::StatusOr<uint64_t> GambitScanner::Whole(absl::string_view what) {
  uint64_t value = 0;
  if (!absl::SimpleAtoi(NextWord(), &value)) return Unexpected(what);
  Skip(NextWord().size());
  return value;
}

absl::StatusOr<double> GambitScanner::Number(absl::string_view what, double& rounding) {
  const size_t line = line_;
  ASSIGN_OR_RETURN(const absl::string_view word, Word(what));
  absl::StatusOr<double> value = ParsePayoff(word);
  if (!value.ok()) return text_.Error(line, "expected ", what, ": ", value.status().message());
  rounding += Rounding(word);
  return value;
}

absl::StatusOr<std::vector<std::string>> GambitScanner::Strings(absl::string_view what,
                                                                size_t limit) {
  if (!Accept('{')) return Unexpected(absl::StrCat("a list of ", what));
  std::vector<std::string> strings;
  while (!Accept('}')) {
    if (strings.size() == limit) {
      return text_.Error(line_, "the list of ", what, " is past the limit of ", limit);
    }
    ASSIGN_OR_RETURN(strings.emplace_back(), String("a quoted name or }"));
  }
  return strings;
}

absl::StatusOr<OutcomePayoffs> GambitScanner::Pair() {
  OutcomePayoffs payoffs;
  for (const Seat seat : kSeats) {
    double rounding = 0;
    ASSIGN_OR_RETURN(
        const double value,
        Number(seat == Seat::kRow ? "player 1's payoff" : "player 2's payoff", rounding));
    payoffs.Add(seat, value, rounding);
  }
  return payoffs;
}

absl::StatusOr<OutcomePayoffs> GambitScanner::BracedPair() {
  ASSIGN_OR_RETURN(OutcomePayoffs payoffs, Pair());
  RETURN_IF_ERROR(Expect('}', "} after the two players' payoffs"));
  return payoffs;
}

absl::StatusOr<std::string> GambitScanner::Prologue(absl::string_view format,
                                                    absl::string_view version) {
  for (const absl::string_view word : {format, version, absl::string_view("R")}) {
    if (NextWord() != word && !(word == "R" && NextWord() == "D")) {
      return Unexpected(absl::StrCat("the heading ", format, " ", version, " R"));
    }
    Skip(word.size());
  }
  ASSIGN_OR_RETURN(std::string title, String("the game's title"));
  const size_t line = line_;
  ASSIGN_OR_RETURN(const auto players, Strings("players", 1000));
  if (players.size() != 2) {
    return text_.Error(line, "the game has ", players.size(),
                       " players; Saddle plays two-player games");
  }
  return title;
}

}  // namespace saddle
