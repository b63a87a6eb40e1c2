// saddle._native: the C++ client's sets, runner and lane, for Python. The runner and the lane stand
// in for those of player/python, whose connection they share, so the module needs no gRPC.

#include <nanobind/eigen/dense.h>
#include <nanobind/nanobind.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/unique_ptr.h>

#include <atomic>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <utility>

#include "saddle/common/sets/kind.h"
#include "saddle/common/wire/lane.h"
#include "saddle/player/client/plan_runner.h"
#include "saddle/player/python/native/python_learner.h"
#include "saddle/v1/payoff.pb.h"

namespace saddle {
namespace {

namespace nb = nanobind;

// Like the failure of a set's oracle, any other reaches Python as saddle.PlayError.
using Failure = OracleError;

void Check(const absl::Status& status) {
  if (!status.ok()) throw Failure(std::string(status.message()));
}

template <typename T>
T Checked(absl::StatusOr<T> result) {
  Check(result.status());
  return *std::move(result);
}

template <typename Message>
Message FromBytes(const nb::bytes& bytes) {
  Message message;
  if (!message.ParseFromArray(bytes.c_str(), static_cast<int>(bytes.size()))) {
    throw Failure("a message does not parse");
  }
  return message;
}

// The C++ twin of a message of Python's Protobuf.
template <typename Message>
Message FromPython(nb::handle message) {
  return FromBytes<Message>(nb::cast<nb::bytes>(message.attr("SerializeToString")()));
}

struct Set {
  explicit Set(const v1::ActionSet& description)
      : set(Checked(MakeActionSet(description))), decisions(ListDecisions(description.tree())) {}

