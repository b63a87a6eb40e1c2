// The present state of the files, folders and libraries on which a sweep's programs depend.

#ifndef SADDLE_SERVER_SWEEP_INPUT_DIGESTS_H_
#define SADDLE_SERVER_SWEEP_INPUT_DIGESTS_H_

#include <map>
#include <set>
#include <string>
#include <tuple>

#include "absl/functional/function_ref.h"
#include "saddle/common/system/files.h"

namespace saddle {

inline constexpr const char* kAbsent = "absent";

// Each digest is one word, and is kAbsent if there is no such thing. A path is looked at once
// between two calls of Refresh, and is read again only if it has been touched.
class InputDigests {
 public:
  // A file's SHA-256, or "folder".
  const std::string& OfFile(const Path& path);
  // The same, but of all that a folder holds, at any depth.
  std::string OfTree(const Path& path);
  // "list:" and the digest of the names in a folder, apart from the outputs.
  const std::string& OfListing(const Path& path);
  // "library:" and the versions of what has installed this top-level module of Python. One of the
  // same name on the PYTHONPATH comes first.
  std::string OfLibrary(const Path& module);

  // The sweep's own folder, and the files that its programs write.
  void AddOutput(const Path& path);
  bool IsOutput(const Path& path) const;

  void Refresh() { ++look_; }

 private:
  struct Known {
    uint64_t look = 0;
    std::tuple<int64_t, int64_t, uint64_t> stamp;
    std::string digest;
  };
  using Cache = std::map<std::string, Known>;

  const std::string& Look(Cache& cache, const Path& path, absl::FunctionRef<std::string()> read);

  uint64_t look_ = 1;
  Cache files_;
  Cache listings_;
  Cache sites_;
  // For each folder of libraries and each top-level name in it, the distributions that have it.
  std::map<std::string, std::map<std::string, std::set<std::string>>> owners_;
  // For each name of an output, the folders that have one of that name, without links.
  std::map<std::string, std::set<Path>> outputs_;
};

// When a file's contents or name last changed, in nanoseconds; 0 if there is none.
int64_t ChangeTime(const Path& path);

}  // namespace saddle

#endif  // SADDLE_SERVER_SWEEP_INPUT_DIGESTS_H_
