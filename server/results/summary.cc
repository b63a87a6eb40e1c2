#include "saddle/server/results/summary.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "saddle/common/base/strings.h"
#include "saddle/common/sets/kind.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

constexpr size_t kMaxShownLines = 12;
constexpr size_t kMaxLabelBytes = 40;

// Columns that a UTF-8 text takes, if each letter takes one.
size_t Width(absl::string_view text) {
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
}

using Lines = std::vector<std::pair<std::string, std::string>>;

std::string Align(const Lines& lines, size_t all) {
  size_t width = 0;
  for (const auto& [label, value] : lines) width = std::max(width, Width(label));
  std::string text;
  for (const auto& [label, value] : lines) {
    absl::StrAppend(&text, "  ", label, std::string(width + 2 - Width(label), ' '), value, "\n");
  }
  if (all > lines.size()) {
    absl::StrAppend(&text, "  and ", all - lines.size(), " more in result.json\n");
  }
  return text;
}

std::string ShowAction(const Side& side, const Vector& action) {
  const bool shares =
      side.description.has_simplex() || side.description.has_flow() || side.description.has_tree();
  const auto show = [&](double value) {
    return shares ? absl::StrFormat("%.4f", std::abs(value)) : absl::StrFormat("%.5g", value);
  };
  Lines lines;
  if (!side.description.has_tree()) {
    for (const size_t i : Largest(action, kMaxShownLines)) {
      lines.emplace_back(Printable(side.labels[i], kMaxLabelBytes),
                         show(action[static_cast<Index>(i)]));
    }
    return Align(lines, action.size());
  }
  const std::vector<Behavior> behavior = ToBehavior(side, action);
  for (const auto& [where, reach, probabilities] :
       absl::MakeSpan(behavior).subspan(0, kMaxShownLines)) {
    std::vector<std::string> moves;
    for (const size_t i : Largest(probabilities, kMaxShownLines)) {
      moves.push_back(absl::StrCat(Printable(where->actions[i], kMaxLabelBytes), " ",
                                   show(probabilities[static_cast<Index>(i)])));
    }
    lines.emplace_back(Printable(where->label, kMaxLabelBytes), absl::StrJoin(moves, "  "));
  }
  return Align(lines, behavior.size());
}

// Rounded outward, with enough digits to tell the ends apart.
std::string ShowBracket(const TraceRow& row) {
  if (std::isnan(row.value_lower)) return "not known";
  const double size = std::max(std::abs(row.value_lower), std::abs(row.value_upper));
  if (size == 0) return "0 to 0";
  const double unit =
      std::pow(10, std::floor(std::log10(std::max(row.mean_gap / 100, size * 1e-12))));
  return absl::StrFormat("%.14g to %.14g", std::floor(row.value_lower / unit) * unit + 0.0,
                         std::ceil(row.value_upper / unit) * unit + 0.0);
}

std::string DescribeSide(const Side& side) {
  std::string text = absl::StrCat(KindName(side.description), ", dimension ", side.set->dimension(),
                                  ", span ", side.set->SpanDimension());
  if (side.description.has_tree()) {
    absl::StrAppend(&text, ", ", side.information_sets.size(), " information sets");
  }
  return text;
}

std::string ListLabels(const Side& side) {
  const auto first = absl::MakeConstSpan(side.labels).subspan(0, kMaxShownLines);
  const auto add = [](std::string* out, const std::string& label) {
    *out += Printable(label, kMaxLabelBytes);
  };
  return absl::StrCat(absl::StrJoin(first, ", ", add),
                      side.labels.size() > first.size() ? ", …" : "");
}

}  // namespace

