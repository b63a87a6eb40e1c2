#include "saddle/common/geometry/affine_basis.h"

#include "gtest/gtest.h"
#include "saddle/tests/support/samples.h"

namespace saddle {
namespace {

TEST(AffineBasis, LiesInTheSetAndRecoversEveryAffineFunctionOnIt) {
  Random random(1, "affine basis");
  for (const SampleSet& sample : SampleSets(1)) {
    const auto set = Build(sample.description);
    const AffineBasis basis = FindAffineBasis(*set);
    for (const auto& point : basis.points.colwise())
      EXPECT_TRUE(set->Contains(point)) << sample.name;
    const Vector slope = RandomVector(set->dimension(), random);
    const Vector values = (basis.points.transpose() * slope).array() + 7;
    const Vector move = RandomPoint(*set, random) - RandomPoint(*set, random);
    EXPECT_NEAR((basis.gradient * values).dot(move), slope.dot(move),
                1e-8 * values.cwiseAbs().maxCoeff())
        << sample.name;
  }
}

// The closed form takes no search, and so no time of the order dimension³.
TEST(AffineBasis, OfABoxOrABallLiesOnItsAxes) {
  for (const char* lines : {"set = 'ball'", "set = 'box'\nlower = -1\nupper = 1"}) {
    const AffineBasis basis = FindAffineBasis(*Build(DescribeSet(50, lines)));
    EXPECT_TRUE(basis.points.leftCols(50).isIdentity()) << lines;
  }
}

}  // namespace
}  // namespace saddle
