#include "saddle/server/payoffs/function/function_payoffs.h"

#include "saddle/server/payoffs/function/function_lockstep.h"
#include "saddle/server/payoffs/function/function_overlap.h"
#include "saddle/server/payoffs/function/function_scorer.h"

namespace saddle {
namespace {

class FunctionPayoffs final : public Payoffs {
 public:
  FunctionPayoffs(const Game& game, PayoffProgram& program, size_t replicas)
      : function_(game, program, replicas) {}

  void Survey() override { function_.Survey(); }

  std::unique_ptr<LockstepRewards> MakeLockstepRewards(Replicas& replicas,
                                                       const Heartbeat& /*heartbeat*/) override {
    return std::make_unique<FunctionLockstep>(function_, replicas);
  }

  std::unique_ptr<OverlapRewards> MakeOverlapRewards(const Game& /*game*/, const Rules& /*rules*/,
                                                     const Heartbeat& heartbeat) override {
    return std::make_unique<FunctionOverlap>(function_, heartbeat);
  }

  Scorer& scorer() override { return scorer_; }

 private:
  PayoffFunction function_;
  FunctionScorer scorer_{function_};
};

}  // namespace

std::unique_ptr<Payoffs> MakeFunctionPayoffs(const Game& game, PayoffProgram& program,
                                             size_t replicas) {
  return std::make_unique<FunctionPayoffs>(game, program, replicas);
}

}  // namespace saddle
