#include "saddle/common/wire/lane.h"

#include <fcntl.h>
#include <unistd.h>

#include "gtest/gtest.h"
#include "saddle/common/random.h"
#include "saddle/v1/referee.pb.h"

namespace saddle {
namespace {

struct BothEnds {
  std::unique_ptr<Lane> referee = Lane::Create("saddle-lane-test").value();
  std::unique_ptr<Lane> player = Lane::Open(referee->file().path(), referee->link()).value();
};

TEST(Lane, HasAPathThatDoesNotShowWhatElseIsOpen) {
  const std::string alone = BothEnds().referee->file().path();
  const Descriptor other(open("/dev/null", O_RDONLY | O_CLOEXEC));
  EXPECT_EQ(BothEnds().referee->file().path(), alone);
}

TEST(Lane, CarriesMessagesOfAnySizeInOrderBothWays) {
  const BothEnds ends;
  Random random(1, "lane");
  for (const auto& [from, to] : {std::pair(ends.player.get(), ends.referee.get()),
                                 {ends.referee.get(), ends.player.get()}}) {
    std::vector<v1::Join> messages(200);
    for (v1::Join& message : messages) {
      message.set_name(std::string(random() % (uint64_t{1} << random() % 23),
                                   static_cast<char>('a' + random() % 26)));
    }
    size_t sent = 0;
    for (size_t received = 0; received < messages.size();) {
      from->Flush();
      for (uint64_t tries = random() % 4; tries > 0 && sent < messages.size(); --tries)
        sent += from->Send(messages[sent]) ? 1 : 0;
      v1::Join message;
      const absl::StatusOr<bool> is_whole = to->Receive(message, 1 << 23);
      ASSERT_TRUE(is_whole.ok());
      if (*is_whole) {
        ASSERT_TRUE(message.name() == messages[received++].name());
      }
    }
    EXPECT_FALSE(to->Ready() || from->sending());
  }
}

TEST(Lane, OpensOnlyUnderItsOwnName) {
  const BothEnds ends;
  EXPECT_FALSE(Lane::Open(ends.referee->file().path(), "/memfd:saddle-lane-other (deleted)").ok());
}

// Small counters reach the lengths and the parser, which random ones never would.
TEST(Lane, NoScribbleTakesTheRefereeOutOfBoundsOrPastItsLimit) {
  Random random(1, "scribbles");
  int refusals = 0;
  for (int trial = 0; trial < 200; ++trial) {
    const BothEnds ends;
    const Descriptor file(open(ends.referee->file().path().c_str(), O_RDWR));
    for (int step = 0; step < 20; ++step) {
      const uint64_t word = random() >> random() % 64;
      const auto place =
          static_cast<off_t>(random() % 2 == 0 ? 8 * (random() % 20) : (1 << 16) + random() % 16);
      ASSERT_EQ(pwrite(file.get(), &word, sizeof word, place), sizeof word);
      v1::PlayRequest request;
      const absl::StatusOr<bool> received = ends.referee->Receive(request, 1000);
      refusals += received.ok() ? 0 : 1;
      ASSERT_LE(request.ByteSizeLong(), 1000);
      ends.referee->Send(request);
      ASSERT_FALSE(ends.referee->closed());
    }
  }
  EXPECT_GT(refusals, 0);
}

}  // namespace
}  // namespace saddle
