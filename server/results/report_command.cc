#include "saddle/server/results/report_command.h"

#include <algorithm>
#include <iostream>
#include <set>

#include "absl/strings/ascii.h"
#include "saddle/common/base/status.h"
#include "saddle/server/results/comparison.h"
#include "saddle/server/results/page.h"
#include "saddle/server/text/format.h"

namespace saddle {
namespace {

namespace fs = std::filesystem;

bool Holds(const Path& folder, const char* name) {
  std::error_code ignored;
  return fs::exists(folder / name, ignored);
}

absl::StatusOr<std::vector<Path>> FindMatches(const std::vector<std::string>& folders) {
  std::vector<Path> matches;
  std::set<Path> seen;
  for (const std::string& name : folders) {
    std::error_code error;
    const Path folder = fs::canonical(name, error);
    std::set<Path> found;
    if (Holds(name, "result.json")) {
      found.insert(folder);
    } else {
      for (const fs::directory_entry& entry : fs::directory_iterator(name, error)) {
        if (Holds(entry, "trace.csv")) found.insert(folder / entry.path().filename());
      }
    }
    if (error) return Invalid(name, ": cannot read the folder: ", error.message());
    if (found.empty()) {
      return Invalid(name, ": there is no result.json here, nor in a folder just below");
    }
    std::ranges::copy_if(found, std::back_inserter(matches),
                         [&](const Path& match) { return seen.insert(match).second; });
  }
  return matches;
}

absl::StatusOr<std::string> Report(const std::vector<Path>& matches, const std::string& command) {
  if (matches.size() == 1) {
    ASSIGN_OR_RETURN(const StoredResult result, StoredResult::Read(matches[0]));
    return MatchReport(result, matches[0]);
  }
  Comparison comparison;
  for (const Path& match : matches) {
    if (!Holds(match, "result.json")) {
      comparison.AddMissing(match, "pending", "it is still running, or was killed");
      continue;
    }
    ASSIGN_OR_RETURN(const StoredResult result, StoredResult::Read(match));
    ASSIGN_OR_RETURN(const std::vector<TraceRow> trace, result.CountedTrace(match));
    comparison.Add(match, result, trace);
  }
  return comparison.Render("Comparison", command);
}

}  // namespace

absl::StatusOr<int> RunReport(const std::vector<std::string>& folders, const std::string& out) {
  // This also keeps a slip of the hand from replacing a result.
  if (const std::string extension = absl::AsciiStrToLower(Path(out).extension().string());
      extension != ".html" && extension != ".htm") {
    return Invalid("--out: ", out, " should end in .html");
  }
  ASSIGN_OR_RETURN(const std::vector<Path> matches, FindMatches(folders));
  ASSIGN_OR_RETURN(const std::string page,
                   Report(matches, absl::StrCat("saddle report ", ShellLine(folders), " --out ",
                                                ShellLine({out}))));
  if (Path(out).has_parent_path()) RETURN_IF_ERROR(MakeFolders(Path(out).parent_path()));
  RETURN_IF_ERROR(ReplaceFile(out, page));
  std::cout << out << "\n";
  return kExitFinished;
}

}  // namespace saddle
