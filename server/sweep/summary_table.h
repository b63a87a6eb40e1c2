// What a sweep says of all its matches: summary.csv, and which repeats are one and the same match.

#ifndef SADDLE_SERVER_SWEEP_SUMMARY_TABLE_H_
#define SADDLE_SERVER_SWEEP_SUMMARY_TABLE_H_

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "saddle/server/results/stored.h"
#include "saddle/server/sweep/sweep_plan.h"

namespace saddle {

// A sweep's summary.csv.
class SummaryTable {
 public:
  explicit SummaryTable(const SweepPlan& plan);

  void Add(const SweepPlan::Job& job, const StoredResult& result);

  const std::string& text() const { return text_; }

 private:
  // A parameter of one seat; or of whichever has it, unless the two disagree.
  struct Column {
    std::string Cell(const PerSeat<Parameters>& parameters) const;

    std::string parameter;
    std::optional<Seat> seat;
  };

  std::vector<std::string> usual_;
  std::vector<Column> columns_;
  std::string text_;
};

// Notices when all the repeats of a game and a pair of players turn out to be one match. That
// catches every cause, such as a fixed seed inside a learner.
class Repeats {
 public:
  // In the plan's order.
  void Add(const SweepPlan::Job& job, const StoredResult& result,
           const std::vector<TraceRow>& trace);

  // One for each pair of players to which that has happened.
  std::vector<std::string> Notes();

 private:
  // The finished matches of one pair of players in one game.
  struct Series {
    const SweepPlan::GameEntry* game;
    std::string name;
    size_t repeats = 0;
    bool are_alike = true;
  };

  std::map<const SweepPlan::Pairing*, std::vector<Series>> series_;
  // The first match of the latest series.
  StoredResult first_result_;
  std::vector<TraceRow> first_trace_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_SWEEP_SUMMARY_TABLE_H_
