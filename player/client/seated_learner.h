// Creates a learner for one match, checks each plan that it proposes, and corrects its rounding
// errors.

#ifndef SADDLE_PLAYER_CLIENT_SEATED_LEARNER_H_
#define SADDLE_PLAYER_CLIENT_SEATED_LEARNER_H_

#include <memory>
#include <optional>

#include "absl/status/status.h"
#include "saddle/common/geometry/bounding_box.h"
#include "saddle/player/play.h"
#include "saddle/v1/referee.pb.h"

namespace saddle {

// A miss of up to this, relative to each coordinate's size, is put down to single precision. It is
// about a hundred of its roundings. The Python client repeats it.
inline constexpr double kRounding = 1e-5;

// Makes legal what is legal but for rounding. A real miss stays as it is, for the referee to
// refuse.
class RoundingCorrector {
 public:
  explicit RoundingCorrector(const ActionSet& set) : set_(set) {}

  void CorrectActions(Eigen::Ref<Matrix> actions);
  // The same pointer in gives the same pointer out, so that anchors are still sent only once.
  void CorrectAnchors(std::shared_ptr<const Matrix>& anchors);

 private:
  // Nothing if the action is legal, or really misses.
  std::optional<Vector> Correct(const VectorView& action);

  const ActionSet& set_;
  Vector sizes_;
  std::optional<UnitSizedSet> unit_sized_;
  std::shared_ptr<const Matrix> given_anchors_;
  std::shared_ptr<const Matrix> corrected_anchors_;
};

// The same for weights. No referee takes a real miss, so that is an error here.
absl::Status CorrectWeights(Eigen::Ref<Vector> weights);

// A learner in one match, with the set that it refers to.
class SeatedLearner {
 public:
  static absl::StatusOr<std::unique_ptr<SeatedLearner>> Create(const v1::Welcome& welcome,
                                                               uint64_t seed,
                                                               const LearnerFactory& make_learner);

  // Replaces `plan` with the learner's next, checked, and legal if it missed only by rounding. True
  // if the two have the same actions.
  absl::StatusOr<bool> Propose(Plan& plan);
  void Observe(const Tally& tally) { learner_->Observe(tally); }

  Learner& learner() { return *learner_; }
  Index dimension() const { return set_->dimension(); }

 private:
  explicit SeatedLearner(std::unique_ptr<ActionSet> set)
      : set_(std::move(set)), corrector_(*set_) {}

  std::unique_ptr<ActionSet> set_;
  RoundingCorrector corrector_;
  std::unique_ptr<Learner> learner_;
};

// A listed action or a blend.
Vector ActionOf(const Plan& plan, Index index);

// Two players on one stream would explore in the same rounds, which biases their estimates. So this
// depends on the seat too.
Random SeatsStream(const v1::Welcome& welcome, uint64_t seed, absl::string_view purpose);

}  // namespace saddle

#endif  // SADDLE_PLAYER_CLIENT_SEATED_LEARNER_H_