  std::unique_ptr<ActionSet> set;
  Decisions decisions;
};

// Calls `answer` with each finite row of a contiguous matrix, and the row's index.
template <typename Answer>
void ForFiniteRows(const Set& self, nb::handle matrix, Answer answer) {
  const Numbers<double> numbers(matrix);
  const Index dimension = self.set->dimension();
  const Eigen::Map<const Matrix> rows(numbers.data(), dimension, numbers.size() / dimension);
  const bool finite = std::isfinite(rows.sum());
  for (Index i = 0; i < rows.cols(); ++i) {
    if (finite || rows.col(i).allFinite()) answer(rows.col(i), i);
  }
}

template <Vector (ActionSet::*kTool)(const VectorView&) const>
void WriteRows(const Set& self, nb::handle matrix, nb::handle out) {
  const Numbers<double> answers(out);
  std::fill_n(answers.data(), answers.size(), NAN);
  ForFiniteRows(self, matrix, [&](const VectorView& row, Index i) {
    Eigen::Map<Vector>(answers.data() + i * row.size(), row.size()) = (*self.set.*kTool)(row);
  });
}

void ContainsRows(const Set& self, nb::handle matrix, nb::handle out) {
  const Numbers<bool> answers(out);
  ForFiniteRows(self, matrix, [&](const VectorView& row, Index i) {
    answers.data()[i] = self.set->Contains(row);
  });
}

void BindSet(nb::module_& module) {
  nb::class_<Set>(module, "Set")
      .def("__init__",
           [](Set* self, nb::handle description) {
             new (self) Set(FromPython<v1::ActionSet>(description));
           })
      .def("maximize", &WriteRows<&ActionSet::Maximize>)
      .def("project", &WriteRows<&ActionSet::Project>)
      .def("contains", &ContainsRows)
      .def("spanner", [](const Set& self) { return self.set->MakeFrame().spanner; })
      .def("to_behavior",
           [](const Set& self, const Vector& x) { return ToBehavior(self.decisions, x); })
      .def("from_behavior",
           [](const Set& self, const Vector& x) { return FromBehavior(self.decisions, x); });
}

std::unique_ptr<Runner> MakePlanRunner(nb::handle welcome, uint64_t seed, nb::handle learner) {
  return Checked(PlanRunner::Create(FromPython<v1::Welcome>(welcome), seed,
                                    [&](const Setting& setting) -> std::unique_ptr<Learner> {
                                      return std::make_unique<PythonLearner>(learner, setting.set);
                                    }));
}

template <typename Kind>
std::unique_ptr<Runner> MakeRunner(nb::handle message, nb::handle setting, nb::handle learner) {
  const auto welcome = FromPython<v1::Welcome>(message);
  return std::make_unique<Kind>(welcome, Checked(MakeActionSet(welcome.action_set())), setting,
                                learner);
}

void SendBlocks(Runner& runner, nb::handle send) {
  while (const v1::PlayRequest* block = Checked(runner.NextBlock())) {
    const std::string bytes = block->SerializeAsString();
    send(nb::bytes(bytes.data(), bytes.size()));
  }
}

void BindRunner(nb::module_& module) {
  module.def("PlanRunner", &MakePlanRunner)
      .def("ReplicaRunner", &MakeRunner<PythonReplicas>)
      .def("StepRunner", &MakeRunner<PythonSteps>);
  nb::class_<Runner>(module, "Runner")
      .def_prop_ro("answered_rounds", &Runner::answered_rounds)
      .def_prop_ro("current_round", &Runner::current_round)
      .def("rewind", &Runner::Rewind)
      .def("send_blocks", &SendBlocks)
      .def("answer", [](Runner& self, nb::handle response) {
        Check(self.Answer(FromPython<v1::PlayResponse>(response)));
      });
}

std::unique_ptr<LaneLink> OpenLane(const std::string& path, const std::string& link,
                                   nb::callable stream_is_over) {
  absl::StatusOr<std::unique_ptr<Lane>> lane = Lane::Open(path, link);
  if (!lane.ok()) return nullptr;
  // This call is also where Python notices Ctrl-C during a wait.
  return std::make_unique<LaneLink>(*std::move(lane), [is_over = std::move(stream_is_over)] {
    const nb::gil_scoped_acquire lock;
    return !nb::cast<bool>(is_over());
  });
}

bool PlayLane(LaneLink& lane, Runner& runner) {
  v1::PlayResponse response;
  const auto read = [&] {
    const nb::gil_scoped_release unlocked;
    return lane.Read(response);
  };
  while (true) {
    while (const v1::PlayRequest* block = Checked(runner.NextBlock())) lane.Write(*block);
    if (!read()) break;
    if (response.has_end()) return true;
    if (response.has_rewards() || response.has_tallies()) Check(runner.Answer(response));
  }
  Check(lane.status());
  return false;
}

// As `serve` of the pure client's lane.
void ServeLane(LaneLink& lane, nb::handle answer) {
  v1::ServeResponse question;
  v1::ServeRequest reply;
  const auto read = [&] {
    const nb::gil_scoped_release unlocked;
    return lane.Read(question);
  };
  const auto copy = [](const std::string& bytes) {
    return nb::bytearray(bytes.data(), bytes.size());
  };
  while (read()) {
    const v1::Pairs& pairs = question.pairs();
    const auto [row, column] = nb::cast<std::pair<nb::bytes, nb::bytes>>(
        answer(pairs.count(), copy(pairs.row_actions()), copy(pairs.column_actions())));
    reply.mutable_payoffs()->set_row(row.c_str(), row.size());
    reply.mutable_payoffs()->set_column(column.c_str(), column.size());
    lane.Write(reply);
  }
  Check(lane.status());
}

void BindLane(nb::module_& module) {
  nb::class_<LaneLink>(module, "Lane")
      .def_static("open", &OpenLane)
      .def("play", &PlayLane)
      .def("serve", &ServeLane)
      .def("send", [](LaneLink& self, const nb::bytes& request) {
        self.Write(FromBytes<v1::ServeRequest>(request));
      });
}

std::atomic<int> interrupts = 0;
std::atomic<void (*)(int)> pythons_handler = nullptr;

void CountInterrupt(int signal) {
  ++interrupts;
  pythons_handler.load()(signal);
}

// Python tells only its main thread of SIGINT. This puts a counter before its handler, if it has
// one, and returns the count.
int CountInterrupts() {
  struct sigaction action{};
  sigaction(SIGINT, nullptr, &action);
  if ((action.sa_flags & SA_SIGINFO) == 0 && action.sa_handler != SIG_DFL &&
      action.sa_handler != SIG_IGN && action.sa_handler != CountInterrupt) {
    pythons_handler = std::exchange(action.sa_handler, CountInterrupt);
    sigaction(SIGINT, &action, nullptr);
  }
  return interrupts;
}

void Translate(const std::exception_ptr& thrown, void* /*unused*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Failure& error) {
    PyErr_SetString(nb::module_::import_("saddle._errors").attr("PlayError").ptr(), error.what());
  }
}

}  // namespace
}  // namespace saddle

NB_MODULE(_native, module) {  // NOLINT: the macro's names are Python's.
  // A script may well exit with its learner alive, so only the tests ask for these.
  nanobind::set_leak_warnings(std::getenv("SADDLE_LEAK_WARNINGS") != nullptr);
  nanobind::register_exception_translator(saddle::Translate);
  saddle::BindSet(module);
  saddle::BindRunner(module);
  saddle::BindLane(module);
  module.def("count_interrupts", &saddle::CountInterrupts);
}
