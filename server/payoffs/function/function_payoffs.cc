#include "saddle/server/payoffs/function/function_payoffs.h"

#include "saddle/server/payoffs/function/function_lockstep.h"
#include "saddle/server/payoffs/function/function_overlap.h"
#include "saddle/server/payoffs/function/function_scorer.h"

namespace saddle {
namespace {

class FunctionPayoffs final : public Payoffs {
 public:
  FunctionPayoffs(const Game& game, PayoffProgram& program) : function_(game, program) {}

  std::unique_ptr<LockstepRewards> MakeLockstepRewards(Replicas& replicas,
                                                       const Heartbeat& /*heartbeat*/) override {
    return std::make_unique<FunctionLockstep>(function_, replicas);
  }

  std::unique_ptr<OverlapRewards> MakeOverlapRewards(const Game& /*game*/, const Rules& /*rules*/,
                                                     const Heartbeat& heartbeat) override {
    return std::make_unique<FunctionOverlap>(function_, heartbeat);
  }

  std::unique_ptr<Scorer> MakeScorer(const Game& game, const Rules& rules) override {
    return std::make_unique<FunctionScorer>(function_, game, rules.replica);
  }

 private:
  PayoffFunction function_;
};

}  // namespace

std::unique_ptr<Payoffs> MakeFunctionPayoffs(const Game& game, PayoffProgram& program) {
  return std::make_unique<FunctionPayoffs>(game, program);
}

}  // namespace saddle
