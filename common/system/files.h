// Reading files, writing them so that a crash leaves no partial line or file, and files in memory.

#ifndef SADDLE_COMMON_SYSTEM_FILES_H_
#define SADDLE_COMMON_SYSTEM_FILES_H_

#include <unistd.h>

#include <cstdint>
#include <filesystem>
#include <string>
#include <utility>

#include "absl/status/statusor.h"

namespace saddle {

using Path = std::filesystem::path;

// Owns a file descriptor; −1 for none.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  int get() const { return number_; }
  // Where the same user's processes can open its file, given a process that holds it.
  std::string path(pid_t holder = getpid()) const;

 private:
  int number_;
};

inline constexpr size_t kMaxFileBytes = size_t{256} << 20;

// Errors name the file. One that is too large is refused before it is read.
absl::StatusOr<std::string> ReadFile(const Path& path, size_t max_bytes = kMaxFileBytes);

enum class Audience : uint8_t { kAnyone, kOwner };

// Afterwards the file holds either all of `bytes` or whatever it held before.
absl::Status ReplaceFile(const Path& path, absl::string_view bytes,
                         Audience audience = Audience::kAnyone);

absl::Status MakeFolders(const Path& path);

// Renames it to the first of SHELF~1, SHELF~2 and so on that is free.
absl::Status MoveAside(const Path& path, const Path& shelf);

// False too if that cannot be found out.
bool Exists(const Path& path);

// A new file that grows by whole pieces: one that cannot be written in full is taken back. It
// is open only while it grows, so there can be thousands.
class GrowingFile {
 public:
  // Refuses to touch a file that exists.
  static absl::StatusOr<GrowingFile> Create(const Path& path,
                                            Audience audience = Audience::kAnyone);

  absl::Status Append(absl::string_view bytes);

 private:
  explicit GrowingFile(Path path) : path_(std::move(path)) {}

  Path path_;
  size_t size_ = 0;
};

// A file with no name in any folder, so that nothing is left behind however this process ends.
absl::StatusOr<Descriptor> MakeMemoryFile(absl::string_view content);

}  // namespace saddle

#endif  // SADDLE_COMMON_SYSTEM_FILES_H_
