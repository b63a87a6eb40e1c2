// Adapters through which the C++ client plays a learner that is written in Python.

#ifndef SADDLE_PLAYER_PYTHON_NATIVE_PYTHON_LEARNER_H_
#define SADDLE_PLAYER_PYTHON_NATIVE_PYTHON_LEARNER_H_

#include <nanobind/nanobind.h>

#include <optional>

#include "saddle/common/system/matrix_product.h"
#include "saddle/player/client/runner.h"
#include "saddle/player/client/seated_learner.h"
#include "saddle/player/learner.h"
#include "saddle/player/learners/probes.h"
#include "saddle/player/python/native/arrays.h"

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
  ArrayMaker<int64_t> counts_;
  ArrayMaker<double> sums_;
};

// A saddle.VectorLearner, as one seat in every replica.
class PythonReplicas final : public ReplicaRunner {
 public:
  PythonReplicas(const v1::Welcome& welcome, std::unique_ptr<ActionSet> set,
                 nanobind::handle setting, nanobind::handle learner);

 private:
  absl::Status Draw(v1::Block& block) override;
  void Take(absl::Span<const double> rewards, absl::Span<const uint32_t> choices) override;

  nanobind::object learner_;
  nanobind::object setting_;
  std::unique_ptr<ActionSet> set_;
  RoundingCorrector corrector_;
  nanobind::object read_plan_;
  ArrayMaker<double> rewards_;
  ArrayMaker<int64_t> choices_;
  bool draws_ = false;  // In the last round.
};

// A saddle.GradientLearner or VectorGradientLearner. It probes toward the set's corners if it has
// any, or else toward AffineProbes.
class PythonSteps final : public LockstepRunner {
 public:
  PythonSteps(const v1::Welcome& welcome, std::unique_ptr<ActionSet> set, nanobind::handle setting,
              nanobind::handle learner);

 private:
  absl::Status Propose(v1::Block& block) override;
  absl::Status Observe(const v1::Block& block, const v1::Rewards& answer) override;

  nanobind::object learner_;
  nanobind::object setting_;
  std::unique_ptr<ActionSet> set_;
  RoundingCorrector corrector_;
  std::shared_ptr<const Corners> corners_;
  bool is_simplex_;
  std::optional<AffineProbes> probes_;
  nanobind::object read_step_;
  LinearMap from_spanner_;  // Takes what the spanner earns to a gradient.
  // A column per replica.
  Matrix values_;
  Matrix spanned_;
  Matrix gradients_;
  ArrayMaker<double> arrays_;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_PYTHON_NATIVE_PYTHON_LEARNER_H_
