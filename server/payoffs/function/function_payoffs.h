// The implementation of Payoffs for a game that is given by a function.

#ifndef SADDLE_SERVER_PAYOFFS_FUNCTION_FUNCTION_PAYOFFS_H_
#define SADDLE_SERVER_PAYOFFS_FUNCTION_FUNCTION_PAYOFFS_H_

#include <memory>

#include "saddle/server/game/payoff_program.h"
#include "saddle/server/payoffs/payoffs.h"

namespace saddle {

// For a game whose payoffs this program computes, in every replica. The match must have
// checkpoints. The game and the program must outlive the result.
std::unique_ptr<Payoffs> MakeFunctionPayoffs(const Game& game, PayoffProgram& program,
                                             size_t replicas);

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_FUNCTION_FUNCTION_PAYOFFS_H_
