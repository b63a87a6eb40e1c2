#include "saddle/common/wire/lane.h"

#include <fcntl.h>
#include <google/protobuf/io/coded_stream.h>
#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <limits>
#include <tuple>
#include <typeinfo>
#include <utility>

#include "saddle/common/base/status.h"

namespace saddle {

// What one end writes, apart from `asleep`, which the other clears as it wakes it.
struct Lane::Counters {
  alignas(128) std::atomic<uint64_t> written;
  std::atomic<uint64_t> read;
  std::atomic<uint32_t> asleep;
  std::atomic<uint32_t> closed;
};

namespace {

constexpr size_t kHeaderBytes = 1 << 16;
constexpr size_t kFileBytes = kHeaderBytes + 2 * Lane::kRingBytes;
constexpr size_t kLengthBytes = sizeof(uint32_t);

// Each ring is mapped twice in a row, so that no stretch of it is ever in two pieces.
constexpr size_t kMappedBytes = kHeaderBytes + 4 * Lane::kRingBytes;

void WriteFrame(const google::protobuf::MessageLite& message, uint32_t length, char* frame) {
  std::memcpy(frame, &length, kLengthBytes);
  std::ignore =
      message.SerializeWithCachedSizesToArray(reinterpret_cast<uint8_t*>(frame + kLengthBytes));
}

// Whether the bytes are just this one field, and if so, cuts them down to its content. Parsing that
// alone keeps the memory that parsing the whole envelope would free and allocate again.
bool IsOnly(int field, absl::string_view& bytes) {
  google::protobuf::io::CodedInputStream input(reinterpret_cast<const uint8_t*>(bytes.data()),
                                               static_cast<int>(bytes.size()));
  uint64_t length = 0;
  if (!input.ExpectTag(field << 3 | 2) || !input.ReadVarint64(&length) ||
      length != bytes.size() - input.CurrentPosition())
    return false;
  bytes.remove_prefix(input.CurrentPosition());
  return true;
}

// A block and rewards reuse the memory of those that the message holds.
bool Parse(absl::string_view bytes, google::protobuf::MessageLite* message) {
  if (typeid(*message) == typeid(v1::PlayRequest) &&
      IsOnly(v1::PlayRequest::kBlockFieldNumber, bytes)) {
    message = static_cast<v1::PlayRequest*>(message)->mutable_block();
  } else if (typeid(*message) == typeid(v1::PlayResponse) &&
             IsOnly(v1::PlayResponse::kRewardsFieldNumber, bytes)) {
    message = static_cast<v1::PlayResponse*>(message)->mutable_rewards();
  }
  return message->ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

timespec ToTimespec(std::chrono::duration<double> time) {
  const auto nanoseconds = std::chrono::duration_cast<std::chrono::nanoseconds>(time).count();
  return {nanoseconds / 1'000'000'000, nanoseconds % 1'000'000'000};
}

}  // namespace

Lane::Lane(Descriptor file, char* memory, bool referee)
    : file_(std::move(file)),
      memory_(memory),
      own_(reinterpret_cast<Counters*>(memory) + (referee ? 1 : 0)),
      other_(reinterpret_cast<Counters*>(memory) + (referee ? 0 : 1)),
      out_ring_(memory + kHeaderBytes + (referee ? 2 * kRingBytes : 0)),
      in_ring_(memory + kHeaderBytes + (referee ? 0 : 2 * kRingBytes)),
      referee_(referee) {}

Lane::~Lane() { munmap(memory_, kMappedBytes); }

absl::StatusOr<std::unique_ptr<Lane>> Lane::Map(Descriptor file, bool referee) {
  struct stat facts{};
  const bool whole = fstat(file.get(), &facts) == 0 && facts.st_size == kFileBytes;
  void* memory = whole ? mmap(nullptr, kMappedBytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
                       : MAP_FAILED;
  if (memory == MAP_FAILED) return absl::UnavailableError("cannot map the lane");
  std::unique_ptr<Lane> lane(new Lane(std::move(file), static_cast<char*>(memory), referee));
  const auto map = [&](size_t place, size_t offset, size_t bytes) {
    return mmap(lane->memory_ + place, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED,
                lane->file_.get(), static_cast<off_t>(offset)) != MAP_FAILED;
  };
  if (map(0, 0, kHeaderBytes + kRingBytes) &&
      map(kHeaderBytes + kRingBytes, kHeaderBytes, 2 * kRingBytes) &&
      map(kHeaderBytes + 3 * kRingBytes, kHeaderBytes + kRingBytes, kRingBytes)) {
    return lane;
  }
  return absl::UnavailableError("cannot map the lane");
}

absl::StatusOr<std::unique_ptr<Lane>> Lane::Create(const std::string& name) {
  // The player sees the descriptor's number. The lowest free one would depend on what other threads
  // have open just now.
  constexpr int kFirstNumber = 48;
  const Descriptor made(memfd_create(name.c_str(), MFD_CLOEXEC | MFD_ALLOW_SEALING));
  Descriptor file(fcntl(made.get(), F_DUPFD_CLOEXEC, kFirstNumber));
  // Touching a mapping past the end of its file would be fatal.
  if (ftruncate(file.get(), kFileBytes) != 0 ||
      fcntl(file.get(), F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) != 0) {
    return absl::UnavailableError("cannot make a lane");
  }
  ASSIGN_OR_RETURN(std::unique_ptr<Lane> lane, Map(std::move(file), true));
  lane->own_->asleep.store(1);
  std::error_code ignored;
  lane->link_ = std::filesystem::read_symlink(lane->file().path(), ignored);
  return lane;
}

absl::StatusOr<std::unique_ptr<Lane>> Lane::Open(const std::string& path, const std::string& link) {
  if (std::error_code ignored; !link.starts_with("/memfd:saddle-lane-") ||
                               std::filesystem::read_symlink(path, ignored) != link) {
    return absl::NotFoundError("the lane is not on this machine");
  }
  return Map(Descriptor(open(path.c_str(), O_RDWR | O_CLOEXEC)), false);
}

// None, if the other end claims to have read what was never written.
size_t Lane::Room() const {
  const uint64_t unread = written_ - other_->read.load(std::memory_order_acquire);
  return unread > kRingBytes ? 0 : kRingBytes - unread;
}

// The exchange orders the stores before the look at `asleep`, as Sleep orders them the other way.
void Lane::Publish() {
  if (referee_) own_->asleep.store(1, std::memory_order_release);
  own_->read.store(published_read_ = read_, std::memory_order_release);
  own_->written.exchange(written_);
  if (other_->asleep.load() == 0) return;
  other_->asleep.store(0);
  syscall(SYS_futex, &other_->asleep, FUTEX_WAKE, 1, nullptr, nullptr, 0);
}

bool Lane::Send(const google::protobuf::MessageLite& message) {
  if (sent_ < outgoing_.size() || Room() < wanted_room_) return false;
  const auto length = static_cast<uint32_t>(message.ByteSizeLong());
  const size_t bytes = kLengthBytes + length;
  wanted_room_ = 0;
  if (bytes > kRingBytes / 2) {
    outgoing_.resize(bytes);
    WriteFrame(message, length, outgoing_.data());
    sent_ = 0;
    Flush();
  } else if (bytes <= Room()) {
    WriteFrame(message, length, out_ring_ + written_ % kRingBytes);
    written_ += bytes;
    Publish();
  } else {
    wanted_room_ = bytes;
    return false;
  }
  return true;
}

void Lane::Flush() {
  if (sent_ == outgoing_.size()) return;
  const size_t count = std::min(Room(), outgoing_.size() - sent_);
  std::memcpy(out_ring_ + written_ % kRingBytes, &outgoing_[sent_], count);
  sent_ += count;
  written_ += count;
  wanted_room_ = sent_ < outgoing_.size() ? 1 : 0;
  if (count > 0) Publish();
}

// The other end needs to hear of it only if it may be short of room.
void Lane::Advance(size_t bytes) {
  read_ += bytes;
  naps_ = 0;
  if (read_ - published_read_ >= kRingBytes / 8) Publish();
}

absl::StatusOr<bool> Lane::Receive(google::protobuf::MessageLite& message, uint64_t max_bytes) {
  const uint64_t count = other_->written.load(std::memory_order_acquire) - read_;
  if (count == 0) return false;
  if (count > kRingBytes) return Invalid("the lane is damaged: it claims more bytes than it holds");
  absl::string_view waiting(in_ring_ + read_ % kRingBytes, count);
  const auto copy_up_to = [&](size_t size) {
    const absl::string_view piece = waiting.substr(0, size - std::min(size, incoming_.size()));
    incoming_.append(piece.data(), piece.size());
    waiting.remove_prefix(piece.size());
    return incoming_.size() >= size;
  };
  uint32_t length = 0;
  if (copy_up_to(kLengthBytes)) std::memcpy(&length, incoming_.data(), kLengthBytes);
  if (length > max_bytes) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "a message of ", length, " bytes is more than max_message_bytes = ", max_bytes));
  }
  // A player trusts the referee, and reads a whole message where it lies.
  const bool in_place = !referee_ && incoming_.size() == kLengthBytes && waiting.size() >= length;
  const bool whole = in_place || copy_up_to(kLengthBytes + length);
  const bool parsed =
      whole && Parse({in_place ? waiting.data() : &incoming_[kLengthBytes], length}, &message);
  Advance(count - waiting.size() + (in_place ? length : 0));
  if (!whole) return false;
  incoming_.clear();
  if (!parsed) return Invalid("the message cannot be parsed");
  return true;
}

