#include "saddle/common/system/memory_file.h"

#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "absl/strings/str_cat.h"

namespace saddle {

absl::StatusOr<MemoryFile> MemoryFile::Create(absl::string_view content) {
  Descriptor file(memfd_create("saddle", MFD_CLOEXEC));
  if (write(file.get(), content.data(), content.size()) == std::ssize(content)) {
    return MemoryFile(std::move(file));
  }
  return absl::InternalError("cannot make a file in memory: " +
                             std::generic_category().message(errno));
}

std::string MemoryFile::path() const {
  return absl::StrCat("/proc/", getpid(), "/fd/", descriptor_.get());
}

}  // namespace saddle
