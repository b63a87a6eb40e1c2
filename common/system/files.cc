#include "saddle/common/system/files.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"
#include "saddle/common/base/status.h"
#include "saddle/common/system/secrets.h"

namespace saddle {
namespace {

std::string LastError() { return std::generic_category().message(errno); }

absl::Status CannotWrite(const Path& path, absl::string_view cause) {
  return absl::DataLossError(absl::StrCat(path.string(), ": cannot write: ", cause));
}

}  // namespace

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

std::string Descriptor::path(pid_t holder) const {
  return absl::StrCat("/proc/", holder, "/fd/", number_);
}

absl::StatusOr<std::string> ReadFile(const Path& path, size_t max_bytes) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.get() < 0) return Invalid(path.string(), ": cannot read: ", LastError());

  struct stat facts{};
  const size_t claimed = fstat(file.get(), &facts) == 0 ? facts.st_size : 0;
  std::string bytes;
  if (claimed <= max_bytes) bytes.reserve(claimed);
  std::array<char, 1 << 16> buffer{};
  while (std::max(claimed, bytes.size()) <= max_bytes) {
    const ssize_t count = read(file.get(), buffer.data(), buffer.size());
    if (count == 0) return bytes;
    if (count > 0) {
      bytes.append(buffer.data(), count);
    } else if (errno != EINTR) {
      return Invalid(path.string(), ": cannot read: ", LastError());
    }
  }
  return Invalid(path.string(), ": the file is larger than the limit of ", max_bytes >> 20, " MiB");
}

absl::Status ReplaceFile(const Path& path, absl::string_view bytes, Audience audience) {
  Path draft = path;
  draft.replace_filename(absl::StrCat(".", path.filename().string(), ".", FreshSeed()));
  absl::StatusOr<GrowingFile> file = GrowingFile::Create(draft, audience);
  if (file.ok() && file->Append(bytes).ok() && rename(draft.c_str(), path.c_str()) == 0) {
    return absl::OkStatus();
  }
  const std::string cause = LastError();
  unlink(draft.c_str());
  return CannotWrite(path, cause);
}

absl::Status MakeFolders(const Path& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (!error) return absl::OkStatus();
  return Invalid(path.string(), ": cannot make the folder: ", error.message());
}

absl::Status MoveAside(const Path& path, const Path& shelf) {
  RETURN_IF_ERROR(MakeFolders(shelf.parent_path()));
  Path place;
  for (int copy = 1; place.empty() || Exists(place); ++copy)
    place = absl::StrCat(shelf.string(), "~", copy);
  std::error_code error;
  std::filesystem::rename(path, place, error);
  if (!error) return absl::OkStatus();
  return absl::DataLossError(
      absl::StrCat(path.string(), ": cannot move it aside: ", error.message()));
}

bool Exists(const Path& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

absl::StatusOr<GrowingFile> GrowingFile::Create(const Path& path, Audience audience) {
  const Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                             audience == Audience::kOwner ? 0600 : 0666));
  if (file.get() < 0) return CannotWrite(path, LastError());
  return GrowingFile(path);
}

// NFS and disk quotas may report an error only when the file is closed.
absl::Status GrowingFile::Append(absl::string_view bytes) {
  if (bytes.empty()) return absl::OkStatus();
  const int file = open(path_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  if (file < 0) return CannotWrite(path_, LastError());
  int error = 0;
  for (absl::string_view rest = bytes; !rest.empty() && error == 0;) {
    const ssize_t count = write(file, rest.data(), rest.size());
    if (count >= 0) rest.remove_prefix(count);
    if (count < 0 && errno != EINTR) error = errno;
  }
  if (close(file) != 0 && error == 0 && errno != EINTR) error = errno;
  if (error == 0) {
    size_ += bytes.size();
    return absl::OkStatus();
  }
  const bool whole = truncate(path_.c_str(), static_cast<off_t>(size_)) == 0;
  errno = error;
  return CannotWrite(path_, LastError() + (whole ? "" : "; its last line may be cut short"));
}

absl::StatusOr<Descriptor> MakeMemoryFile(absl::string_view content) {
  Descriptor file(memfd_create("saddle", MFD_CLOEXEC));
  if (file.get() >= 0 && write(file.get(), content.data(), content.size()) == std::ssize(content))
    return file;
  return absl::InternalError("cannot make a file in memory: " + LastError());
}

}  // namespace saddle
