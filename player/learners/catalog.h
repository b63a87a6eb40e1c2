// The list of built-in learners, what each registers in it, and the parser of NAME:key=value.

#ifndef SADDLE_PLAYER_LEARNERS_CATALOG_H_
#define SADDLE_PLAYER_LEARNERS_CATALOG_H_

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "saddle/player/client/built_in_play.h"
#include "saddle/player/learner.h"
#include "saddle/player/play.h"

namespace saddle {

// The exploration points of a larger set would not fit in one message.
inline constexpr Index kMaxLearnerDimension = 2800;

// What the catalogue knows of a built-in learner. Each learner's file defines its own.
struct Entry {
  enum class Sets : uint8_t {
    kSimplex,
    kWithBarrier,  // Its `make` refuses the others.
    kAny,
    kAnyAndLarge,  // Past kMaxLearnerDimension too, if the set has corners.
  };
  struct Parameter {
    const char* name;
    double fallback;
    double low;
    double high;
    const char* help;
  };
  // One for each parameter, within its range.
  using Values = std::map<std::string, double, std::less<>>;
  using Made = absl::StatusOr<std::unique_ptr<Learner>>;

  const char* name;
  const char* help;
  Sets sets = Sets::kAny;
  // It plays a tree of one decision as a simplex, as all do that take only some sets.
  bool prefers_simplex = false;
  // It needs an answer every round, so it is faster with replicas.
  bool plays_replicas = false;
  // It never moves, so it can face replicas that take steps.
  bool holds_still = false;
  // It does not assume that its rewards lie in [−1, 1].
  bool takes_any_scale = false;
  std::vector<Parameter> parameters = {};
  Made (*make)(const Setting&, const Values&);
};

// Every built-in learner, in the order of --help.
const std::vector<Entry>& Catalog();

// The built-in learner that NAME or NAME:key=value,... stands for.
absl::StatusOr<LearnerFactory> FindLearner(absl::string_view specification);

// What the referee is told of a learner. An empty specification stands for the referee's default.
// With `any_replicas` it takes replicas even if it must then play its long plans round by round.
absl::StatusOr<v1::Join> JoinAs(const std::string& specification, bool any_replicas);

// Every learner and parameter, for --help.
std::string DescribeLearners();

// A line "name=value" for each parameter of a learner, which must exist.
std::string ListDefaults(absl::string_view name);

}  // namespace saddle

#endif  // SADDLE_PLAYER_LEARNERS_CATALOG_H_
