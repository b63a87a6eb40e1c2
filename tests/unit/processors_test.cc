#include "saddle/common/system/processors.h"

#include <unistd.h>

#include <cmath>
#include <map>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"

namespace saddle {
namespace {

double QuotaWith(const std::string& groups, std::map<std::string, std::string> files) {
  const Path root = Path(testing::TempDir()) / absl::StrCat("saddle-cgroups-", getpid());
  files["../../../proc/self/cgroup"] = groups;
  for (const auto& [name, text] : files) {
    const Path path = (root / "sys/fs/cgroup" / name).lexically_normal();
    EXPECT_TRUE(MakeFolders(path.parent_path()).ok() && ReplaceFile(path, text).ok());
  }
  const double quota = ProcessorQuota(root);
  std::filesystem::remove_all(root);
  return quota;
}

TEST(ProcessorQuota, IsInfiniteWithoutALimit) {
  EXPECT_EQ(QuotaWith("", {}), HUGE_VAL);
  EXPECT_EQ(QuotaWith("0::/\n", {{"cpu.max", "max 100000\n"}}), HUGE_VAL);
  EXPECT_EQ(
      QuotaWith("1:cpu:/\n", {{"cpu/cpu.cfs_quota_us", "-1"}, {"cpu/cpu.cfs_period_us", "100000"}}),
      HUGE_VAL);
}

TEST(ProcessorQuota, IsTheLeastOfAGroupsAndItsParents) {
  EXPECT_EQ(QuotaWith("0::/a/b/c\n", {{"a/cpu.max", "150000 100000"},
                                      {"a/b/cpu.max", "400000 100000"},
                                      {"a/b/c/cpu.max", "max 100000"},
                                      {"z/cpu.max", "1 100000"}}),
            1.5);
}

TEST(ProcessorQuota, IsFoundAtTheTopInAContainerOfVersionOne) {
  EXPECT_EQ(QuotaWith("3:cpuset:/x\n2:cpu,cpuacct:/docker/12ab\n",
                      {{"cpu/cpu.cfs_quota_us", "50000"}, {"cpu/cpu.cfs_period_us", "100000"}}),
            0.5);
}

}  // namespace
}  // namespace saddle
