// The implementation of Payoffs for a game that is given by a matrix.

#ifndef SADDLE_SERVER_PAYOFFS_MATRIX_MATRIX_PAYOFFS_H_
#define SADDLE_SERVER_PAYOFFS_MATRIX_MATRIX_PAYOFFS_H_

#include <memory>

#include "saddle/server/payoffs/payoffs.h"

namespace saddle {

// For games whose payoff is x·Ay, with any costs. Each replica's game has its own matrix.
std::unique_ptr<Payoffs> MakeMatrixPayoffs();

}  // namespace saddle

#endif  // SADDLE_SERVER_PAYOFFS_MATRIX_MATRIX_PAYOFFS_H_
