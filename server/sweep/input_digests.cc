#include "saddle/server/sweep/input_digests.h"

#include <sys/stat.h>

#include <cstdlib>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "saddle/common/system/secrets.h"
#include "saddle/server/run/named_files.h"

namespace saddle {
namespace {

std::set<std::string> NamesIn(const Path& folder) {
  std::set<std::string> names;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored))
    names.insert(entry.path().filename());
  return names;
}

std::string TopLevelName(absl::string_view path) {
  return std::string(path.substr(0, path.find_first_of("/.,\r")));
}

Path RealFolderOf(const Path& path) {
  std::error_code ignored;
  return std::filesystem::weakly_canonical(path.parent_path(), ignored);
}

int64_t Nanoseconds(const timespec& time) { return time.tv_sec * 1'000'000'000 + time.tv_nsec; }

}  // namespace

int64_t ChangeTime(const Path& path) {
  struct stat facts{};
  return stat(path.c_str(), &facts) == 0 ? Nanoseconds(facts.st_ctim) : 0;
}

const std::string& InputDigests::Look(Cache& cache, const Path& path,
                                      absl::FunctionRef<std::string()> read) {
  Known& known = cache[path];
  if (std::exchange(known.look, look_) == look_) return known.digest;
  struct stat facts{};
  const bool exists = stat(path.c_str(), &facts) == 0;
  const decltype(known.stamp) stamp = {Nanoseconds(facts.st_ctim), facts.st_size, facts.st_ino};
  if (std::exchange(known.stamp, stamp) != stamp || !exists)
    known.digest = exists ? read() : kAbsent;
  return known.digest;
}

const std::string& InputDigests::OfFile(const Path& path) {
  return Look(files_, path, [&]() -> std::string {
    const std::string digest = DigestFile(path);
    std::error_code ignored;
    return !digest.empty()                                ? digest
           : std::filesystem::is_directory(path, ignored) ? "folder"
                                                          : "unreadable";
  });
}

std::string InputDigests::OfTree(const Path& path) {
  if (OfFile(path) != "folder") return OfFile(path);
  std::string all;
  for (const std::string& name : NamesIn(path)) {
    if (!IsOutput(path / name)) absl::StrAppend(&all, name, "/", OfTree(path / name), "/");
  }
  return ToHex(Sha256(all));
}

const std::string& InputDigests::OfListing(const Path& path) {
  return Look(listings_, path, [&] {
    std::set<std::string> names = NamesIn(path);
    std::erase_if(names, [&](const std::string& name) { return IsOutput(path / name); });
    return "list:" + ToHex(Sha256(absl::StrJoin(names, "/")));
  });
}

std::string InputDigests::OfLibrary(const Path& module) {
  const char* variable = std::getenv("PYTHONPATH");
  std::vector<Path> sites;
  for (const auto folder :
       absl::StrSplit(variable != nullptr ? variable : "", ':', absl::SkipEmpty()))
    sites.emplace_back(std::string(folder));
  sites.push_back(module.parent_path());
  for (const Path& site : sites) {
    const Path path = site / module.filename();
    if (OfFile(path) == kAbsent) continue;
    auto& owners = owners_[site];
    Look(sites_, site, [&] {
      owners.clear();
      for (const std::string& name : NamesIn(site)) {
        if (!name.ends_with("-info")) continue;
        const std::string list = name.ends_with(".dist-info") ? "RECORD" : "top_level.txt";
        for (const auto line : absl::StrSplit(ReadFile(site / name / list).value_or(""), '\n'))
          owners[TopLevelName(line)].insert(name);
      }
      return "";
    });
    const std::string versions =
        absl::StrJoin(owners[TopLevelName(module.filename().string())], ",");
    return "library:" +
           (versions.empty() ? OfTree(path) : absl::StrReplaceAll(versions, {{" ", "_"}}));
  }
  return kAbsent;
}

void InputDigests::AddOutput(const Path& path) {
  if (outputs_[path.filename()].insert(RealFolderOf(path)).second) listings_.clear();
}

bool InputDigests::IsOutput(const Path& path) const {
  const auto folders = outputs_.find(path.filename());
  return path.filename() == "__pycache__" ||
         (folders != outputs_.end() && folders->second.contains(RealFolderOf(path)));
}

}  // namespace saddle
