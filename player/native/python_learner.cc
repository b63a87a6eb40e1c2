#include "saddle/player/native/python_learner.h"

#include <algorithm>

namespace saddle {
namespace {

namespace nb = nanobind;

// An attribute's name, made once and never freed.
nb::handle Name(const char* text) { return PyUnicode_InternFromString(text); }

// The numbers of a contiguous array. nanobind's own arrays take ten times as long to open.
template <typename Number>
class Numbers {
 public:
  explicit Numbers(nb::handle array) {
    if (PyObject_GetBuffer(array.ptr(), &view_, PyBUF_C_CONTIGUOUS) != 0) throw nb::python_error();
  }
  Numbers(const Numbers&) = delete;
  Numbers& operator=(const Numbers&) = delete;
  ~Numbers() { PyBuffer_Release(&view_); }

  Number* data() const { return static_cast<Number*>(view_.buf); }
  Index size() const { return view_.len / static_cast<Index>(sizeof(Number)); }

 private:
  Py_buffer view_{};
};

}  // namespace

PythonLearner::PythonLearner(nb::handle learner, const ActionSet& set)
    : learner_(nb::borrow(learner)),
      dimension_(set.dimension()),
      corners_(set.MakeCorners()),
      tally_type_(nb::module_::import_("saddle._learner").attr("Tally")),
      check_plan_(nb::module_::import_("saddle._learner").attr("check_plan")),
      contiguous_(nb::module_::import_("numpy").attr("ascontiguousarray")) {}

Plan PythonLearner::Propose() {
  static const nb::handle kPropose = Name("propose"), kActions = Name("actions"),
                          kWeights = Name("weights"), kOrder = Name("order"),
                          kRounds = Name("rounds"), kDouble = Name("d"), kIndex = Name("I");
  const nb::object proposed = learner_.attr(kPropose)();
  check_plan_(proposed, dimension_);
  Plan plan;
  const Numbers<double> actions(contiguous_(proposed.attr(kActions), kDouble));
  plan.actions = Eigen::Map<const Matrix>(actions.data(), dimension_, actions.size() / dimension_);
  if (const nb::object weights = proposed.attr(kWeights); !weights.is_none()) {
    const Numbers<double> numbers(contiguous_(weights, kDouble));
    plan.weights = Eigen::Map<const Vector>(numbers.data(), numbers.size());
  } else {
    const Numbers<uint32_t> order(contiguous_(proposed.attr(kOrder), kIndex));
    plan.order.assign(order.data(), order.data() + order.size());
    if (nb::cast<Index>(proposed.attr("corners")) > 0) {
      plan.corners = corners_;
      plan.blend_weight = nb::cast<double>(proposed.attr("corner_weight"));
      if (!nb::try_cast(proposed.attr("wait"), plan.wait)) plan.wait = UINT64_MAX;
    }
  }
  // Python's whole numbers have no limit, and a plan may be meant to outlast the match.
  if (!nb::try_cast(proposed.attr(kRounds), plan.rounds)) plan.rounds = UINT64_MAX;
  return plan;
}

void PythonLearner::Observe(const Tally& tally) {
  static const nb::handle kObserve = Name("observe"), kCopy = Name("copy");
  if (const size_t size = tally.counts.size(); !blank_counts_ || nb::len(blank_counts_) != size) {
    const nb::object zeros = nb::module_::import_("numpy").attr("zeros");
    blank_counts_ = zeros(size, "int64");
    blank_sums_ = zeros(size);
  }
  const nb::object counts = blank_counts_.attr(kCopy)();
  const nb::object sums = blank_sums_.attr(kCopy)();
  std::ranges::copy(tally.counts, Numbers<int64_t>(counts).data());
  std::ranges::copy(tally.reward_sums, Numbers<double>(sums).data());
  learner_.attr(kObserve)(tally_type_(counts, sums));
}

}  // namespace saddle
