// The invariants that every kind of set must keep. A new kind comes in by its example.

#include <cmath>
#include <set>

#include "absl/strings/str_format.h"
#include "gtest/gtest.h"
#include "saddle/common/geometry/bounding_box.h"
#include "saddle/tests/support/samples.h"

namespace saddle {
namespace {

// The same set with none of its closed forms.
class OracleOnly final : public ActionSet {
 public:
  explicit OracleOnly(const ActionSet& set) : ActionSet(set.dimension()), set_(set) {}
  Vector Maximize(const VectorView& direction) const override { return set_.Maximize(direction); }

 private:
  const ActionSet& set_;
};

class EverySet : public testing::TestWithParam<SampleSet> {
 protected:
  // Zero, ties, axes, extreme lengths, and random ones.
  std::vector<Vector> Directions() {
    const Index n = set_->dimension();
    std::vector<Vector> directions = {Vector::Zero(n),
                                      Vector::Ones(n),
                                      -Vector::Ones(n),
                                      Vector::Unit(n, 0),
                                      -Vector::Unit(n, n - 1),
                                      1e-200 * RandomVector(n, random_),
                                      1e100 * RandomVector(n, random_)};
    for (int i = 0; i < 20; ++i) directions.push_back(RandomVector(n, random_));
    for (int i = 0; i < 10; ++i) directions.emplace_back(RandomVector(n, random_).array().round());
    return directions;
  }

  // From just beside the set to far outside it.
  std::vector<Vector> Targets() {
    std::vector<Vector> targets;
    for (const double distance : {0.0, 1e-3, 0.1, 1.0, 100.0}) {
      for (int i = 0; i < 6; ++i) {
        targets.emplace_back(RandomPoint(*set_, random_) +
                             distance * size_ * RandomVector(set_->dimension(), random_));
      }
    }
    return targets;
  }

