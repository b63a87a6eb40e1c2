// The built-in learner `fixed`, which plays one action throughout.

#include <utility>

#include "saddle/common/base/status.h"
#include "saddle/player/learners/catalog.h"
#include "saddle/player/learners/probes.h"

namespace saddle {
namespace {

class Fixed final : public Learner {
 public:
  explicit Fixed(Vector action) : action_(std::move(action)) {}

  Plan Propose() override { return Plan::Hold(action_, ToRounds(HUGE_VAL)); }
  void Observe(const Tally& /*tally*/) override {}

 private:
  Vector action_;
};

Entry::Made MakeFixed(const Setting& setting, const Entry::Values& values) {
  const ActionSet& set = setting.set;
  const auto corner = static_cast<Index>(values.at("corner"));
  if (static_cast<double>(corner) != values.at("corner") || corner > set.dimension()) {
    return Invalid("fixed: corner should be a whole number from 0 to ", set.dimension());
  }
  return std::make_unique<Fixed>(corner == 0
                                     ? Centre(set.MakeFrame().spanner)
                                     : set.Maximize(Vector::Unit(set.dimension(), corner - 1)));
}

}  // namespace

Entry FixedEntry() {
  return {
      .name = "fixed",
      .help = "plays the same action in every round",
      .holds_still = true,
      .takes_any_scale = true,
      .parameters =
          {{"corner", 0, 0, kMaxLearnerDimension,
            "maximise this coordinate, counted from 1; 0 plays the mean of a barycentric spanner"}},
      .make = MakeFixed,
  };
}

}  // namespace saddle
