// What a player program on this machine may not read, and the private folder that it gets instead.

#ifndef SADDLE_SERVER_RUN_CONFINEMENT_H_
#define SADDLE_SERVER_RUN_CONFINEMENT_H_

#include <memory>
#include <set>
#include <string>

#include "saddle/server/run/landlock.h"
#include "saddle/server/run/process.h"

namespace saddle {

// Names a file that lists more paths to hide, each followed by a zero byte. It is private to sweeps
// and to the Python package.
inline constexpr const char* kHiddenVariable = "SADDLE_HIDDEN";

// Without Landlock, an error that gives the cause and the way out.
absl::StatusOr<int> RequireLandlock();

// The paths that are a match's secrets.
class Secrets {
 public:
  // Starts with those of kHiddenVariable.
  static absl::StatusOr<Secrets> Inherit();

  // A Python file brings its compiled forms along.
  void Add(const Path& path);
  // A folder of results. If the programs work in it, only the results in it are hidden.
  void AddResults(const Path& folder, const Path& working_folder = ".");
  // The files that the command names, but for an interpreter, which players may need too.
  void AddPayoffProgram(const std::string& command, const Path& folder = ".");

  const std::set<Path>& paths() const { return paths_; }
  // As the file of kHiddenVariable has them.
  std::string ToText() const;

 private:
  std::set<Path> paths_;
};

// The rules and the temporary folders of a match's programs. It must outlive them.
class Confinement {
 public:
  // Changes the programs so that they start confined.
  static absl::StatusOr<std::unique_ptr<Confinement>> Apply(
      const Secrets& secrets, const std::vector<Process::Options*>& programs);

  Confinement() = default;
  Confinement(const Confinement&) = delete;
  Confinement& operator=(const Confinement&) = delete;
  ~Confinement();

 private:
  Path folder_;
  std::vector<Ruleset> rulesets_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_RUN_CONFINEMENT_H_