std::string Summarize(const Scoreboard& board, const ResultMetadata& metadata) {
  const Ending& ending = board.ending().value();
  std::string text = absl::StrCat(Printable(board.game().name), ": ", ending.StatusName(), ", ",
                                  Printable(ending.reason, 1000), "\n");
  if (board.trace().empty()) return text;
  const TraceRow& last = board.trace().back();
  const uint64_t bulk_rounds = last.round - last.rounds_paid_singly;
  const bool drawing = &board.MainGap() == &kMeanGap;
  const bool steps = board.rules().counts_steps;
  Lines lines = {
      {steps ? "steps" : "rounds",
       steps ? absl::StrFormat("%s in %.1f s", ShowRounds(StepsIn(last.round)), metadata.seconds)
             : absl::StrFormat("%s in %.1f s (%s simulated one by one%s)", ShowRounds(last.round),
                               metadata.seconds,
                               bulk_rounds == 0 ? "all" : ShowRounds(last.rounds_paid_singly),
                               bulk_rounds == 0 ? "" : ", the rest sampled in bulk")},
      std::isnan(last.column_mean_payoff)
          ? Lines::value_type("value", ShowBracket(last))
          : Lines::value_type("payoffs",
                              absl::StrFormat("%.6g for row, %.6g for column, on average",
                                              last.mean_payoff, last.column_mean_payoff)),
  };
  if (!std::isnan(last.gap)) {
    lines.emplace_back(
        "gap",
        drawing ? absl::StrFormat("%.3g for the last iterate's strategies (%.3g for the %s)",
                                  last.mean_gap, last.gap,
                                  board.TakesSteps() ? "probes" : "actions drawn from them")
                : absl::StrFormat(
                      "%.3g for the last iterate's actions (%.3g at worst, %.3g for their means)",
                      last.typical_gap, last.gap, last.mean_gap));
    lines.emplace_back("", absl::StrFormat("%.3g for the time average", last.average_gap));
  }
  if (const std::optional<uint64_t> evaluations = board.evaluations())
    lines.emplace_back("function", ShowRounds(*evaluations) + " evaluations, scoring included");
  if (!std::isnan(last.row_regret)) {
    lines.emplace_back("regret", absl::StrFormat("%.3g for row, %.3g for column", last.row_regret,
                                                 last.column_regret));
  }
  if (const std::optional<Fit> fit = FitRate(CountedTrace(board), board.MainGap())) {
    lines.emplace_back(
        "slope",
        absl::StrFormat(
            "%.3f for the last iterate, from %s %s on%s", fit->slope, steps ? "step" : "round",
            ShowRounds(fit->first_round),
            PapersRateApplies(board, metadata.declarations) ? " (the paper's rate is -1/4)" : ""));
  }
  if (const Game& game = board.game(); !game.raw && (game.shift != 0 || game.scale != 1)) {
    lines.emplace_back(
        "rewards", absl::StrFormat("(payoff %c %.6g) / %.6g; --rewards raw pays the payoff itself",
                                   game.shift < 0 ? '+' : '-', std::abs(game.shift), game.scale));
  }
  const char* label = "defaults";
  for (const std::string& sentence : DescribeDefaults(board, metadata.declarations))
    lines.emplace_back(std::exchange(label, ""), sentence);
  text += Align(lines, 0);
  for (const Seat seat : kSeats) {
    const auto& cost = board.game().sides[seat].cost;
    absl::StrAppend(&text, SeatName(seat), " (", Printable(metadata.players[seat]), ")",
                    cost ? ", with the cost " + cost->text() : "", "\n",
                    ShowAction(board.game().sides[seat], board.mean_action(seat)));
  }
  return text;
}

std::string Describe(const Game& game) {
  Lines lines = {{"size", absl::StrCat(game.sides.row.set->dimension(), " × ",
                                       game.sides.column.set->dimension())}};
  for (const Seat seat : kSeats) {
    lines.emplace_back(SeatName(seat), DescribeSide(game.sides[seat]));
    lines.emplace_back("", ListLabels(game.sides[seat]));
    if (const auto& cost = game.sides[seat].cost) lines.emplace_back("", "cost: " + cost->text());
  }
  if (game.is_function()) lines.emplace_back("payoff", "a function, which a program computes");
  if (std::isinf(game.magnitude)) {
    lines.emplace_back("scale", "none: without payoff_bound, the rewards are the payoffs");
  } else {
    lines.emplace_back("shift", absl::StrFormat("%.12g", game.shift + 0.0));
    lines.emplace_back("scale", absl::StrFormat("%.12g%s", game.scale,
                                                game.bound_is_stated ? " (as stated)" : ""));
  }
  return absl::StrCat(Printable(game.name), "\n", Align(lines, 0));
}

}  // namespace saddle
