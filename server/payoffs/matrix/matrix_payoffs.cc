#include "saddle/server/payoffs/matrix/matrix_payoffs.h"

#include "saddle/server/payoffs/matrix/matrix_lockstep.h"
#include "saddle/server/payoffs/matrix/matrix_overlap.h"
#include "saddle/server/payoffs/matrix/matrix_scorer.h"

namespace saddle {
namespace {

class MatrixPayoffs final : public Payoffs {
 public:
  std::unique_ptr<LockstepRewards> MakeLockstepRewards(Replicas& replicas,
                                                       const Heartbeat& heartbeat) override {
    return std::make_unique<MatrixLockstep>(replicas, heartbeat);
  }

  std::unique_ptr<OverlapRewards> MakeOverlapRewards(const Game& game, const Rules& rules,
                                                     const Heartbeat& heartbeat) override {
    return std::make_unique<MatrixOverlap>(game, !rules.checkpoints, heartbeat);
  }

  Scorer& scorer() override { return scorer_; }

 private:
  MatrixScorer scorer_;
};

}  // namespace

std::unique_ptr<Payoffs> MakeMatrixPayoffs() { return std::make_unique<MatrixPayoffs>(); }

}  // namespace saddle
