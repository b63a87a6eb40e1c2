// Builds summary.csv, which has a row for each match of a sweep.

#ifndef SADDLE_SERVER_SWEEP_SUMMARY_TABLE_H_
#define SADDLE_SERVER_SWEEP_SUMMARY_TABLE_H_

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

}  // namespace saddle

#endif  // SADDLE_SERVER_SWEEP_SUMMARY_TABLE_H_
