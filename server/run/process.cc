#include "saddle/server/run/process.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <iterator>
#include <system_error>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "saddle/common/base/status.h"

namespace saddle {
namespace {

constexpr size_t kLongestLine = 1 << 16;
constexpr size_t kTailBytes = 8192;

std::vector<std::string> MergeEnvironment(const std::map<std::string, std::string>& changes) {
  std::vector<std::string> merged;
  for (char* const* entry = environ; *entry != nullptr; ++entry) {
    if (!changes.contains(std::string(*entry, std::strcspn(*entry, "=")))) {
      merged.emplace_back(*entry);
    }
  }
  for (const auto& [name, value] : changes) {
    if (!value.empty()) merged.push_back(absl::StrCat(name, "=", value));
  }
  return merged;
}

std::vector<char*> Pointers(std::vector<std::string>& strings) {
  std::vector<char*> pointers(strings.size() + 1, nullptr);
  std::ranges::transform(strings, pointers.begin(),
                         [](std::string& string) { return string.data(); });
  return pointers;
}

// Runs between fork and exec, where nothing may allocate. posix_spawn cannot tie a child's life to
// its parent's.
[[noreturn]] void BecomeChild(char* const* arguments, char* const* environment,
                              const Process::Options& options, int liveness_pipe, int errors,
                              int failure) {
  constexpr long kCloseRange = 436;  // Every kernel with Landlock has it.
  constexpr unsigned kOnExec = 1 << 2;
  const bool is_closed = options.ruleset == nullptr || syscall(kCloseRange, 3, ~0U, kOnExec) == 0;
  if (options.inherited) fcntl(*options.inherited, F_SETFD, 0);
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // That covers the child alone. When the parent's end of this pipe closes, the kernel kills the
  // group.
  fcntl(liveness_pipe, F_SETOWN, -getpid());
  fcntl(liveness_pipe, F_SETSIG, SIGKILL);
  fcntl(liveness_pipe, F_SETFL, O_ASYNC);
  fcntl(liveness_pipe, F_SETFD, 0);
  for (const int ignored : {SIGPIPE, SIGXFSZ}) std::signal(ignored, SIG_DFL);
  std::signal(SIGTTOU, SIG_IGN);  // A background group may still write to the terminal.
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(options.standard_output.value_or(errors), STDOUT_FILENO);
  dup2(errors, STDERR_FILENO);
  if (is_closed && (options.folder.empty() || chdir(options.folder.c_str()) == 0) &&
      (options.ruleset == nullptr || options.ruleset->Enforce())) {
    execvpe(arguments[0], arguments, environment);
  }
  const int error = errno;
  _exit(write(failure, &error, sizeof error) < 0 ? 126 : 127);
}

std::vector<pid_t> Children() {
  std::ifstream list(absl::StrCat("/proc/self/task/", getpid(), "/children"));
  return {std::istream_iterator<pid_t>(list), {}};
}

}  // namespace

Pipe::Pipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) return;
  out = Descriptor(ends[0]);
  in = Descriptor(ends[1]);
}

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
  const std::string shown = options_.label ? Labelled(*options_.label, text) : "";
  std::fwrite(shown.data(), 1, shown.size(), stderr);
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

std::string Process::Exit::ToString() const {
  if (!by_signal) return absl::StrCat("exited with status ", code);
  return absl::StrCat("was killed by signal ", code, " (", strsignal(code), ")");
}

absl::StatusOr<std::unique_ptr<Process>> Process::Start(const Options& options) {
  std::vector<std::string> arguments = options.arguments;
  std::vector<std::string> environment = MergeEnvironment(options.environment);
  const std::vector<char*> argument_pointers = Pointers(arguments);
  const std::vector<char*> environment_pointers = Pointers(environment);
  const auto cannot_run = [&](int error) {
    return Invalid("cannot run ", arguments[0], ": ", std::generic_category().message(error));
  };

  // Where this is ignored, as a caller may have left it, a child leaves no status to wait for.
  std::signal(SIGCHLD, SIG_DFL);
  Pipe output;
  Pipe liveness_pipe;
  Pipe failure;  // Closed by exec, or else told why that failed.
  if (output.out.get() < 0 || liveness_pipe.out.get() < 0 || failure.out.get() < 0)
    return cannot_run(errno);
  const pid_t pid = fork();
  if (pid < 0) return cannot_run(errno);
  if (pid == 0) {
    BecomeChild(argument_pointers.data(), environment_pointers.data(), options,
                liveness_pipe.out.get(), output.in.get(), failure.in.get());
  }
  failure.in = Descriptor();
  std::unique_ptr<Process> process(
      new Process(pid, std::move(liveness_pipe.in), std::move(output.out), options));
  if (int error = 0; read(failure.out.get(), &error, sizeof error) > 0) return cannot_run(error);
  return process;
}

Process::~Process() {
  Signal(SIGKILL);
  waitpid(pid_, nullptr, 0);
}

// The child is left unreaped, so that its number cannot pass to another process before Signal uses
// it.
std::optional<Process::Exit> Process::Wait(std::chrono::duration<double> patience) const {
  for (const auto start = std::chrono::steady_clock::now();;) {
    siginfo_t facts{};
    waitid(P_PID, pid_, &facts, WEXITED | WNOHANG | WNOWAIT);
    if (facts.si_pid == pid_) return Exit{facts.si_code != CLD_EXITED, facts.si_status};
    const auto waited = std::chrono::steady_clock::now() - start;
    if (waited >= patience) return std::nullopt;
    std::this_thread::sleep_for(std::chrono::microseconds(100) + waited / 16);
  }
}

void Process::Signal(int signal) const {
  if (kill(-pid_, signal) != 0 || signal == SIGKILL) {
    kill(pid_, signal);  // It may have left its group.
  }
}

OrphanReaper::OrphanReaper() : inherited_(Children()) { prctl(PR_SET_CHILD_SUBREAPER, 1); }

OrphanReaper::~OrphanReaper() {
  // Each one that is ended may leave orphans of its own.
  for (bool found = true; found;) {
    found = false;
    for (const pid_t orphan : Children()) {
      if (std::ranges::find(inherited_, orphan) != inherited_.end()) continue;
      if (kill(orphan, SIGKILL) == 0 && waitpid(orphan, nullptr, 0) == orphan) found = true;
    }
  }
}

std::string SiblingProgram(const std::string& name) {
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/self/exe", ignored).replace_filename(name);
}

}  // namespace saddle
