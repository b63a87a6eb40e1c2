#include "saddle/common/wire/lane.h"

#include <fcntl.h>
#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstring>
#include <utility>

#include "saddle/common/base/status_macros.h"

namespace saddle {

// What one end writes, apart from `asleep`, which the other clears as it wakes it.
struct Lane::Counters {
  alignas(128) std::atomic<uint64_t> written;
  std::atomic<uint64_t> read;
  std::atomic<uint32_t> asleep;
  std::atomic<uint32_t> closed;
};

namespace {

constexpr size_t kHeaderBytes = 4096;
constexpr size_t kFileBytes = kHeaderBytes + 2 * Lane::kRingBytes;
constexpr size_t kLengthBytes = sizeof(uint32_t);

// Calls copy(offset in the ring, offset in the bytes, count) for the one or two pieces of a
// stretch.
template <typename Copy>
void AroundRing(uint64_t position, size_t count, Copy copy) {
  const size_t start = position % Lane::kRingBytes;
  const size_t first = std::min(count, Lane::kRingBytes - start);
  copy(start, 0, first);
  if (first < count) copy(0, first, count - first);
}

void WriteFrame(const google::protobuf::MessageLite& message, uint32_t length, char* frame) {
  std::memcpy(frame, &length, kLengthBytes);
  message.SerializeWithCachedSizesToArray(reinterpret_cast<uint8_t*>(frame + kLengthBytes));
}

}  // namespace

Lane::Lane(Descriptor file, char* memory, bool referee)
    : file_(std::move(file)),
      memory_(memory),
      own_(reinterpret_cast<Counters*>(memory) + (referee ? 1 : 0)),
      other_(reinterpret_cast<Counters*>(memory) + (referee ? 0 : 1)),
      out_ring_(memory + kHeaderBytes + (referee ? kRingBytes : 0)),
      in_ring_(memory + kHeaderBytes + (referee ? 0 : kRingBytes)),
      referee_(referee) {}

Lane::~Lane() { munmap(memory_, kFileBytes); }

absl::StatusOr<std::unique_ptr<Lane>> Lane::Map(Descriptor file, bool referee) {
  struct stat facts{};
  const bool whole = fstat(file.get(), &facts) == 0 && facts.st_size == kFileBytes;
  void* memory = whole
                     ? mmap(nullptr, kFileBytes, PROT_READ | PROT_WRITE, MAP_SHARED, file.get(), 0)
                     : MAP_FAILED;
  if (memory == MAP_FAILED) return absl::UnavailableError("cannot map the lane");
  return std::unique_ptr<Lane>(new Lane(std::move(file), static_cast<char*>(memory), referee));
}

absl::StatusOr<std::unique_ptr<Lane>> Lane::Create(const std::string& name) {
  Descriptor file(memfd_create(name.c_str(), MFD_CLOEXEC | MFD_ALLOW_SEALING));
  // Touching a mapping past the end of its file would be fatal.
  if (ftruncate(file.get(), kFileBytes) != 0 ||
      fcntl(file.get(), F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) != 0) {
    return absl::UnavailableError("cannot make a lane");
  }
  ASSIGN_OR_RETURN(std::unique_ptr<Lane> lane, Map(std::move(file), true));
  std::error_code ignored;
  lane->link_ = std::filesystem::read_symlink(lane->path(), ignored);
  return lane;
}

absl::StatusOr<std::unique_ptr<Lane>> Lane::Open(const std::string& path, const std::string& link) {
  if (std::error_code ignored; !link.starts_with("/memfd:saddle-lane-") ||
                               std::filesystem::read_symlink(path, ignored) != link) {
    return absl::NotFoundError("the lane is not on this machine");
  }
  return Map(Descriptor(open(path.c_str(), O_RDWR | O_CLOEXEC)), false);
}

std::string Lane::path() const { return absl::StrCat("/proc/", getpid(), "/fd/", file_.get()); }

// None, if the other end claims to have read what was never written.
size_t Lane::Room() const {
  const uint64_t unread = written_ - other_->read.load(std::memory_order_acquire);
  return unread > kRingBytes ? 0 : kRingBytes - unread;
}

// The exchange orders the stores before the look at `asleep`, as Sleep orders them the other way.
void Lane::Publish() {
  own_->read.store(read_, std::memory_order_release);
  own_->written.exchange(written_);
  if (other_->asleep.load() == 0) return;
  other_->asleep.store(0);
  syscall(SYS_futex, &other_->asleep, FUTEX_WAKE, 1, nullptr, nullptr, 0);
}

void Lane::Send(const google::protobuf::MessageLite& message) {
  const auto length = static_cast<uint32_t>(message.ByteSizeLong());
  const size_t start = written_ % kRingBytes;
  if (kLengthBytes + length <= std::min(Room(), kRingBytes - start)) {
    WriteFrame(message, length, out_ring_ + start);
    written_ += kLengthBytes + length;
    Publish();
    return;
  }
  outgoing_.resize(kLengthBytes + length);
  WriteFrame(message, length, outgoing_.data());
  sent_ = 0;
  Flush();
}

bool Lane::Flush() {
  if (!sending()) return true;
  const size_t count = std::min(Room(), outgoing_.size() - sent_);
  if (count == 0) return false;
  AroundRing(written_, count, [&](size_t place, size_t offset, size_t size) {
    std::memcpy(out_ring_ + place, &outgoing_[sent_ + offset], size);
  });
  sent_ += count;
  written_ += count;
  Publish();
  return !sending();
}

absl::StatusOr<bool> Lane::Receive(google::protobuf::MessageLite& message, uint64_t max_bytes) {
  uint64_t waiting = other_->written.load(std::memory_order_acquire) - read_;
  if (waiting == 0) return false;
  if (waiting > kRingBytes)
    return Invalid("the lane is damaged: it claims more bytes than it holds");
  const auto fill_to = [&](size_t size) {
    const size_t count = std::min(waiting, size - std::min(size, incoming_.size()));
    AroundRing(read_, count, [&](size_t place, size_t /*offset*/, size_t piece) {
      incoming_.append(in_ring_ + place, piece);
    });
    read_ += count;
    waiting -= count;
    return incoming_.size() >= size;
  };
  uint32_t length = 0;
  if (fill_to(kLengthBytes)) std::memcpy(&length, incoming_.data(), kLengthBytes);
  if (length > max_bytes) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "a message of ", length, " bytes is more than max_message_bytes = ", max_bytes));
  }
  const bool whole = fill_to(kLengthBytes + length);
  // The other end needs to hear of this only if it may be short of room.
  if (read_ - own_->read.load(std::memory_order_relaxed) >= kRingBytes / 8) Publish();
  if (!whole) return false;
  const bool parsed = message.ParseFromArray(&incoming_[kLengthBytes], static_cast<int>(length));
  incoming_.clear();
  if (!parsed) return Invalid("the message is not a ", referee_ ? "PlayRequest" : "PlayResponse");
  return true;
}

bool Lane::Ready() const {
  return other_->written.load() != read_ || (sending() && Room() > 0) || closed();
}

void Lane::Sleep(std::chrono::duration<double> patience) {
  const auto nanoseconds = std::chrono::duration_cast<std::chrono::nanoseconds>(patience).count();
  const timespec limit{nanoseconds / 1'000'000'000, nanoseconds % 1'000'000'000};
  own_->asleep.store(1);
  if (!Ready()) syscall(SYS_futex, &own_->asleep, FUTEX_WAIT, 1, &limit, nullptr, 0);
  own_->asleep.store(0, std::memory_order_relaxed);
}

void Lane::Close() {
  own_->closed.store(1);
  Publish();
}

bool Lane::closed() const { return !referee_ && other_->closed.load() != 0; }

}  // namespace saddle
