#ifndef SADDLE_PLAYER_LEARNERS_CATALOG_H_
#define SADDLE_PLAYER_LEARNERS_CATALOG_H_

#include <string>

#include "saddle/player/play.h"

namespace saddle {

// The built-in learner that NAME or NAME:key=value,... stands for.
absl::StatusOr<LearnerFactory> FindLearner(absl::string_view specification);

// Every learner and parameter, for --help.
std::string DescribeLearners();

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_CATALOG_H_
