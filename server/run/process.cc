#include "saddle/server/run/process.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <iterator>
#include <system_error>
#include <thread>

#include "absl/cleanup/cleanup.h"
#include "saddle/common/status_macros.h"

namespace saddle {
namespace {

std::atomic<bool> interrupted = false;

std::vector<std::string> MergeEnvironment(const std::map<std::string, std::string>& changes) {
  std::vector<std::string> merged;
  for (char* const* entry = environ; *entry != nullptr; ++entry) {
    if (!changes.contains(std::string(*entry, std::strcspn(*entry, "="))))
      merged.emplace_back(*entry);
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
[[noreturn]] void BecomeChild(char* const* arguments, char* const* environment, pid_t parent,
                              int output, int failure) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  std::signal(SIGPIPE, SIG_DFL);
  std::signal(SIGTTOU, SIG_IGN);  // A background group may still write to the terminal.
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(output, STDOUT_FILENO);
  dup2(output, STDERR_FILENO);
  if (getppid() == parent) execvpe(arguments[0], arguments, environment);
  const int error = errno;
  _exit(write(failure, &error, sizeof error) < 0 ? 126 : 127);
}

std::vector<pid_t> Children() {
  std::ifstream list(absl::StrCat("/proc/self/task/", getpid(), "/children"));
  return {std::istream_iterator<pid_t>(list), {}};
}

}  // namespace

absl::StatusOr<std::unique_ptr<MemoryFile>> MemoryFile::Create(absl::string_view content) {
  std::unique_ptr<MemoryFile> file(new MemoryFile(memfd_create("saddle", MFD_CLOEXEC)));
  // Several processes may write to it at once.
  if (fcntl(file->descriptor_, F_SETFL, O_APPEND) == 0 &&
      write(file->descriptor_, content.data(), content.size()) == std::ssize(content))
    return file;
  return absl::InternalError("cannot make a file in memory: " +
                             std::generic_category().message(errno));
}

MemoryFile::~MemoryFile() { close(descriptor_); }

std::string MemoryFile::path() const {
  return absl::StrCat("/proc/", getpid(), "/fd/", descriptor_);
}

std::string MemoryFile::Tail() const {
  std::string text(8192, '\0');
  const off_t start = std::max<off_t>(lseek(descriptor_, 0, SEEK_END) - std::ssize(text), 0);
  text.resize(std::max<ssize_t>(pread(descriptor_, text.data(), text.size(), start), 0));
  return text;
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

  ASSIGN_OR_RETURN(std::unique_ptr<MemoryFile> output,
                   options.capture ? MemoryFile::Create("") : nullptr);
  std::array<int, 2> failure{};  // Closed by exec, or else told why that failed.
  if (pipe2(failure.data(), O_CLOEXEC) != 0) return cannot_run(errno);
  const absl::Cleanup closer = [&] { close(failure[0]); };

  const pid_t parent = getpid();
  const pid_t pid = fork();
  if (pid == 0)
    BecomeChild(argument_pointers.data(), environment_pointers.data(), parent,
                output ? output->descriptor() : STDERR_FILENO, failure[1]);
  int error = errno;
  close(failure[1]);
  if (pid < 0) return cannot_run(error);
  std::unique_ptr<Process> process(new Process(pid, std::move(output)));
  if (read(failure[0], &error, sizeof error) > 0) return cannot_run(error);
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
  if (kill(-pid_, signal) != 0 || signal == SIGKILL)
    kill(pid_, signal);  // It may have left its group.
}

Orphanage::Orphanage() : inherited_(Children()) { prctl(PR_SET_CHILD_SUBREAPER, 1); }

Orphanage::~Orphanage() {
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

void CatchInterrupts() {
  struct sigaction action{};
  action.sa_handler = [](int /*signal*/) { interrupted = true; };
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction before{};
    sigaction(signal, nullptr, &before);
    if (signal != SIGHUP || before.sa_handler != SIG_IGN)
      sigaction(signal, &action, nullptr);  // nohup still works.
  }
  // These become errors of the write that caused them.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

bool Interrupted() { return interrupted; }

}  // namespace saddle
