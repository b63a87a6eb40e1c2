#include "saddle/server/process/output_relay.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

namespace saddle {
namespace {

constexpr size_t kLongestLine = 1 << 16;
constexpr size_t kTailBytes = 8192;

void WriteToStandardError(absl::string_view text) {
  while (!text.empty()) {
    const ssize_t count = write(STDERR_FILENO, text.data(), text.size());
    if (count < 0 && errno != EINTR) return;
    text.remove_prefix(std::max<ssize_t>(count, 0));
  }
}

}  // namespace

std::string Labelled(absl::string_view label, absl::string_view text) {
  std::string labelled;
  while (!text.empty()) {
    // A progress bar ends its lines with a carriage return.
    const size_t end = text.find_first_of("\r\n");
    const absl::string_view line = text.substr(0, end == absl::string_view::npos ? end : end + 1);
    absl::StrAppend(&labelled, end == 0 ? "" : label, line,
                    end == absl::string_view::npos ? "\n" : "");
    text.remove_prefix(line.size());
  }
  return labelled;
}

OutputRelay::OutputRelay(Descriptor source, Options options)
    : source_(std::move(source)), stop_(eventfd(0, EFD_CLOEXEC)), options_(std::move(options)) {
  fcntl(source_.get(), F_SETFL, O_NONBLOCK);
  thread_ = std::thread([this] {
    std::array<pollfd, 2> events = {{{source_.get(), POLLIN, 0}, {stop_.get(), POLLIN, 0}}};
    for (bool open = true; open && events[1].revents == 0;) {
      poll(events.data(), events.size(), -1);
      const std::scoped_lock lock(mutex_);
      open = Drain();
    }
  });
}

OutputRelay::~OutputRelay() {
  eventfd_write(stop_.get(), 1);
  thread_.join();
  Pass(unfinished_.size());
  if (bytes_ <= kKeptBytes) return;
  const size_t kept = std::min<uint64_t>(bytes_ - kKeptBytes, kKeptBytes);
  if (const uint64_t lost = bytes_ - kKeptBytes - kept; lost > 0) {
    Log(absl::StrCat("\n[", lost, " bytes left out]\n"));
  }
  Log(absl::string_view(tail_).substr(tail_.size() - kept));
}

void OutputRelay::Remark(const std::string& line) {
  const std::scoped_lock lock(mutex_);
  Drain();
  Keep(line + "\n");
}

std::string OutputRelay::Tail() {
  const std::scoped_lock lock(mutex_);
  Drain();
  Pass(unfinished_.size());
  return tail_.substr(tail_.size() - std::min(tail_.size(), kTailBytes));
}

// One read takes all that a pipe holds.
bool OutputRelay::Drain() {
  std::array<char, 1 << 16> buffer;
  const ssize_t count = read(source_.get(), buffer.data(), buffer.size());
  if (count <= 0) return count < 0;
  unfinished_.append(buffer.data(), count);
  const size_t whole_lines = unfinished_.find_last_of("\r\n") + 1;
  Pass(unfinished_.size() - whole_lines > kLongestLine ? unfinished_.size() : whole_lines);
  return true;
}

void OutputRelay::Pass(size_t bytes) {
  std::string text = unfinished_.substr(0, bytes);
  unfinished_.erase(0, bytes);
  if (!options_.secret.empty()) absl::StrReplaceAll({{options_.secret, "[token]"}}, &text);
  if (options_.label) WriteToStandardError(Labelled(*options_.label, text));
  Keep(text);
}

void OutputRelay::Keep(absl::string_view text) {
  if (bytes_ < kKeptBytes) Log(text.substr(0, kKeptBytes - bytes_));
  bytes_ += text.size();
  absl::StrAppend(&tail_, text);
  if (tail_.size() > 2 * kKeptBytes) tail_.erase(0, tail_.size() - kKeptBytes);
}

// A log that cannot be written is no reason to stop a match.
void OutputRelay::Log(absl::string_view text) {
  if (options_.log.empty() || text.empty()) return;
  if (!log_) log_ = GrowingFile::Create(options_.log);
  if (log_->ok()) (*log_)->Append(text).IgnoreError();
}

}  // namespace saddle