bool Lane::Ready() const {
  return other_->written.load() != read_ || (sending() && Room() >= wanted_room_) || closed();
}

void Lane::Sleep(absl::Span<Lane* const> lanes, std::chrono::duration<double> patience) {
  std::array<uint32_t, 2> flags{};
  for (size_t i = 0; i < lanes.size(); ++i) {
    if (!lanes[i]->referee_) lanes[i]->own_->asleep.store(1);
    flags[i] = lanes[i]->own_->asleep.load();
    // A player that has cleared the flag will not wake the referee again.
    if (flags[i] == 0) patience = std::min(patience, lanes[i]->NextNap());
  }
  if (std::ranges::any_of(lanes, &Lane::Ready)) return;
#ifdef FUTEX_32
  if (lanes.size() == 2) {
    const auto waiter = [&](size_t i) {
      return futex_waitv{flags[i], reinterpret_cast<uintptr_t>(&lanes[i]->own_->asleep), FUTEX_32,
                         0};
    };
    const std::array waiters = {waiter(0), waiter(1)};
    const timespec end = ToTimespec(std::chrono::steady_clock::now().time_since_epoch() + patience);
    if (syscall(__NR_futex_waitv, waiters.data(), waiters.size(), 0, &end, CLOCK_MONOTONIC) >= 0 ||
        (errno != ENOSYS && errno != EPERM)) {
      return;
    }
  }
#endif
  const timespec limit = ToTimespec(patience);
  syscall(SYS_futex, &lanes[0]->own_->asleep, FUTEX_WAIT, flags[0], &limit, nullptr, 0);
}