  Random random_{1, GetParam().name};
  std::unique_ptr<ActionSet> set_ = Build(GetParam().description);
  OracleOnly plain_{*set_};
  double size_ = FindBoundingBox(*set_).Sizes().norm();
};

TEST_P(EverySet, OracleAnswersWithAMemberThatNoMemberBeats) {
  for (const Vector& direction : Directions()) {
    const Vector best = set_->Maximize(direction);
    const double slack = 1e-9 * size_ * direction.stableNorm();
    ASSERT_TRUE(best.allFinite() && set_->Contains(best)) << best;
    EXPECT_NEAR(set_->Support(direction), direction.dot(best), slack);
    for (const Vector& target : Targets()) {
      EXPECT_LE(direction.dot(set_->Project(target)), direction.dot(best) + slack);
    }
  }
}

TEST_P(EverySet, ContainsMeansOfMembersAndNothingPastASupportingPlane) {
  for (int i = 0; i < 30; ++i) {
    const Vector direction = RandomVector(set_->dimension(), random_).normalized();
    const Vector inside = RandomPoint(*set_, random_);
    const Vector outside = set_->Maximize(direction) + 1e-6 * size_ * direction;
    EXPECT_TRUE(set_->Contains(inside));
    EXPECT_FALSE(set_->Contains(outside));
    EXPECT_FALSE(plain_.Contains(outside));
    EXPECT_FALSE(set_->Contains(1e300 * direction));
    // The oracle alone cannot come within 1e-9 of a curved boundary, so this point is well inside.
    EXPECT_TRUE(
        plain_.Contains((inside + RandomPoint(*set_, random_) + RandomPoint(*set_, random_)) / 3));
  }
}

// p is the projection of z exactly when it is a member and no member lies further along z − p.
TEST_P(EverySet, ProjectionMeetsItsOptimalityCondition) {
  for (const Vector& target : Targets()) {
    const Vector nearest = set_->Project(target);
    const Vector residual = target - nearest;
    EXPECT_TRUE(set_->Contains(nearest));
    EXPECT_LE(set_->Support(residual) - residual.dot(nearest),
              1e-7 * size_ * (size_ + residual.norm()));
    EXPECT_LE((plain_.Project(target) - nearest).norm(), 1e-5 * size_);
  }
}

TEST_P(EverySet, SpanIsTheOneItWasBuiltWith) {
  EXPECT_EQ(set_->SpanDimension(), GetParam().span);
  EXPECT_EQ(plain_.SpanDimension(), GetParam().span);
}

TEST_P(EverySet, UnitIsOneEverywhereAndIsFoundWhereItExists) {
  const std::optional<Vector> unit = set_->Unit();
  ASSERT_EQ(unit.has_value(), plain_.Unit().has_value());
  for (int i = 0; unit && i < 10; ++i) {
    EXPECT_NEAR(unit->dot(RandomPoint(*set_, random_)), 1, 1e-10);
  }
}

TEST_P(EverySet, EnclosureReachesAtLeastAsFarInEveryDirection) {
  const auto [center, radii, rotation] = set_->Enclose();
  for (int i = 0; i < 50; ++i) {
    const Vector direction = RandomVector(set_->dimension(), random_);
    const Vector turned = rotation ? Vector(rotation->transpose() * direction) : direction;
    EXPECT_LE(set_->Support(direction),
              center.dot(direction) + radii.cwiseProduct(turned).norm() + 1e-9 * size_);
  }
}

TEST_P(EverySet, ListedVerticesGiveTheSameSupport) {
  const Vector direction = RandomVector(set_->dimension(), random_);
  double best = -HUGE_VAL;
  const bool listed = set_->ForEachVertex(
      [&](const Vector& vertex) { best = std::max(best, direction.dot(vertex)); });
  EXPECT_TRUE(listed ? std::abs(best - set_->Support(direction)) <= 1e-12 * size_
                     : best == -HUGE_VAL);
}

TEST_P(EverySet, CornersAreMembersAndABasisAndTheirThreeMapsAgree) {
  const auto corners = set_->MakeCorners();
  if (!corners) return;
  const Matrix points = WriteOut(*corners);
  ASSERT_EQ(points.cols(), GetParam().span);
  for (const auto& point : points.colwise()) EXPECT_TRUE(set_->Contains(point));
  const Vector weights = RandomVector(points.cols(), random_);
  EXPECT_LT((corners->Combine(weights) - points * weights).norm(), 1e-13);
  // Any values can be met, so the corners are independent.
  EXPECT_LT((points.transpose() * corners->Gradient(weights) - weights).norm(), 1e-13);
  const Vector direction = RandomVector(set_->dimension(), random_);
  EXPECT_LT((corners->Values(direction) - points.transpose() * direction).norm(), 1e-13);
}

INSTANTIATE_TEST_SUITE_P(Kinds, EverySet, testing::ValuesIn(SampleSets(1)),
                         [](const auto& sample) { return sample.param.name; });

TEST(SampleSets, CoverEveryKindInTheProtocol) {
  std::set<int> kinds;
  for (const SampleSet& sample : SampleSets(1)) kinds.insert(sample.description.kind_case());
  EXPECT_EQ(kinds.size(), v1::ActionSet::descriptor()->FindOneofByName("kind")->field_count());
}

// Rounded data: probability vectors whose sums miss 1 in some late digit.
TEST(Hull, ContainsItsOwnPointsHoweverNearlyFlatItIs) {
  Random random(1, "nearly flat");
  for (int digits = 4; digits <= 15; ++digits) {
    for (int trial = 0; trial < 10; ++trial) {
      Matrix vertices = RandomMatrix(12, 6, random).cwiseAbs();
      for (auto vertex : vertices.rowwise()) {
        vertex =
            (vertex / vertex.sum() * std::pow(10, digits)).array().round() / std::pow(10, digits);
      }
      const auto set = Build(DescribeSet(6, "set = 'hull'\nvertices = " + ToToml(vertices)));
      for (const auto& vertex : vertices.rowwise()) {
        ASSERT_TRUE(set->Contains(vertex.transpose())) << digits << " digits";
        ASSERT_TRUE(set->Contains(RandomPoint(*set, random))) << digits << " digits";
      }
    }
  }
}

TEST(Polytope, RedundantEqualitiesHoldAtAnyMagnitude) {
  for (const double unit : {1e-6, 1.0, 1e6, 1e12}) {
    const auto set = Build(
        DescribeSet(4,
                    "set = 'polytope'\nlower = 0\na_eq = [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, "
                    "0], [0, 1, 0, 1]]\n" +
                        absl::StrFormat("b_eq = [%.17e, %.17e, %.17e, %.17e]", 1.0000001 * unit,
                                        2.0000002 * unit, 1.50000015 * unit, 1.50000015 * unit)));
    EXPECT_NEAR(set->Support(Vector::Unit(4, 0)) / unit, 1.0000001, 1e-9);
  }
}

void ExpectSameSet(Index dimension, const std::vector<std::string>& spellings) {
  const auto first = Build(DescribeSet(dimension, spellings[0]));
  Random random(1, "same set");
  for (const std::string& spelling : spellings) {
    const auto other = Build(DescribeSet(dimension, spelling));
    for (int i = 0; i < 100; ++i) {
      const Vector vector = RandomVector(dimension, random);
      EXPECT_NEAR(other->Support(vector), first->Support(vector), 1e-9) << spelling;
      EXPECT_LE((other->Project(vector) - first->Project(vector)).norm(), 1e-9) << spelling;
    }
  }
}

TEST(SameSet, SimplexWrittenFiveWays) {
  ExpectSameSet(3, {"", "set = 'hull'\nvertices = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]",
                    "set = 'polytope'\nlower = 0\na_eq = [[1, 1, 1]]\nb_eq = [1]",
                    "set = 'budget'\ntotal = 1",
                    "set = 'flow'\nedges = [[1, 2], [1, 2], [1, 2]]\nsource = 1\nsink = 2"});
}

TEST(SameSet, SquareWrittenFiveWays) {
  ExpectSameSet(2,
                {"set = 'box'\nlower = -1\nupper = 1", "set = 'ball'\nnorm = 'inf'",
                 "set = 'hull'\nvertices = [[1, 1], [1, -1], [-1, 1], [-1, -1]]",
                 "set = 'polytope'\na_ub = [[1, 0], [-1, 0], [0, 5], [0, -1]]\nb_ub = [1, 1, 5, 1]",
                 "set = 'product'\nfactors = [{set = 'ball', dimension = 1}, {set = 'ball', "
                 "dimension = 1}]"});
}

TEST(SameSet, DiscWrittenTwoWays) {
  ExpectSameSet(2, {"set = 'ball'\nradius = 0.5\ncenter = [1, 0]",
                    "set = 'ellipsoid'\nshape = [[4, 0], [0, 4]]\ncenter = [1, 0]"});
}

}  // namespace
}  // namespace saddle
