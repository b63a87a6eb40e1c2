// Keeps a child process from reading some files, with Linux's Landlock. It needs no privileges.

#ifndef SADDLE_SERVER_RUN_LANDLOCK_H_
#define SADDLE_SERVER_RUN_LANDLOCK_H_

#include <set>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "saddle/common/system/files.h"

namespace saddle {

// The kernel's version of Landlock, or why it has none.
absl::StatusOr<int> LandlockVersion();

// The paths that a process may not read. A folder stands for all that it holds.
struct HiddenPaths {
  std::set<Path> paths;
  // Whether to hide this folder too, which lies beside the way to one of the paths.
  bool (*is_hidden)(const Path& folder) = [](const Path&) { return false; };
};

// A set of Landlock's rules. Landlock can only allow, so to hide a path, this walks down to it from
// the root, and allows every other entry on the way. An entry that is created later, directly in
// one of those folders, can be written but not read.
//
// Under any rules, a process cannot read the memory, the descriptors or the environment of one
// outside them. From version 6 on, it cannot signal that process either.
class Ruleset {
 public:
  // So many equal rulesets, from one walk. `version` is at most the kernel's.
  static absl::StatusOr<std::vector<Ruleset>> Hide(const HiddenPaths& hidden, size_t count,
                                                   int version);

  // Makes an exception for a file or a folder, if it exists.
  void Allow(const Path& path) const;

  // Binds the calling process and all its descendants, and takes away those of root's capabilities
  // that reach into other processes. It allocates nothing, and sets errno if it returns false.
  bool Enforce() const;

 private:
  explicit Ruleset(Descriptor descriptor) : descriptor_(std::move(descriptor)) {}

  void Add(int entry, uint64_t access) const;

  Descriptor descriptor_;
};

}  // namespace saddle

#endif  // SADDLE_SERVER_RUN_LANDLOCK_H_
