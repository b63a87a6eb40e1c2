#include "saddle/common/system/memory_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "absl/strings/str_cat.h"

namespace saddle {

absl::StatusOr<MemoryFile> MemoryFile::Create(absl::string_view content) {
  Descriptor file(memfd_create("saddle", MFD_CLOEXEC));
  // Several processes may write to it at once.
  if (fcntl(file.get(), F_SETFL, O_APPEND) == 0 &&
      write(file.get(), content.data(), content.size()) == std::ssize(content)) {
    return MemoryFile(std::move(file));
  }
  return absl::InternalError("cannot make a file in memory: " +
                             std::generic_category().message(errno));
}

std::string MemoryFile::path() const {
  return absl::StrCat("/proc/", getpid(), "/fd/", descriptor());
}

std::string MemoryFile::Tail() const {
  std::string text(8192, '\0');
  const off_t start = std::max<off_t>(lseek(descriptor(), 0, SEEK_END) - std::ssize(text), 0);
  text.resize(std::max<ssize_t>(pread(descriptor(), text.data(), text.size(), start), 0));
  return text;
}

}  // namespace saddle