// Each is a quarter longer than the last, so that the wait grows by that share at most.
std::chrono::duration<double> Lane::NextNap() {
  return std::chrono::duration<double>(50e-6 * std::pow(1.25, std::min(naps_++, 40)));
}

void Lane::Close() {
  own_->closed.store(1);
  Publish();
}

bool Lane::closed() const { return !referee_ && other_->closed.load() != 0; }

void LaneLink::Write(const google::protobuf::MessageLite& request) {
  if (backlog_.empty() && lane_->Send(request)) return;
  backlog_.emplace_back(request.New())->CheckTypeAndMergeFrom(request);
}

bool LaneLink::Read(google::protobuf::MessageLite& response) {
  constexpr std::chrono::milliseconds kNap{100};
  if (++reads_ % 1024 == 0) quiet_ = stream_is_quiet_();
  while (true) {
    const bool over =
        !quiet_ || lane_->closed();  // Before the last look, so that nothing is missed.
    lane_->Flush();
    while (!backlog_.empty() && lane_->Send(*backlog_.front())) backlog_.pop_front();
    const absl::StatusOr<bool> received = lane_->Receive(response, std::numeric_limits<int>::max());
    if (received.value_or(false)) {
      spinner_.Done();
      return true;
    }
    status_ = received.status();
    if (over || !status_.ok()) return false;
    if (spinner_.Spin([&] { return lane_->Ready(); })) continue;
    Lane::Sleep({lane_.get()}, kNap);
    if (!lane_->Ready()) quiet_ = stream_is_quiet_();
  }
}

}  // namespace saddle
