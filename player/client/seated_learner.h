// Creates a learner for one match, and checks each plan that it proposes.

#ifndef SADDLE_PLAYER_CLIENT_SEATED_LEARNER_H_
#define SADDLE_PLAYER_CLIENT_SEATED_LEARNER_H_

#include <memory>

#include "saddle/player/client/rounding.h"
#include "saddle/player/play.h"
#include "saddle/v1/referee.pb.h"

namespace saddle {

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
