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

  // A match that was not `played` has only a status and a reason.
  void Add(const SweepPlan::Job& job, const StoredResult& result, bool played);

  const std::string& text() const { return text_; }

 private:
  // A parameter of one seat; or of whichever has it, unless the two disagree.
  struct Column {
    std::string Cell(const PerSeat<Parameters>& parameters) const;

    std::string parameter;
    std::optional<Seat> seat;
  };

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
  void Close();

  // These describe the current series of repeats.
  SweepPlan::Job first_job_ = {};
  StoredResult first_result_;
  std::vector<TraceRow> first_trace_;
  size_t count_ = 0;
  bool alike_ = true;

  struct Finding {
    size_t repeats;
    std::string game;
    size_t games = 0;
  };
  std::map<const SweepPlan::Pairing*, Finding> findings_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_SWEEP_SUMMARY_TABLE_H_
