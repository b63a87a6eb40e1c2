// The record of all that a match of a sweep was made from, and the one check of it.

#ifndef SADDLE_SERVER_SWEEP_INPUT_RECORDS_H_
#define SADDLE_SERVER_SWEEP_INPUT_RECORDS_H_

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "saddle/server/sweep/input_digests.h"
#include "saddle/server/sweep/sweep_plan.h"
#include "saddle/server/text/message.h"

namespace saddle {

// The text of inputs.txt. It starts with the match's command, and with its game's path and digest.
// Each program then has two sections, whose lines are a path and a digest:
//
//   [row named]            the files and variables that its command names, and its `files`
//   [row reported FOLDER]  what it has reported, where FOLDER is the one that it worked in
//
// A Python program reports through sitecustomize.py. That appends "role, kind, is relative, path"
// to the file SADDLE_INPUTS, and the path of each file that it writes to SADDLE_WRITTEN.
class InputRecords {
 public:
  // Refuses an entry of `files` that does not exist. It writes nothing.
  static absl::StatusOr<InputRecords> Create(const SweepPlan& plan, const Path& folder);

  // The environment in which programs report into the file `reports`.
  absl::StatusOr<std::map<std::string, std::string>> Watch(const std::string& reports);

  // The sections before a match, and after it. They are the same for all matches of a group, and
  // empty if it has no program. `start` is when it began, as a ChangeTime.
  std::string Open(const SweepPlan::Job& job);
  std::string Close(const SweepPlan::Job& job, absl::string_view opened, int64_t start,
                    absl::string_view reports);

  struct Verdict {
    // What differs now: a file of the plan, as the message's place, or else the cause in words.
    std::optional<Message> change = std::nullopt;
    // A file that a command names is gone, so the match can be neither kept nor played.
    std::optional<std::string> missing = std::nullopt;
    // A program that has reported nothing, and has no `files`.
    std::optional<std::string> unknown = std::nullopt;
  };
  Verdict Check(const SweepPlan::Job& job, absl::string_view sections);

  // From now on, inputs are looked at anew.
  void Refresh();

 private:
  using Digests = std::map<std::string, std::string>;
  struct Section {
    Path folder;
    Digests digests;
  };
  // What a program's command names: the files at the start, and the words that were no file's path.
  struct Named {
    std::set<std::string> files;
    std::vector<std::string> others;
    Digests words;       // Of the command itself, and of its variables.
    std::string python;  // See FindPython.
    std::optional<Digests> digests;
  };

  InputRecords(const SweepPlan& plan, const Path& folder);

  static std::map<std::string, Section> Parse(absl::string_view sections);
  void ListAsWritten(const Path& path) const;
  Path CommandFolder(const SweepPlan::Program& program) const;
  const Digests& NamedDigests(const SweepPlan::Program& program);
  std::optional<Digests> ReadReports(const SweepPlan::Program& program, absl::string_view role,
                                     int64_t start, absl::string_view reports);
  void CheckNamed(const SweepPlan::Program& program, const Digests& stored, Verdict& verdict);
  bool IsUnchanged(const SweepPlan::Program& program, const Path& old_folder,
                   const std::string& path, const std::string& digest);

  Path plan_folder_;
  Path folder_;
  InputDigests digests_;
  std::map<const SweepPlan::Program*, Named> named_;
  // The files that programs have written since this run began, and how much of their list is read.
  std::set<Path> written_;
  size_t written_bytes_ = 0;
  // That list also has each folder in which a program has worked, with a slash at its end. If the
  // project has moved since, so have the files that were written there.
  std::set<Path> listed_folders_;
  std::set<Path> present_folders_;
};

// The first line of a record.
std::string CommandLineOf(const SweepPlan::Job& job);
// For a Verdict's change.
std::string CauseInWords(const Message& change);

}  // namespace saddle

#endif  // SADDLE_SERVER_SWEEP_INPUT_RECORDS_H_
