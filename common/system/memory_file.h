// A file that exists only in memory, for passing a token or sharing memory with another process.

#ifndef SADDLE_COMMON_SYSTEM_MEMORY_FILE_H_
#define SADDLE_COMMON_SYSTEM_MEMORY_FILE_H_

#include <string>
#include <utility>

#include "saddle/common/system/files.h"

namespace saddle {

// A file with no name in any folder, so that nothing is left behind however this process ends.
class MemoryFile {
 public:
  static absl::StatusOr<MemoryFile> Create(absl::string_view content);

  // Where the same user's processes can open it.
  std::string path() const;

 private:
  explicit MemoryFile(Descriptor descriptor) : descriptor_(std::move(descriptor)) {}

  Descriptor descriptor_;
};

}  // namespace saddle

#endif  // SADDLE_COMMON_SYSTEM_MEMORY_FILE_H_
