#ifndef SADDLE_PLAYER_NATIVE_PYTHON_LEARNER_H_
#define SADDLE_PLAYER_NATIVE_PYTHON_LEARNER_H_

#include <nanobind/nanobind.h>

#include "saddle/player/learner.h"

namespace saddle {

// A saddle.Learner of Python, as a learner of the C++ client. Its exceptions pass through.
class PythonLearner final : public Learner {
 public:
  PythonLearner(nanobind::handle learner, const ActionSet& set);

  Plan Propose() override;
  void Observe(const Tally& tally) override;

 private:
  nanobind::object learner_;
  Index dimension_;
  std::shared_ptr<const Corners> corners_;
  nanobind::object tally_type_;
  nanobind::object check_plan_;
  nanobind::object contiguous_;
  // A tally's arrays are copies of these, which is the quickest way to make one.
  nanobind::object blank_counts_;
  nanobind::object blank_sums_;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_NATIVE_PYTHON_LEARNER_H_
