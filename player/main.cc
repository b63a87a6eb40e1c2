// The program `saddle-player`, which plays one seat with a built-in learner.

#include <CLI/CLI.hpp>
#include <iostream>
#include <string>

#include "saddle/common/base/status.h"
#include "saddle/common/wire/grpc_settings.h"
#include "saddle/player/client/built_in_play.h"
#include "saddle/player/learners/catalog.h"

namespace saddle {
namespace {

absl::Status Run(int argc, char** argv) {
  CLI::App app(
      "Plays one seat of a Saddle match. It finds the referee through SADDLE_REFEREE,\n"
      "and its seat through SADDLE_TOKEN or SADDLE_TOKEN_FILE.",
      "saddle-player");
  std::string learner;
  app.add_option("--learner", learner,
                 "NAME or NAME:key=value,...; by default the one that suits the match")
      ->envname("SADDLE_LEARNER")
      ->type_name("LEARNER");
  bool any_replicas = false;
  app.add_flag("--any-replicas", any_replicas)->group("");
  bool shows_defaults = false;  // For the summary of a sweep.
  app.add_flag("--defaults", shows_defaults)->group("");
  app.set_version_flag("--version", SADDLE_VERSION);
  app.footer(DescribeLearners());
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return absl::OkStatus();
  } catch (const CLI::ParseError& error) {
    return Invalid(error.what(), "; see --help");
  }
  ASSIGN_OR_RETURN(v1::Join join, JoinAs(learner, any_replicas));
  if (shows_defaults) {
    std::cout << ListDefaults(learner);
    return absl::OkStatus();
  }
  ConfigureLibraries();
  return PlayBuiltIn(std::move(join), FindLearner);
}

}  // namespace
}  // namespace saddle

int main(int argc, char** argv) {
  try {
    return saddle::Conclude("saddle-player", saddle::Run(argc, argv));
  } catch (const std::exception& error) {  // Such as running out of memory.
    return saddle::Conclude("saddle-player", absl::InternalError(error.what()));
  }
}
