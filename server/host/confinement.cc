#include "saddle/server/host/confinement.h"

#include <unistd.h>

#include <cstdlib>

#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "saddle/common/base/status_macros.h"
#include "saddle/server/process/named_files.h"
#include "saddle/server/results/folder.h"

namespace saddle {
namespace {

namespace fs = std::filesystem;

constexpr const char* kPrivatePrefix = "saddle-private-";

// As /usr/bin/Rscript or venv/bin/python is, and ./payoff is not.
bool IsInterpreter(const Path& file) {
  if (access(file.c_str(), X_OK) != 0) return false;
  const char* path = std::getenv("PATH");
  for (const auto folder : absl::StrSplit(path != nullptr ? path : "", ':')) {
    std::error_code ignored;
    if (absl::StartsWith(folder, "/") &&
        fs::equivalent(std::string(folder), file.parent_path(), ignored))
      return true;
  }
  return file.filename().string().starts_with("python");
}

// A stored learner is a script among the results, with its pickle beside it.
void AllowOwnScripts(const Ruleset& ruleset, const std::string& command, const Secrets& secrets) {
  for (Path path : PossiblePaths(command)) {
    if ((path.extension() != ".py" && path.extension() != ".sh") ||
        secrets.paths().contains(fs::absolute(path)) ||
        (path.parent_path().filename() != "learners" &&
         path.parent_path().filename() != "inputs")) {
      continue;
    }
    ruleset.Allow(path);
    ruleset.Allow(path.replace_extension(".pickle"));
  }
}

}  // namespace

absl::StatusOr<int> RequireLandlock() {
  const absl::StatusOr<int> version = LandlockVersion();
  if (version.ok()) return version;
  return Invalid("a player program cannot be kept from reading the game, as ",
                 version.status().message(),
                 ". To run it all the same, give --trust-players, or trust_players in a plan or in "
                 "Python");
}

absl::StatusOr<Secrets> Secrets::Inherit() {
  Secrets secrets;
  if (const char* list = std::getenv(kHiddenVariable)) {
    ASSIGN_OR_RETURN(const std::string text, ReadFile(list));
    for (const auto path : absl::StrSplit(text, '\0', absl::SkipEmpty()))
      secrets.Add(std::string(path));
  }
  return secrets;
}

void Secrets::AddResults(const Path& folder, const Path& working_folder) {
  std::error_code error;
  const Path way = fs::relative(working_folder.empty() ? "." : working_folder, folder, error);
  if (way.empty() || *way.begin() == "..") return Add(folder);
  for (const char* name : kResultFiles) Add(folder / name);
  for (const char* name : {kLogFiles.row, kLogFiles.column, kPayoffLogFile, kSecretSeedFile,
                           "summary.csv", "superseded", ".python"})
    Add(folder / name);
  for (const Path& entry : fs::directory_iterator(folder, error)) {
    if (fs::exists(entry / "trace.csv", error) || fs::exists(entry / "inputs.txt", error))
      Add(entry);
  }
}

void Secrets::AddPayoffProgram(const std::string& command, const Path& folder) {
  for (const std::string& word : PossiblePaths(command)) {
    // It may name a module, after python -m.
    for (Path file : {folder / word, folder / (absl::StrReplaceAll(word, {{".", "/"}}) + ".py")}) {
      std::error_code ignored;
      if (!fs::is_regular_file(file, ignored) || IsInterpreter(file)) continue;
      Add(file);
      if (file.extension() != ".py") continue;
      for (const Path& compiled :
           fs::directory_iterator(file.parent_path() / "__pycache__", ignored)) {
        if (compiled.stem().stem() == file.stem()) Add(compiled);
      }
      Add(file.replace_extension(".pickle"));
    }
  }
}

std::string Secrets::ToText() const {
  std::string text;
  for (const Path& path : paths_) text += path.string() + '\0';
  return text;
}

absl::StatusOr<std::unique_ptr<Confinement>> Confinement::Apply(
    const Secrets& secrets, const std::vector<Process::Options*>& programs) {
  ASSIGN_OR_RETURN(const int version, RequireLandlock());
  auto confinement = std::make_unique<Confinement>();
  std::error_code error;
  const Path temporary = fs::temp_directory_path(error);
  std::string name =
      fs::absolute(error ? "/tmp" : temporary) / absl::StrCat(kPrivatePrefix, "XXXXXX");
  if (mkdtemp(name.data()) == nullptr) {
    return Invalid(name, ": cannot make a folder for the player programs: ",
                   std::generic_category().message(errno));
  }
  confinement->folder_ = name;
  // Other matches' programs have their folders beside this one.
  HiddenPaths hidden = {secrets.paths(), [](const Path& entry) {
                          return entry.filename().string().starts_with(kPrivatePrefix);
                        }};
  hidden.paths.insert(name);
  ASSIGN_OR_RETURN(confinement->rulesets_, Ruleset::Hide(hidden, programs.size(), version));
  for (size_t i = 0; i < programs.size(); ++i) {
    const Ruleset& ruleset = confinement->rulesets_[i];
    const Path own = confinement->folder_ / absl::StrCat(i);
    RETURN_IF_ERROR(MakeFolders(own));
    ruleset.Allow(own);
    if (const char* watcher = std::getenv("SADDLE_WATCHER")) ruleset.Allow(watcher);
    AllowOwnScripts(ruleset, programs[i]->arguments.back(), secrets);
    programs[i]->ruleset = &ruleset;
    programs[i]->environment.insert({{"TMPDIR", own},
                                     {kHiddenVariable, ""},
                                     {"SADDLE_FORK_SERVER", ""},
                                     {"SADDLE_PAYOFF_FORK_SERVER", ""},
                                     {"SADDLE_REPORT_FOLDER", ""}});
  }
  return confinement;
}

Confinement::~Confinement() {
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

}  // namespace saddle
