#include "gtest/gtest.h"
#include "saddle/player/client/seated_learner.h"
#include "saddle/tests/support/samples.h"

namespace saddle {
namespace {

TEST(RoundingCorrector, CorrectsAnchorsOnceAndLeavesARealMissAlone) {
  const auto simplex = Build(DescribeSet(2, ""));
  RoundingCorrector corrector(*simplex);
  const auto given = std::make_shared<const Matrix>(Matrix{{0.1F, 0.5}, {0.9F, 0.6}});
  ASSERT_FALSE(simplex->Contains(given->col(0)));
  auto first = given;
  auto second = given;
  corrector.CorrectAnchors(first);
  corrector.CorrectAnchors(second);
  EXPECT_EQ(first, second);
  EXPECT_TRUE(simplex->Contains(first->col(0)));
  EXPECT_NEAR((*first)(0, 0), 0.1, 1e-7);
  EXPECT_EQ(first->col(1), given->col(1));
}

TEST(RoundingCorrector, KeepsThePointerToLegalAnchors) {
  const auto simplex = Build(DescribeSet(2, ""));
  const auto given = std::make_shared<const Matrix>(Matrix::Identity(2, 2));
  auto corrected = given;
  RoundingCorrector(*simplex).CorrectAnchors(corrected);
  EXPECT_EQ(corrected, given);
}

}  // namespace
}  // namespace saddle
