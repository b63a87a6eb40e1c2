#include "saddle/server/run/landlock.h"

#include <fcntl.h>
#include <linux/capability.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "saddle/common/base/status.h"

namespace saddle {
namespace {

// The kernel's interface, from landlock(7). The headers of a build may be older than its kernel.
constexpr long kCreateRuleset = 444;
constexpr long kAddRule = 445;
constexpr long kRestrictSelf = 446;
constexpr uint32_t kAskVersion = 1;
constexpr int kPathBeneath = 1;
constexpr uint64_t kReadFile = 1 << 2;
constexpr uint64_t kRefer = 1 << 13;  // To move or link a file into another folder.
constexpr uint64_t kScopeSignal = 1 << 1;

struct RulesetAttributes {
  uint64_t file_access;
  uint64_t network_access;
  uint64_t scopes;
};

struct [[gnu::packed]] PathBeneath {
  uint64_t access;
  int32_t descriptor;
};

absl::Status LandlockError() {
  return Invalid(errno == ENOSYS ? "this kernel has no Landlock"
                 : errno == EOPNOTSUPP
                     ? "Landlock is turned off in this kernel"
                     : "Landlock failed: " + std::generic_category().message(errno));
}

// What hides the paths: the files themselves, under any of their names, and the folders on the way.
struct Walk {
  explicit Walk(const HiddenPaths& hidden) {
    std::error_code error;
    for (const Path& given : hidden.paths) {
      const Path path =
          std::filesystem::weakly_canonical(std::filesystem::absolute(given, error), error);
      if (struct stat facts{}; stat(path.c_str(), &facts) == 0)
        files.emplace(facts.st_dev, facts.st_ino);
      for (Path folder = path; folder.has_relative_path();)
        folders.insert(folder = folder.parent_path());
    }
    // Nothing is allowed within a hidden folder.
    std::set<Path> inner;
    for (const Path& folder : folders) {
      struct stat facts{};
      if (inner.contains(folder.parent_path()) ||
          (stat(folder.c_str(), &facts) == 0 && Hides(facts)))
        inner.insert(folder);
    }
    std::erase_if(folders, [&](const Path& folder) { return inner.contains(folder); });
  }

  bool Hides(const struct stat& facts) const {
    return files.contains({facts.st_dev, facts.st_ino});
  }

  std::set<std::pair<dev_t, ino_t>> files;
  std::set<Path> folders = {"/"};
};

}  // namespace

absl::StatusOr<int> LandlockVersion() {
  const long version = syscall(kCreateRuleset, nullptr, 0, kAskVersion);
  if (version < 1) return LandlockError();
  return static_cast<int>(version);
}

absl::StatusOr<std::vector<Ruleset>> Ruleset::Hide(const HiddenPaths& hidden, size_t count,
                                                   int version) {
  // Version 1 lets no file move to another folder. Later ones can let it, unless it would then
  // become readable.
  const RulesetAttributes attributes = {kReadFile | (version >= 2 ? kRefer : 0), 0,
                                        version >= 6 ? kScopeSignal : 0};
  const Descriptor root(open("/", O_PATH | O_CLOEXEC));
  std::vector<Ruleset> rulesets;
  while (rulesets.size() < count) {
    const long descriptor = syscall(kCreateRuleset, &attributes, sizeof attributes, 0);
    if (descriptor < 0) return LandlockError();
    rulesets.push_back(Ruleset(Descriptor(static_cast<int>(descriptor))));
    if (version >= 2) rulesets.back().Add(root.get(), kRefer);
  }
  const Walk walk(hidden);
  for (const Path& folder : walk.folders) {
    std::error_code ignored;
    const Descriptor parent(open(folder.c_str(), O_PATH | O_CLOEXEC));
    for (const Path& path : std::filesystem::directory_iterator(folder, ignored)) {
      if (walk.folders.contains(path)) continue;
      // The target of a symbolic link is allowed or hidden where it lies.
      const Descriptor entry(
          openat(parent.get(), path.filename().c_str(), O_PATH | O_NOFOLLOW | O_CLOEXEC));
      struct stat facts{};
      if (fstat(entry.get(), &facts) != 0 || S_ISLNK(facts.st_mode) || walk.Hides(facts)) continue;
      if (S_ISDIR(facts.st_mode) && hidden.is_hidden(path)) continue;
      for (const Ruleset& ruleset : rulesets) ruleset.Add(entry.get(), kReadFile);
    }
  }
  return rulesets;
}

void Ruleset::Allow(const Path& path) const {
  Add(Descriptor(open(path.c_str(), O_PATH | O_CLOEXEC)).get(), kReadFile);
}

// A rule that fails leaves its entry unreadable.
void Ruleset::Add(int entry, uint64_t access) const {
  const PathBeneath rule = {access, entry};
  syscall(kAddRule, descriptor_.get(), kPathBeneath, &rule, 0);
}

bool Ruleset::Enforce() const {
  // Root keeps its rights over files and users, on which its own programs may rely.
  constexpr uint32_t kKept =
      1 << CAP_CHOWN | 1 << CAP_DAC_OVERRIDE | 1 << CAP_FOWNER | 1 << CAP_SETUID | 1 << CAP_SETGID;
  __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, 0};
  std::array<__user_cap_data_struct, 2> capabilities{};
  if (syscall(SYS_capget, &header, capabilities.data()) != 0) return false;
  capabilities = {{{capabilities[0].effective & kKept, capabilities[0].permitted & kKept, 0}, {}}};
  // With no new privileges, exec does not give the others back.
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
         syscall(SYS_capset, &header, capabilities.data()) == 0 &&
         syscall(kRestrictSelf, descriptor_.get(), 0) == 0;
}

}  // namespace saddle
