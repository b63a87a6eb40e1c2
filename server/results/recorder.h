// Writes the result files of one match.

#ifndef SADDLE_SERVER_RESULTS_RECORDER_H_
#define SADDLE_SERVER_RESULTS_RECORDER_H_

#include <optional>
#include <string>
#include <vector>

#include "saddle/common/system/files.h"
#include "saddle/server/results/result.h"

namespace saddle {

// Writes a match's folder: trace.csv and path.csv as the match goes, and the rest at its end.
class Recorder {
 public:
  // Refuses a folder that holds results. With none given, makes a new one under results/.
  static absl::StatusOr<Recorder> Create(Scoreboard& board, const std::optional<Path>& folder);

  const Scoreboard& board() const { return *board_; }
  const Path& folder() const { return folder_; }

  // Notes what is new in the path. Call it after every step of the match.
  void Note();
  // Before this round, Note has nothing to do but for a new row of the trace.
  uint64_t next_look() const {
    return board_->ending() || board_->rules().checkpoints ? kNever : next_look_;
  }
  bool has_news() const { return written_ < board_->final_rows() || !path_rounds_.empty(); }
  // Writes out that, and the trace's new rows.
  absl::Status Flush();
  absl::Status Finish(ResultMetadata metadata);
  // For a match that turned out to be a wrong call: removes what Create made.
  void Discard();

 private:
  Recorder(Scoreboard& board, Path folder, bool made_folder, GrowingFile trace, GrowingFile path);

  void NotePath(bool due);

  Scoreboard* board_;
  Path folder_;
  bool made_folder_;
  GrowingFile trace_file_;
  GrowingFile path_file_;
  // Rows of the trace.
  size_t noted_ = 0;
  size_t written_ = 0;
  size_t path_rows_written_ = 0;
  // The path's rows that are yet to be written.
  std::vector<uint64_t> path_rounds_;
  std::vector<double> path_values_;
  uint64_t last_path_round_ = 0;
  uint64_t next_regular_round_ = 0;
  PerSeat<Vector> last_path_point_;
  uint64_t next_look_;  // The round at which the path is next looked at.
};

}  // namespace saddle

#endif  // SADDLE_SERVER_RESULTS_RECORDER_H_
