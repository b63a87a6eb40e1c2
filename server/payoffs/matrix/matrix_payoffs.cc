#include "saddle/server/payoffs/matrix/matrix_payoffs.h"

#include "saddle/server/payoffs/matrix/matrix_lockstep.h"
#include "saddle/server/payoffs/matrix/matrix_overlap.h"
#include "saddle/server/payoffs/matrix/matrix_scorer.h"

namespace saddle {
namespace {

class MatrixPayoffs final : public Payoffs {
 public:
  std::unique_ptr<LockstepRewards> MakeLockstepRewards(Replicas& replicas,
                                                       const Pulse& pulse) override {
    return std::make_unique<MatrixLockstep>(replicas, pulse);
  }

  std::unique_ptr<OverlapRewards> MakeOverlapRewards(const Game& game, const Rules& rules,
                                                     const Pulse& pulse) override {
    return std::make_unique<MatrixOverlap>(game, !rules.checkpoints, pulse);
  }

  std::unique_ptr<Scorer> MakeScorer(const Game& game, const Rules& rules) override {
    return std::make_unique<MatrixScorer>(game, rules);
  }
};

}  // namespace

std::unique_ptr<Payoffs> MakeMatrixPayoffs() { return std::make_unique<MatrixPayoffs>(); }

}  // namespace saddle
