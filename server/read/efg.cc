// Reads Gambit's .efg files.

#include <cmath>
#include <map>
#include <numeric>
#include <optional>
#include <set>
#include <utility>

#include "absl/strings/str_format.h"
#include "saddle/server/game/sequence_form.h"
#include "saddle/server/read/gambit.h"
#include "saddle/server/read/labelled_matrix.h"

namespace saddle {
namespace {

// What has built up between the root and a node.
struct History {
  PerSeat<int> sequences;
  double chance = 1;
  OutcomePayoffs payoffs;
};

// A node whose children are still being read. They follow it in the file, depth first.
struct OpenNode {
  History history;
  size_t children = 0;
  size_t next_child = 0;
  // Either chance moves, or a seat does.
  const std::vector<double>* probabilities = nullptr;
  Seat seat = Seat::kRow;
  int first_sequence = 0;
};

template <typename T>
struct Described {
  size_t line;
  T value;
};

class EfgReader {
 public:
  explicit EfgReader(const Text& text) : text_(text), scanner_(text) {}

  absl::StatusOr<GameTree> Read() {
    ASSIGN_OR_RETURN(tree_.title, scanner_.Prologue("EFG", "2"));
    RETURN_IF_ERROR(scanner_.OptionalString().status());
    RETURN_IF_ERROR(ReadNode({}));
    while (!open_.empty()) RETURN_IF_ERROR(ReadNode(NextChild()));
    if (!scanner_.AtEnd()) {
      return scanner_.Unexpected("the end of the file, as the tree is complete");
    }
    if (const auto note = sums_.Note(text_)) tree_.notes.push_back(*note);
    return std::move(tree_);
  }

 private:
  History NextChild() {
    OpenNode& node = open_.back();
    History history = node.history;
    if (node.probabilities != nullptr) {
      history.chance *= (*node.probabilities)[node.next_child];
    } else {
      history.sequences[node.seat] = node.first_sequence + static_cast<int>(node.next_child);
    }
    if (++node.next_child == node.children) open_.pop_back();
    return history;
  }

