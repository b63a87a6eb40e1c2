// Seeded damage to the fuzzers' starting files. scripts/fuzz searches much harder.

#include "gtest/gtest.h"
#include "saddle/common/random.h"
#include "saddle/tests/support/reader_properties.h"

namespace saddle {
namespace {

std::string Damage(std::string bytes, Random& random) {
  constexpr absl::string_view kLetters = "0123456789-./e,;\t \n\"{}[]#=\\\xFF";
  for (uint64_t edits = 1 + random() % 3; edits > 0 && !bytes.empty(); --edits) {
    const size_t place = random() % bytes.size();
    const uint64_t kind = random() % 4;
    if (kind == 0) {
      bytes.erase(place, 1 + random() % 8);
    } else if (kind == 1) {
      bytes.insert(place, bytes.substr(random() % bytes.size(), random() % 20));
    } else {
      bytes[place] = kLetters[random() % kLetters.size()];
    }
  }
  return bytes;
}

TEST(Readers, RefuseDamagedFilesClearlyOrReadAPlayableGame) {
  int files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(SADDLE_SOURCE "/tests/fuzz/seeds")) {
    const std::string name = entry.path().filename();
    const std::string bytes = ReadFile(entry).value();
    ASSERT_EQ(ParseGame(name, bytes).status(), absl::OkStatus());
    Random random(1, name);
    for (int trial = 0; trial < 2000; ++trial) {
      const std::string damaged = Damage(bytes, random);
      ASSERT_EQ(CheckReader(name, damaged), absl::OkStatus()) << damaged;
    }
    ++files;
  }
  EXPECT_GE(files, 5);
}

}  // namespace
}  // namespace saddle
