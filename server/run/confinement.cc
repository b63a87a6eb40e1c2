#include "saddle/server/run/confinement.h"

#include <unistd.h>

#include <cstdlib>

#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "saddle/common/base/status.h"
#include "saddle/server/results/stored.h"
#include "saddle/server/run/named_files.h"

namespace saddle {
namespace {

namespace fs = std::filesystem;

constexpr const char* kPrivatePrefix = "saddle-private-";

bool Holds(const Path& folder, const Path& inner) {
  std::error_code ignored;
  const Path way = fs::relative(inner.empty() ? "." : inner, folder, ignored);
  return !way.empty() && *way.begin() != "..";
}

// The private folder of another match or of a Python session, or the results of another match,
// group or sweep. A match of a sweep starts with nothing but its inputs.
bool IsOfAnotherRun(const Path& folder) {
  const auto is_match = [](const Path& own) {
    return Exists(own / "trace.csv") && Exists(own / "path.csv");
  };
  return folder.filename().string().starts_with(kPrivatePrefix) ||
         ((is_match(folder) || is_match(folder / "0") || Exists(folder / ".claims") ||
           (Exists(folder / "inputs.txt") && Exists(folder / "../.claims"))) &&
          !Holds(folder, "."));
}

// As /usr/bin/Rscript or venv/bin/python3 is, and ./payoff or build/bin/payoff is not.
bool IsInterpreter(const Path& file) {
  const std::string name = file.filename();
  const std::string path =
      absl::StrCat(":", std::getenv("PATH") != nullptr ? std::getenv("PATH") : "", ":");
  return file.parent_path().filename() == "bin" && access(file.c_str(), X_OK) == 0 &&
         (name.starts_with("python") ||
          absl::StrContains(path, ":" + file.parent_path().string() + ":"));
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
  absl::StatusOr<int> version = LandlockVersion();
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

void Secrets::Add(const Path& path) {
  const Path& file = *paths_.insert(fs::absolute(path)).first;
  if (file.extension() != ".py") return;
  const std::string start = file.stem().string() + ".";
  std::vector<Path> caches = {file.parent_path() / "__pycache__"};
  if (const char* prefix = std::getenv("PYTHONPYCACHEPREFIX"))
    caches.push_back(fs::absolute(prefix / file.parent_path().lexically_normal().relative_path()));
  std::error_code ignored;
  for (const Path& cache : caches) {
    // This need not exist. It keeps programs from reading what is compiled there later.
    paths_.insert(cache / (start + "pyc"));
    for (const Path& compiled : fs::directory_iterator(cache, ignored)) {
      if (compiled.filename().string().starts_with(start)) paths_.insert(compiled);
    }
  }
}

void Secrets::AddResults(const Path& folder, const Path& working_folder) {
  if (!Holds(folder, working_folder)) return Add(folder);
  for (const char* name : kResultFiles) Add(folder / name);
  for (const char* name : {kLogFiles.row, kLogFiles.column, kPayoffLogFile, kSecretSeedFile,
                           kLeftOutFile, "summary.csv", "superseded", ".python", "results",
                           "inputs/games", "inputs/learners", "inputs/superseded"})
    Add(folder / name);
}

// A word may name a file or a Python module, here or in a folder that another word names.
void Secrets::AddPayoffProgram(const std::string& command, const Path& folder) {
  const std::set<std::string> words = PossiblePaths(command);
  std::error_code ignored;
  std::set<Path> folders = {folder};
  for (const std::string& word : words) {
    for (const auto part : absl::StrSplit(word, ':', absl::SkipEmpty())) {
      if (fs::is_directory(folder / std::string(part), ignored))
        folders.insert(folder / std::string(part));
    }
  }
  for (const Path& place : folders) {
    for (const std::string& word : words) {
      const std::string module = place / absl::StrReplaceAll(word, {{".", "/"}});
      if (Exists(module + "/__main__.py") && !Holds(module, folder)) Add(module);
      std::vector<std::string> names = FilesOf(word, place);
      if (Exists(module + ".py")) names.push_back(fs::absolute(module + ".py"));
      for (const std::string& name : names) {
        Path file = place / name;
        if (IsInterpreter(file)) continue;
        Add(file);
        if (file.extension() == ".py") Add(file.replace_extension(".pickle"));
      }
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
  HiddenPaths hidden = {secrets.paths(), IsOfAnotherRun};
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