  absl::Status ReadNode(const History& history) {
    line_ = scanner_.line();
    ASSIGN_OR_RETURN(const absl::string_view kind, scanner_.Word("a node (c, p or t)"));
    if (kind != "c" && kind != "p" && kind != "t") {
      return text_.Error(line_, "expected a node (c, p or t), but found ", Quoted(kind));
    }
    RETURN_IF_ERROR(scanner_.OptionalString().status());
    OpenNode node{history};
    if (kind == "c") RETURN_IF_ERROR(ReadChance(node));
    if (kind == "p") RETURN_IF_ERROR(ReadDecision(node));
    RETURN_IF_ERROR(ReadOutcome(node.history));
    if (kind == "t") {
      tree_.leaves.push_back({history.sequences, history.chance, node.history.payoffs.values.row});
      const absl::Status status = sums_.Check(line_, node.history.payoffs);
      return status.ok() ? status : At(text_.Line(line_), status);
    }
    nodes_ += node.children;
    if (nodes_ > kMaxTreeNodes) {
      return text_.Error(line_, "the tree is past the limit of ", kMaxTreeNodes, " nodes");
    }
    open_.push_back(node);
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<double>> ReadProbabilities() {
    std::vector<double> probabilities;
    double rounding = 0;
    while (!scanner_.Accept('}')) {
      if (probabilities.size() == kMaxTreeNodes) {
        return scanner_.Unexpected("} at the limit on nodes");
      }
      RETURN_IF_ERROR(scanner_.String("a chance move's name or }").status());
      ASSIGN_OR_RETURN(probabilities.emplace_back(), scanner_.Number("a probability", rounding));
      if (probabilities.back() < 0) {
        return text_.Error(line_, "the probability ", probabilities.back(), " is negative");
      }
    }
    // Exporters round each probability, and to six decimals that is not worth a note.
    const double total = std::accumulate(probabilities.begin(), probabilities.end(), 0.0);
    if (std::abs(total - 1) > std::min(5e-7 * static_cast<double>(probabilities.size()), 3e-5)) {
      const std::string miss = absl::StrFormat("the probabilities add up to %.12g, not 1", total);
      if (std::abs(total - 1) > std::min(rounding, 0.02)) return text_.Error(line_, miss);
      if (tree_.notes.empty())
        tree_.notes.push_back(
            MessageAt(text_.Line(line_), miss, ". They were taken as rounded, and scaled."));
    }
    for (double& probability : probabilities) probability /= total;
    return probabilities;
  }

  absl::Status ReadChance(OpenNode& node) {
    ASSIGN_OR_RETURN(const uint64_t number,
                     scanner_.Whole("the number of a chance information set"));
    RETURN_IF_ERROR(scanner_.OptionalString().status());
    if (scanner_.Accept('{')) {
      ASSIGN_OR_RETURN(const std::vector<double> probabilities, ReadProbabilities());
      const auto& first = chance_sets_.insert({number, {line_, probabilities}}).first->second;
      const auto close = [](double a, double b) { return std::abs(a - b) <= 1e-9; };
      if (!std::ranges::equal(first.value, probabilities, close)) {
        return Redefined("chance information set", number, first.line);
      }
    }
    const auto known = chance_sets_.find(number);
    if (known == chance_sets_.end()) return Undefined("chance information set", number);
    node.probabilities = &known->second.value;
    node.children = node.probabilities->size();
    return absl::OkStatus();
  }

  absl::Status ReadDecision(OpenNode& node) {
    ASSIGN_OR_RETURN(const uint64_t player, scanner_.Whole("a player's number"));
    if (player != 1 && player != 2) {
      return text_.Error(line_, "there is no player ", player, " in a two-player game");
    }
    const Seat seat = player == 1 ? Seat::kRow : Seat::kColumn;
    InformationSet names;
    ASSIGN_OR_RETURN(names.number, scanner_.Whole("the number of an information set"));
    ASSIGN_OR_RETURN(names.label, scanner_.OptionalString());
    const bool described = scanner_.At('{');
    if (described) {
      ASSIGN_OR_RETURN(names.actions, scanner_.Strings("actions", kMaxTreeNodes));
    }
    const char* what = player == 1 ? "player 1's information set" : "player 2's information set";
    std::vector<GameTree::Decision>& decisions = tree_.decisions[seat];
    const auto [entry, is_new] =
        player_sets_[seat].insert({names.number, {line_, decisions.size()}});
    if (is_new) {
      if (names.actions.empty()) {
        return text_.Error(line_, what, " ", names.number, " is new here, but lists no actions");
      }
      decisions.push_back({names, node.history.sequences[seat], tree_.sequence_counts[seat]});
      tree_.sequence_counts[seat] += static_cast<int>(names.actions.size());
    }
    const GameTree::Decision& decision = decisions[entry->second.value];
    // Actions are matched by position, so the same names in another order are surely a mistake.
    const std::vector<std::string>& first = decision.names.actions;
    const bool reordered = described && names.actions != first &&
                           std::multiset(first.begin(), first.end()) ==
                               std::multiset(names.actions.begin(), names.actions.end());
    if (described && (names.actions.size() != first.size() || reordered)) {
      return Redefined(what, names.number, entry->second.line);
    }
    if (decision.parent != node.history.sequences[seat]) {
      return text_.Error(line_, "the game has imperfect recall: ", what, " ", names.number,
                         " follows other moves of that player here than on line ",
                         entry->second.line, "; the sequence form needs perfect recall");
    }
    node.seat = seat;
    node.first_sequence = decision.first;
    node.children = decision.names.actions.size();
    return absl::OkStatus();
  }

  // Outcomes on inner nodes add up along the path.
  absl::Status ReadOutcome(History& history) {
    ASSIGN_OR_RETURN(const uint64_t number, scanner_.Whole("an outcome's number"));
    RETURN_IF_ERROR(scanner_.OptionalString().status());
    if (scanner_.Accept('{')) {
      ASSIGN_OR_RETURN(const OutcomePayoffs payoffs, scanner_.BracedPair());
      const auto& first = outcomes_.insert({number, {line_, payoffs}}).first->second;
      if (first.value.values.row != payoffs.values.row ||
          first.value.values.column != payoffs.values.column) {
        return number == 0
                   ? text_.Error(line_, "outcome 0 cannot have payoffs; number outcomes from 1")
                   : Redefined("outcome", number, first.line);
      }
    }
    const auto known = outcomes_.find(number);
    if (known == outcomes_.end()) return Undefined("outcome", number);
    const OutcomePayoffs& more = known->second.value;
    for (const Seat seat : kSeats) history.payoffs.Add(seat, more.values[seat], more.rounding / 2);
    return absl::OkStatus();
  }

  absl::Status Redefined(absl::string_view what, uint64_t number, size_t first_line) const {
    return text_.Error(line_, what, " ", number, " differs from its description on line ",
                       first_line);
  }

  absl::Status Undefined(absl::string_view what, uint64_t number) const {
    return text_.Error(line_, what, " ", number, " is used before it is described");
  }

  const Text& text_;
  GambitScanner scanner_;
  size_t line_ = 0;  // The line of the node that is being read.
  uint64_t nodes_ = 1;
  std::vector<OpenNode> open_;
  std::map<uint64_t, Described<std::vector<double>>> chance_sets_;
  PerSeat<std::map<uint64_t, Described<size_t>>>
      player_sets_;  // Indexes into the tree's decisions.
  std::map<uint64_t, Described<OutcomePayoffs>> outcomes_ = {{0, {0, {}}}};
  ConstantSum sums_;
  GameTree tree_;
};

}  // namespace

absl::StatusOr<GameTree> ReadEfg(const Text& text) { return EfgReader(text).Read(); }

}  // namespace saddle
