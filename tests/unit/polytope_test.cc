#include <algorithm>
#include <cmath>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "saddle/tests/support/samples.h"

namespace saddle {
namespace {

Vector RandomUnits(Index size, Random& random) {
  Vector units(size);
  for (double& unit : units) unit = std::pow(10, 24 * random.Uniform() - 12);
  return units;
}

std::string List(const Vector& numbers) {
  const std::string rows = ToToml(numbers.transpose());
  return rows.substr(1, rows.size() - 4);
}

// The simplex {z ≥ 0, Σz ≤ 1}, or its top face, under x = units·(map·z + offset). Each constraint
// has units of its own too, and some sets have limits that stand for infinity or for zero.
TEST(LongPolytope, AgreesWithItsHullInAnyMixtureOfUnits) {
  Random random(1, "units");
  for (int trial = 0; trial < 400; ++trial) {
    SCOPED_TRACE(trial);
    const auto n = static_cast<Index>(2 + random() % 5);
    const bool plain = trial % 2 == 0;
    const bool flat = trial % 3 == 0;
    // The map is a reflection, and so its own inverse.
    const Vector mirror = RandomVector(n, random).normalized() * (plain ? 0 : 1);
    const Matrix map = Matrix::Identity(n, n) - 2 * mirror * mirror.transpose();
    const Vector offset = RandomVector(n, random) * (plain ? 0 : 1);
    const Vector units = RandomUnits(n, random);
    Matrix vertices(n, n + 1);
    vertices << map, flat ? map.col(0).eval() : Vector::Zero(n);
    vertices = units.asDiagonal() * (vertices.colwise() + offset);

    Matrix normals(n + 1, n);
    normals << -map, map.colwise().sum();
    Vector levels = normals * offset + Vector::Unit(n + 1, n);
    if (plain && trial % 5 == 0) levels[0] = 1e-17;
    const Vector row_units = RandomUnits(n + 1, random);
    normals = row_units.asDiagonal() * normals * units.cwiseInverse().asDiagonal();
    levels = levels.cwiseProduct(row_units);
    std::string keys = "set = 'polytope'\na_ub = " + ToToml(normals) + "\nb_ub = " + List(levels);
    if (flat) keys += "\na_eq = " + ToToml(normals.row(n)) + "\nb_eq = " + List(levels.tail(1));
    if (trial % 7 < 2) keys += "\nlower = -1e30\nupper = 1e30";

    const auto polytope = Build(DescribeSet(n, keys));
    const auto hull =
        Build(DescribeSet(n, "set = 'hull'\nvertices = " + ToToml(vertices.transpose())));
    ASSERT_EQ(polytope->SpanDimension(), n);
    ASSERT_EQ(hull->SpanDimension(), n);
    for (int i = 0; i < 5; ++i) {
      const Vector unit_direction = RandomVector(n, random).normalized();
      const Vector direction = unit_direction.cwiseQuotient(units);
      ASSERT_NEAR(polytope->Support(direction), (vertices.transpose() * direction).maxCoeff(),
                  1e-9);
      ASSERT_TRUE(hull->Contains(polytope->Maximize(direction)));
      ASSERT_TRUE(polytope->Contains(hull->Maximize(direction)));
      const Vector outside = hull->Maximize(direction) + 1e-6 * unit_direction.cwiseProduct(units);
      ASSERT_FALSE(polytope->Contains(outside) || hull->Contains(outside));
    }
  }
}

// Most of these directions return to a vertex that an earlier one has found.
TEST(Polytope, FindsTheBestVertexInEachOfManyDirections) {
  Random random(1, "directions");
  // Every vertex of the first two is degenerate. The third has more vertices than are remembered.
  const auto octahedron = Build(DescribeSet(
      3,
      "set = 'polytope'\nb_ub = 1\na_ub = [[1, 1, 1], [1, 1, -1], [1, -1, 1], [1, -1, -1],"
      "[-1, 1, 1], [-1, 1, -1], [-1, -1, 1], [-1, -1, -1]]"));
  const auto two_of_four = Build(
      DescribeSet(4, "set = 'polytope'\nlower = 0\nupper = 1\na_eq = [[1, 1, 1, 1]]\nb_eq = 2"));
  const auto cube = Build(DescribeSet(8, "set = 'polytope'\nlower = -1\nupper = 1"));
  for (int trial = 0; trial < 2000; ++trial) {
    Vector direction = RandomVector(8, random);
    if (trial % 2 == 0) direction = (2 * direction).array().round();  // It has ties.
    ASSERT_NEAR(cube->Support(direction), direction.lpNorm<1>(), 1e-9);
    const Vector three = direction.head(3);
    ASSERT_NEAR(octahedron->Support(three), three.lpNorm<Eigen::Infinity>(), 1e-9);
    Vector sorted = direction.head(4);
    std::sort(sorted.begin(), sorted.end());
    ASSERT_NEAR(two_of_four->Support(direction.head(4)), sorted.tail(2).sum(), 1e-9);
  }
}

TEST(Polytope, IsEmptyOrUnboundedInAnyUnits) {
  Random random(1, "units");
  for (int trial = 0; trial < 100; ++trial) {
    const Vector units = RandomUnits(3, random);
    const auto refusal = [&](double second, double level, const char* more) {
      return Refusal("g.toml", TomlGame(Matrix::Ones(2, 1),
                                        "set = 'polytope'\nlower = 0\na_ub = " +
                                            ToToml(Matrix{{units[0], second * units[1]}}) +
                                            "\nb_ub = " + List(Vector{{level * units[2]}}) + more));
    };
    EXPECT_THAT(refusal(1, -1, trial % 2 == 0 ? "" : "\nupper = 1e30"),
                testing::HasSubstr("empty"));
    EXPECT_THAT(refusal(-1, 1, ""), testing::HasSubstr("unbounded"));
  }
}

TEST(Polytope, ASmallCoordinateIsFoundThroughAnotherAndAPinnedOneIsZero) {
  const auto set = Build(DescribeSet(3,
                                     "set = 'polytope'\nlower = 0\nupper = [1e30, 1, 1e30]\n"
                                     "a_ub = [[1, -1e-20, 0], [0, 0, 1]]\nb_ub = 0"));
  EXPECT_NEAR(set->Support(Vector{{1e20, 0, 0}}), 1, 1e-9);
  EXPECT_EQ(set->SpanDimension(), 2);
}

TEST(Polytope, AProgramThatFailsIsAnErrorAndNoAnswer) {
  const auto set = Build(DescribeSet(2, "set = 'polytope'\nlower = 0\na_ub = [[1, 1]]\nb_ub = 1"));
  EXPECT_THROW(set->Maximize(Vector{{NAN, 1}}), OracleError);
}

}  // namespace
}  // namespace saddle
