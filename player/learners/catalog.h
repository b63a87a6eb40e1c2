// The list of built-in learners, and the parser of NAME:key=value.

#ifndef SADDLE_PLAYER_LEARNERS_CATALOG_H_
#define SADDLE_PLAYER_LEARNERS_CATALOG_H_

#include <string>
#include <vector>

#include "saddle/player/client/built_in_play.h"
#include "saddle/player/learners/entry.h"
#include "saddle/player/play.h"

namespace saddle {

// Every built-in learner, in the order of --help.
const std::vector<Entry>& Catalog();

// The built-in learner that NAME or NAME:key=value,... stands for.
absl::StatusOr<LearnerFactory> FindLearner(absl::string_view specification);

// For a specification that FindLearner takes, or an empty one for the referee's default.
absl::StatusOr<Traits> TraitsOf(absl::string_view specification);

// Every learner and parameter, for --help.
std::string DescribeLearners();

// A line "name=value" for each parameter of a learner, which must exist.
std::string ListDefaults(absl::string_view name);

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_CATALOG_H_
