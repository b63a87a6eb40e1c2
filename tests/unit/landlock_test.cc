#include "saddle/server/run/landlock.h"

#include <fstream>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "saddle/common/system/secrets.h"
#include "saddle/server/run/process.h"

namespace saddle {
namespace {

TEST(Landlock, EveryVersionHidesAFileUnderAllItsNamesAndNothingElse) {
  const absl::StatusOr<int> newest = LandlockVersion();
  if (!newest.ok()) GTEST_SKIP() << newest.status();
  const Path folder = Path(testing::TempDir()) / absl::StrCat("landlock-", FreshSeed());
  std::filesystem::create_directories(folder / "open");
  std::filesystem::create_directories(folder / "closed/inner");
  for (const char* name : {"game", "own", "open/a", "closed/b", "closed/inner/c"})
    std::ofstream(folder / name) << name;
  std::filesystem::create_hard_link(folder / "game", folder / "hard");
  std::filesystem::create_symlink("game", folder / "soft");
  for (int version = 1; version <= *newest; ++version) {
    const HiddenPaths hidden = {{folder / "soft", folder / "closed", folder / "closed/inner/c"}};
    const std::vector<Ruleset> rulesets = Ruleset::Hide(hidden, 1, version).value();
    const auto succeeds = [&](const char* command) {
      const auto process = Process::Start(
          {.arguments = {"/bin/sh", "-c", command}, .folder = folder, .ruleset = rulesets.data()});
      return (*process)->Wait(std::chrono::minutes(1)).value().code == 0;
    };
    for (const char* command : {"cat game", "cat soft", "cat hard", "cat closed/b",
                                "cat closed/inner/c", "ln game open/game", "mv game open/game"}) {
      EXPECT_FALSE(succeeds(command)) << command << " under version " << version;
    }
    EXPECT_TRUE(succeeds("cat own open/a && echo > log && echo > open/new && cat open/new"));
    EXPECT_EQ(succeeds("kill -0 $PPID"), version < 6);
  }
  std::filesystem::remove_all(folder);
}

}  // namespace
}  // namespace saddle
