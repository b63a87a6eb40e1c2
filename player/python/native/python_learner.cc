#include "saddle/player/python/native/python_learner.h"

#include <algorithm>
#include <utility>

#include "saddle/common/base/protocol.h"
#include "saddle/common/sampling/distribution.h"

namespace saddle {

namespace nb = nanobind;

PythonLearner::PythonLearner(nb::handle learner, const ActionSet& set)
    : learner_(nb::borrow(learner)),
      dimension_(set.dimension()),
      corners_(set.MakeCorners()),
      tally_type_(nb::module_::import_("saddle._learners._learner").attr("Tally")),
      check_plan_(nb::module_::import_("saddle._learners._learner").attr("check_plan")),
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
  static const nb::handle kObserve = Name("observe");
  learner_.attr(kObserve)(tally_type_(counts_(tally.counts), sums_(tally.reward_sums)));
}

PythonReplicas::PythonReplicas(const v1::Welcome& welcome, std::unique_ptr<ActionSet> set,
                               nb::handle setting, nb::handle learner)
    : ReplicaRunner(welcome),
      learner_(nb::borrow(learner)),
      setting_(nb::borrow(setting)),
      set_(std::move(set)),
      corrector_(*set_),
      read_plan_(nb::module_::import_("saddle._learners._vector").attr("read_plan")) {}

absl::Status PythonReplicas::Draw(v1::Block& block) {
  static const nb::handle kPropose = Name("propose"), kDrawn = Name("drawn");
  const nb::object plan = learner_.attr(kPropose)();
  const nb::object rows = read_plan_(plan, setting_);
  const Numbers<double> numbers(rows);
  const bool drew = std::exchange(draws_, nb::cast<bool>(plan.attr(kDrawn)));
  const Index dimension = set_->dimension();
  auto& weights = *block.mutable_draws()->mutable_weights();
  block.clear_actions();
  block.set_same_actions(drew && draws_);
  auto& own = draws_ ? weights : *block.add_actions()->mutable_coordinates();
  Eigen::Map<Matrix> each(Refill(own, numbers.size()).data(), dimension,
                          numbers.size() / dimension);
  std::copy_n(numbers.data(), numbers.size(), each.data());
  if (!draws_) {
    corrector_.CorrectActions(each);
    weights.Clear();
    weights.Add(1);
    Offer(1);
    return absl::OkStatus();
  }
  Offer(dimension);
  for (Index i = 0; i < each.cols(); ++i) {
    if (IsDistribution(absl::MakeConstSpan(&each(0, i), dimension))) continue;
    CorrectWeights(each.col(i)).IgnoreError();  // The referee ends that replica alone.
  }
  for (Index i = 0; !drew && i < dimension; ++i) {
    Append(Vector::Unit(dimension, i), *block.add_actions());
  }
  return absl::OkStatus();
}

void PythonReplicas::Take(absl::Span<const double> rewards, absl::Span<const uint32_t> choices) {
  static const nb::handle kObserve = Name("observe");
  learner_.attr(kObserve)(rewards_(rewards), draws_ ? choices_(choices) : nb::none());
}

PythonSteps::PythonSteps(const v1::Welcome& welcome, std::unique_ptr<ActionSet> set,
                         nb::handle setting, nb::handle learner)
    : LockstepRunner(welcome, kStepRounds),
      learner_(nb::borrow(learner)),
      setting_(nb::borrow(setting)),
      set_(std::move(set)),
      corrector_(*set_),
      corners_(set_->MakeCorners()),
      is_simplex_(welcome.action_set().has_simplex()),
      read_step_(nb::module_::import_("saddle._learners._gradient").attr("read_step")),
      gradients_(set_->dimension(), std::max(welcome.replica_seeds_size(), 1)),
      arrays_(nb::isinstance(
                  learner,
                  nb::module_::import_("saddle._learners._gradient").attr("VectorGradientLearner"))
                  ? gradients_.cols()
                  : 0) {
  if (corners_) return;
  const Frame frame = set_->MakeFrame();
  probes_.emplace(*set_, frame.spanner, frame.dual);
  from_spanner_ = LinearMap(frame.dual.transpose());
  spanned_.resize(frame.spanner.cols(), gradients_.cols());
}

absl::Status PythonSteps::Propose(v1::Block& block) {
  const nb::object step = read_step_(learner_, setting_);
  const Numbers<double> numbers(nb::object{step[0]});
  block.clear_actions();
  auto& point = *block.add_actions()->mutable_coordinates();
  Eigen::Map<Matrix> points(Refill(point, numbers.size()).data(), gradients_.rows(),
                            gradients_.cols());
  std::copy_n(numbers.data(), numbers.size(), points.data());
  corrector_.CorrectActions(points);
  block.mutable_step();
  if (probes_ && probes_->size() == 0) return absl::OkStatus();  // The set is the origin.
  block.mutable_blends()->set_weight(nb::cast<double>(step[1]));
  block.mutable_blends()->set_corners(corners_ != nullptr);
  block.clear_anchors();
  for (Index i = 0; probes_ && block.first_round() == 0 && i < probes_->size(); ++i) {
    Append(probes_->points()->col(i), *block.add_anchors());
  }
  return absl::OkStatus();
}

absl::Status PythonSteps::Observe(const v1::Block& block, const v1::Rewards& answer) {
  static const nb::handle kObserve = Name("observe");
  const Index probes = probes_ ? probes_->size() : corners_->size();
  const Index replicas = gradients_.cols();
  if (answer.rewards_size() != (1 + probes) * replicas) return UnfitAnswer();
  const Eigen::Map<const Matrix> rewards(answer.rewards().data(), 1 + probes, replicas);
  const double stretch = 1 / block.blends().weight();
  values_.resize(probes, replicas);
  for (Index i = 0; i < replicas; ++i) {  // As EstimateUtility.
    values_.col(i) =
        (rewards.col(i).tail(probes).array() - rewards(0, i)) * stretch + rewards(0, i);
  }
  if (probes_) {
    for (Index i = 0; i < replicas; ++i) spanned_.col(i) = probes_->WithoutConstant(values_.col(i));
    from_spanner_.Apply(spanned_, gradients_);
  } else if (is_simplex_) {
    gradients_.swap(values_);
  } else {
    for (Index i = 0; i < replicas; ++i) gradients_.col(i) = corners_->Gradient(values_.col(i));
  }
  learner_.attr(kObserve)(arrays_(gradients_));
  return absl::OkStatus();
}

}  // namespace saddle
