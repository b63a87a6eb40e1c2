// Warns when the seeds of a sweep have made no difference.

#ifndef SADDLE_SERVER_SWEEP_REPEATS_H_
#define SADDLE_SERVER_SWEEP_REPEATS_H_

#include <map>
#include <string>
#include <vector>

#include "saddle/server/results/stored.h"
#include "saddle/server/sweep/sweep_plan.h"

namespace saddle {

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

#endif  // SADDLE_SERVER_SWEEP_REPEATS_H_
