#include "saddle/server/sweep/input_records.h"

#include <fnmatch.h>

#include <array>
#include <cstdlib>
#include <fstream>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "saddle/common/base/status.h"
#include "saddle/common/base/strings.h"
#include "saddle/common/system/secrets.h"
#include "saddle/server/run/named_files.h"
#include "saddle/server/text/format.h"

namespace saddle {

const char* WatcherSource();  // sitecustomize.py

namespace {

using Program = SweepPlan::Program;

constexpr const char* kWrittenFile = ".written";
constexpr const char* kClosed = "closed";    // The last section of a whole record. It is empty.
constexpr const char* kChanged = "changed";  // The digest of what changed during the match.
// These stand in the place of a path.
constexpr const char* kCommand = "(command)";
constexpr const char* kPython = "(python)";

std::map<std::string, const Program*> ProgramsOf(const SweepPlan::Job& job) {
  std::map<std::string, const Program*> programs;
  const auto add = [&](absl::string_view role, const std::optional<Program>& program) {
    if (program) programs.emplace(role, &*program);
  };
  add("payoff", job.game->program);
  for (const Seat seat : kSeats) add(SeatName(seat), job.pairing->programs[seat]);
  return programs;
}

std::string SectionText(const std::string& title,
                        const std::map<std::string, std::string>& digests) {
  std::string text = absl::StrCat("[", absl::Utf8SafeCEscape(title), "]\n");
  for (const auto& [path, digest] : digests)
    absl::StrAppend(&text, absl::Utf8SafeCEscape(path), " ", digest, "\n");
  return text;
}

// The folder of the Python that a command finds through SADDLE_PYTHON or the PATH, as a digest. The
// libraries of another may differ. Empty if the command does not search for one.
std::string FindPython(const Program& program) {
  const auto digest = [](const Path& folder) { return ToHex(Sha256(folder.string())); };
  if (absl::StrContains(program.command, "SADDLE_PYTHON")) {
    const char* python = std::getenv("SADDLE_PYTHON");
    return python != nullptr ? digest(Path(python).parent_path()) : "";
  }
  const char* path = std::getenv("PATH");
  for (const std::string& word : PossiblePaths(program.command)) {
    if (!word.starts_with("python") || absl::StrContains(word, '/')) continue;
    for (const auto folder : absl::StrSplit(path != nullptr ? path : "", ':')) {
      if (ChangeTime(Path(std::string(folder)) / word) != 0) return digest(std::string(folder));
    }
  }
  return "";
}

// By "$NAME", the digest of each variable that a command uses. Those are left out that only say
// where it runs, as they may differ from shard to shard.
std::map<std::string, std::string> DigestVariables(absl::string_view command) {
  constexpr std::array kPlaces = {"CUDA_VISIBLE_DEVICES", "HOME",  "HOSTNAME", "PATH", "PWD",
                                  "PYTHONPATH",           "TMPDIR"};
  std::map<std::string, std::string> digests;
  for (size_t sign = 0; (sign = command.find('$')) != absl::string_view::npos;) {
    command.remove_prefix(sign + 1);
    absl::ConsumePrefix(&command, "{");
    const auto is_letter = [](char c) { return absl::ascii_isalnum(c) || c == '_'; };
    const std::string name(command.begin(), std::ranges::find_if_not(command, is_letter));
    if (name.empty() || name.starts_with("SADDLE_") || name.starts_with("SLURM_") ||
        std::ranges::count(kPlaces, name) > 0) {
      continue;
    }
    const char* value = std::getenv(name.c_str());
    digests["$" + name] = ToHex(Sha256(value != nullptr ? value : ""));
  }
  return digests;
}

Message Changed(const Program& program, const std::string& path, const std::string& digest) {
  if (path == kCommand) return MessageAt({}, "the command of ", program.name, " has changed");
  if (path == kPython) return MessageAt({}, "another Python runs ", program.name);
  const bool is_library = digest.starts_with("library:");
  return MessageAt({}, is_library ? "the library " + Path(path).stem().string() : path, ", which ",
                   program.name, " uses, ",
                   digest == kChanged ? "changed during the match" : "has changed");
}

}  // namespace

std::string CommandLineOf(const SweepPlan::Job& job) {
  return absl::StrCat("saddle ", ShellLine(job.Arguments()), "\n");
}

std::string CauseInWords(const Message& change) {
  return Printable(change.place.file.empty() ? change.text : change.place.file + " has changed",
                   1000);
}

InputRecords::InputRecords(const SweepPlan& plan, const Path& folder)
    : plan_folder_(std::filesystem::canonical(plan.folder.empty() ? "." : plan.folder)),
      folder_(std::filesystem::absolute(folder).lexically_normal()) {
  digests_.AddOutput(folder_.has_filename() ? folder_ : folder_.parent_path());
  for (const Program* program : plan.Programs()) present_folders_.insert(program->folder / "");
  Refresh();
  written_.clear();
}

absl::StatusOr<InputRecords> InputRecords::Create(const SweepPlan& plan, const Path& folder) {
  InputRecords records(plan, folder);
  for (const Program* program : plan.Programs()) {
    Named& named = records.named_[program];
    named.python = FindPython(*program);
    named.words = DigestVariables(program->command);
    if (program->is_wrapped) named.words[kCommand] = ToHex(Sha256(program->command));
    for (const std::string& word : PossiblePaths(program->command)) {
      const std::vector<std::string> files = FilesOf(word, records.CommandFolder(*program));
      named.files.insert(files.begin(), files.end());
      if (!named.files.contains(word)) named.others.push_back(word);
    }
    for (const std::string& path : program->files.value_or(std::vector<std::string>())) {
      if (records.digests_.OfFile(program->folder / path) != kAbsent) continue;
      return Invalid("the files of ", program->name, " include ", path, ", which does not exist");
    }
  }
  return records;
}

void InputRecords::Refresh() {
  digests_.Refresh();
  for (auto& [program, named] : named_) named.digests.reset();
  std::ifstream list(folder_ / kWrittenFile, std::ios::binary);
  list.seekg(static_cast<std::streamoff>(written_bytes_));
  for (std::string path; std::getline(list, path, '\0') && !list.eof();) {
    written_bytes_ += path.size() + 1;
    if (path.ends_with('/')) {
      listed_folders_.emplace(path);
    } else if (written_.emplace(path).second) {
      digests_.AddOutput(path);
      for (const Path& old : listed_folders_) {
        if (present_folders_.contains(old) || !path.starts_with(old.native())) continue;
        for (const Path& now : present_folders_)
          digests_.AddOutput(now / path.substr(old.native().size()));
      }
    }
  }
}

void InputRecords::ListAsWritten(const Path& path) const {
  std::ofstream(folder_ / kWrittenFile, std::ios::app) << path.string() + '\0';
}

absl::StatusOr<std::map<std::string, std::string>> InputRecords::Watch(const std::string& reports) {
  if (named_.empty()) return std::map<std::string, std::string>();
  const Path module = folder_ / ".python" / "sitecustomize.py";
  if (ReadFile(module).value_or("") != WatcherSource()) {
    RETURN_IF_ERROR(MakeFolders(module.parent_path()));
    RETURN_IF_ERROR(ReplaceFile(module, WatcherSource()));
  }
  RETURN_IF_ERROR(GrowingFile::Create(reports).status());
  for (const Path& folder : present_folders_) {
    if (listed_folders_.insert(folder).second) ListAsWritten(folder);
  }
  const char* path = std::getenv("PYTHONPATH");
  return std::map<std::string, std::string>{
      {"PYTHONPATH", absl::StrCat(module.parent_path().string(), path != nullptr ? ":" : "",
                                  path != nullptr ? path : "")},
      {"SADDLE_WATCHER", module},
      {"SADDLE_INPUTS", reports},
      {"SADDLE_WRITTEN", folder_ / kWrittenFile}};
}

Path InputRecords::CommandFolder(const Program& program) const {
  return program.is_wrapped ? program.folder : plan_folder_;
}

const InputRecords::Digests& InputRecords::NamedDigests(const Program& program) {
  Named& named = named_.at(&program);
  if (named.digests) return *named.digests;
  Digests& digests = named.digests.emplace(named.words);
  for (const std::string& path : named.files)
    digests[path] = digests_.OfFile(CommandFolder(program) / path);
  for (const std::string& path : program.files.value_or(std::vector<std::string>()))
    digests[path] = digests_.OfTree(program.folder / path);
  return digests;
}

std::string InputRecords::Open(const SweepPlan::Job& job) {
  Refresh();
  std::string text;
  for (const auto& [role, program] : ProgramsOf(job))
    text += SectionText(role + " named", NamedDigests(*program));
  return text;
}

std::string InputRecords::Close(const SweepPlan::Job& job, absl::string_view opened, int64_t start,
                                absl::string_view reports) {
  const auto programs = ProgramsOf(job);
  // A file that a command names, and that has appeared since the start, is its output.
  for (const auto& [role, program] : programs) {
    const Named& named = named_.at(program);
    for (const std::string& word : named.others) {
      for (const std::string& file : FilesOf(word, CommandFolder(*program))) {
        const Path path = CommandFolder(*program) / file;
        if (!named.files.contains(file) && !digests_.IsOutput(path)) ListAsWritten(path);
      }
    }
  }
  Refresh();
  std::map<std::string, Section> before = Parse(opened);
  std::string text;
  for (const auto& [role, program] : programs) {
    Digests named;
    for (const auto& [path, digest] : NamedDigests(*program)) {
      const Path place = (CommandFolder(*program) / path).lexically_normal();
      const bool is_same = digest == before[role + " named"].digests[path];
      // A program that reports nothing may be writing what it wrote in an earlier run.
      if (written_.contains(place) || (!is_same && digests_.IsOutput(place))) continue;
      named[path] = is_same ? digest : kChanged;
    }
    text += SectionText(role + " named", named);
    if (const auto reported = ReadReports(*program, role, start, reports))
      text += SectionText(absl::StrCat(role, " reported ", program->folder.string()), *reported);
  }
  return text + SectionText(kClosed, {});
}

// Nothing unless the process that has joined the match was one that reports.
std::optional<InputRecords::Digests> InputRecords::ReadReports(const Program& program,
                                                               absl::string_view role,
                                                               int64_t start,
                                                               absl::string_view reports) {
  std::set<Path> named;
  for (const std::string& path : named_.at(&program).files)
    named.insert((CommandFolder(program) / path).lexically_normal());
  Digests digests;
  bool has_joined = false;
  std::vector<std::vector<std::string>> own;
  for (const absl::string_view report : absl::StrSplit(reports, '\0')) {
    const std::vector<std::string> fields = absl::StrSplit(report, absl::MaxSplits('\t', 3));
    if (fields.size() < 4) continue;
    // A file that was open for both is an input, as a memory map is, unless it has been written.
    if (fields[1] == "writable" && ChangeTime(fields[3]) > start) written_.insert(fields[3]);
    if (fields[0] == role) own.push_back(fields);
  }
  for (const std::vector<std::string>& fields : own) {
    const std::string& kind = fields[1];
    const Path path = fields[3];
    const Path key = fields[2].empty() ? path : path.lexically_relative(program.folder);
    if (kind == "joined") {
      has_joined = true;
      const std::string& python = named_.at(&program).python;
      if (ToHex(Sha256(path.string())) == python) digests[kPython] = python;
    } else if (kind == "library") {
      digests[key] = digests_.OfLibrary(path);
    } else if (kind == "list" && !written_.contains(path)) {
      digests[key / ""] = digests_.OfListing(path);
    } else if (!written_.contains(path) && !named.contains(path)) {
      const std::string& digest = digests_.OfFile(path);
      const bool was_absent = kind == "writable" ? digest == kAbsent : kind == "absent";
      const bool changed =
          (digest == kAbsent) != was_absent || (digest != "folder" && ChangeTime(path) > start);
      if (digests[key] != kChanged) digests[key] = changed ? kChanged : digest;
    }
  }
  return has_joined ? std::optional(digests) : std::nullopt;
}

// The lines of an earlier release's record have no section, and get one with no title.
std::map<std::string, InputRecords::Section> InputRecords::Parse(absl::string_view sections) {
  std::map<std::string, Section> all;
  Section* section = &all[""];
  for (const absl::string_view escaped : absl::StrSplit(sections, '\n', absl::SkipEmpty())) {
    std::string line;
    absl::CUnescape(absl::StripSuffix(escaped, "\r"), &line);
    if (line.ends_with(']')) {
      std::vector<std::string> words =
          absl::StrSplit(line.substr(1, line.size() - 2), absl::MaxSplits(' ', 2));
      words.resize(3);
      section = &all[words[1].empty() ? words[0] : absl::StrCat(words[0], " ", words[1])];
      section->folder = words[2];
    } else {
      section->digests[line.substr(0, line.rfind(' '))] = line.substr(line.rfind(' ') + 1);
    }
  }
  return all;
}

InputRecords::Verdict InputRecords::Check(const SweepPlan::Job& job, absl::string_view sections) {
  Verdict verdict;
  const auto programs = ProgramsOf(job);
  if (programs.empty()) return verdict;
  std::map<std::string, Section> stored = Parse(sections);
  if (stored.size() == 1) {
    for (const auto& [path, digest] : stored[""].digests) {
      if (digests_.OfFile(plan_folder_ / path) != digest) verdict.change = MessageAt({path});
    }
    return verdict;
  }
  for (const auto& [role, program] : programs) {
    CheckNamed(*program, stored[role + " named"].digests, verdict);
    if (const auto reported = stored.find(role + " reported"); reported != stored.end()) {
      for (const auto& [path, digest] : reported->second.digests) {
        if (!verdict.change && !IsUnchanged(*program, reported->second.folder, path, digest))
          verdict.change = Changed(*program, path, digest);
      }
    } else if (!program->files && stored.contains(kClosed)) {
      verdict.unknown = program->name;
    }
  }
  if (!verdict.change && !stored.contains(kClosed))
    verdict.change = MessageAt({}, "the sweep was killed before it had recorded their inputs");
  return verdict;
}

void InputRecords::CheckNamed(const Program& program, const Digests& stored, Verdict& verdict) {
  const Digests& present = NamedDigests(program);
  const auto differs = [&](const std::string& path, const std::string& digest) {
    const bool is_of_plan = !program.is_wrapped && digest != kChanged;
    if (!verdict.change)
      verdict.change = is_of_plan ? MessageAt({path}) : Changed(program, path, digest);
  };
  for (const auto& [path, digest] : present) {
    const auto old = stored.find(path);
    if (old == stored.end() ? !digests_.IsOutput(CommandFolder(program) / path)
                            : old->second != digest)
      differs(path, old == stored.end() ? kAbsent : old->second);
  }
  if (verdict.change) return;
  for (const auto& [path, digest] : stored) {
    if (present.contains(path) || digests_.IsOutput(CommandFolder(program) / path)) continue;
    for (const std::string& word : named_.at(&program).others) {
      if (word == path) {
        verdict.missing = path;
      } else if (fnmatch(word.c_str(), path.c_str(), FNM_PATHNAME) == 0) {
        differs(path, digest);
      }
    }
  }
}

// An absolute path may have moved along with the program's folder. Then all copies must agree.
bool InputRecords::IsUnchanged(const Program& program, const Path& old_folder,
                               const std::string& path, const std::string& digest) {
  const std::string& python = named_.at(&program).python;
  if (path == kPython) return python.empty() || python == digest;
  if (digest.starts_with("library:")) return digests_.OfLibrary(path) == digest;
  std::vector<Path> places = {program.folder / path};
  if (path.starts_with('/') && old_folder != program.folder)
    places.push_back(
        (program.folder / Path(path).lexically_relative(old_folder)).lexically_normal());
  bool is_found = false;
  for (const Path& place : places) {
    const std::string& now =
        path.ends_with('/') ? digests_.OfListing(place) : digests_.OfFile(place);
    if (now != kAbsent && now != digest) return false;
    is_found = is_found || now != kAbsent;
  }
  return is_found || digest == kAbsent;
}

}  // namespace saddle
