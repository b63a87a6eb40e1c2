#include <cmath>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "saddle/tests/support/samples.h"

namespace saddle {
namespace {

using testing::HasSubstr;

TEST(TomlGame, RefusesABadFileWithLineAndCause) {
  for (const auto& [content, message] : std::vector<std::pair<std::string, std::string>>{
           {"matrix = [[1]]\nnmae = 'x'",
            "g.toml:2: unknown key \"nmae\"; the keys here are name, matrix"},
           {"name = 'x'", "g.toml:1: a game needs either matrix or matrix_file"},
           {"matrix = [[1]]\nmatrix_file = 'm.csv'", "g.toml:2: matrix_file: a game needs either"},
           {"matrix_file = 'no such file.csv'",
            "g.toml:1: matrix_file: no such file.csv: cannot read"},
           {"matrix = [\n[1, 2],\n[3]]",
            "g.toml:3: matrix: this row has 1 entries, but the first has 2"},
           {"matrix = [[1, '2']]",
            "g.toml:1: matrix: expected a number, but found a value of type string"},
           {"matrix = [[1, true]]", "type boolean"},
           {"matrix = [\n[nan]]", "g.toml:2: matrix: NaN is not a finite number"},
           {"matrix = [[1é]]", "g.toml:1: not valid TOML"},
           {"é = 1", "g.toml:1: not valid TOML"},
           {"name = -a\"é\"", "g.toml:1: not valid TOML"},
           {"name = 1.'é'", "g.toml:1: not valid TOML"},
           {"name = 'é\nmatrix = [[1]]", "g.toml:1: not valid TOML"},
           {"matrix = []", "the matrix is empty"},
           {"matrix = [[1]]\ntable_labels = {}", "g.toml:2: table_labels: this is only for a .npy"},
           {"matrix = [[1]]\nname = 5", "g.toml:2: name: expected a string"},
           {"matrix = [[1]]\nrow = 'ball'", "g.toml:2: row: expected a table"},
           {"matrix = [[1]]\npayoff_bound = 0", "g.toml:2: payoff_bound: should be positive"},
           {"matrix = [[1]\n[row", "g.toml:2: not valid TOML"},
           {"matrix = " + std::string(100'000, '['), "g.toml:1: the nesting is past the limit"},
           {"a" + std::string(100, '.'), "g.toml:1: the nesting is past the limit"}}) {
    EXPECT_THAT(Refusal("g.toml", content), HasSubstr(message));
  }
}

TEST(TomlGame, RefusesABadSetWithLineAndCause) {
  for (const auto& [lines, message] : std::vector<std::pair<std::string, std::string>>{
           {"set = 'bal'", "g.toml:3: row.set: unknown set \"bal\"; the sets are simplex, box"},
           {"set = 'ball'\nraduis = 2", "g.toml:4: row: unknown key \"raduis\""},
           {"radius = 2", "g.toml:3: row: unknown key \"radius\""},
           {"labels = ['a']", "g.toml:3: row.labels: the list has 1 labels"},
           {"set = 'ball'\ncenter = [1, 2, 3]",
            "g.toml:4: row.center: the list has 3 entries, but the dimension here is 2"},
           {"set = 'ball'\nradius = -1", "g.toml:2: row: radius is -1"},
           {"set = 'ball'\nnorm = 0.5", "convex only for a norm of 1 or more"},
           {"set = 'box'\nlower = 0", "g.toml:2: row: the key upper is missing"},
           {"set = 'box'\nlower = [0, 2]\nupper = 1", "the set is empty: coordinate 2"},
           {"set = 'box'\nlower = 0\nupper = inf", "must be bounded"},
           {"set = 'budget'\ntotal = 1\nupper = 'inf'", "g.toml:5: row.upper: expected a number"},
           {"set = 'hull'\nvertices = []", "the set is empty"},
           {"set = 'ellipsoid'\nshape = [[1, 0], [0, 0]]", "the set is unbounded"},
           {"set = 'ellipsoid'\nshape = [[1, 0.5], [0, 1]]", "must be symmetric"},
           {"set = 'budget'\ntotal = 3", "the set is empty"},
           {"set = 'polytope'\nlower = 0", "the set is unbounded: coordinate 1 has no upper limit"},
           {"set = 'polytope'\na_ub = [[1, 1], [-1, -1]]\nb_ub = 1", "the set is unbounded"},
           {"set = 'polytope'\nlower = 0\na_ub = [[1, 1]]\nb_ub = [-1]", "the set is empty"},
           {"set = 'polytope'\nlower = 0\nupper = 1\na_eq = [[0, 0]]\nb_eq = [1]",
            "the set is empty"},
           {"set = 'polytope'\nb_ub = [1]", "the key a_ub is missing"},
           {"set = 'flow'\nedges = [['s', 't'], ['t', 's']]\nsource = 's'\nsink = 't'", "cycle"},
           {"set = 'flow'\nedges = [['s', 'a'], ['t', 'a']]\nsource = 's'\nsink = 't'", "no path"},
           {"set = 'flow'\nedges = [['s', 't'], ['s', 't']]\nsource = 'S'\nsink = 't'",
            "g.toml:5: row.source: no edge has the node \"S\""},
           {"set = 'spectraplex'", "g.toml:2: row: a spectraplex has a coordinate for each entry"},
           {"set = 'product'\nfactors = [{dimension = 1}]", "add up to 1, but should add up to 2"},
           {"set = 'product'\nfactors = [{dimension = 2.0}]", "expected a whole number"},
           {"set = 'product'\nfactors = [{dimension = 99999999999}]", "does not fit"}}) {
    EXPECT_THAT(Refusal("g.toml", TomlGame(Matrix::Identity(2, 2), lines)), HasSubstr(message));
  }
}

TEST(TomlGame, ALetterMayFollowALineThatEndsInABackslash) {
  EXPECT_EQ(GameFrom("g.toml", "matrix = [[1]] # é\nname = \"\"\"a\\\n  éé\\\\é\"\"\"").name,
            "aéé\\é");
  EXPECT_THAT(Refusal("g.toml", "name = \"\"\"\\é\"\"\""), HasSubstr("g.toml:1: not valid TOML"));
}

TEST(TomlGame, EveryKindOfStringKeepsItsLetters) {
  for (const auto& [written, name] :
       std::vector<std::pair<std::string, std::string>>{{R"("é \"∑\" \\🂡")", R"(é "∑" \🂡)"},
                                                        {R"('é "∑" \é\')", R"(é "∑" \é\)"},
                                                        {"'''\né \"\"\" '∑''''", R"(é """ '∑')"},
                                                        {"\"\"\"\\\n é é\"\"\"", "é é"}}) {
    EXPECT_EQ(GameFrom("g.toml", "matrix = [[1]]\nname = " + written).name, name);
  }
}

TEST(Scale, BoundsPayoffsThatDifferInTheirLastDigit) {
  const Game matrix = GameFrom("g.csv", "0.3,0.30000000000000004");
  const Game tree = GameFrom("g.efg", R"(EFG 2 R "" { "" "" } p "" 2 1 "" { "a" "b" } 0
      t "" 1 "" { 0.3 -0.3 } t "" 2 "" { 0.30000000000000004 -0.30000000000000004 })");
  for (const Game* game : {&matrix, &tree}) {
    EXPECT_EQ(game->rewards->PayoffVector(Seat::kRow, Vector{{1}}).cwiseAbs().maxCoeff(), 1);
  }
}

TEST(Scale, IsHalfTheRangeWhereAConstantIsBilinear) {
  const Matrix matrix{{100, 101}, {101, 100.5}};
  for (const char* row : {"", "set = 'budget'\ntotal = 1",
                          "set = 'polytope'\nlower = 0\na_eq = [[1, 1]]\nb_eq = 1"}) {
    const Game game = MakeGame(matrix, row);
    EXPECT_NEAR(game.shift, 100.5, 1e-12) << row;
    EXPECT_NEAR(game.scale, 0.5, 1e-12) << row;
  }
}

TEST(Scale, IsTheSpectralNormForTwoCentredBalls) {
  // The singular values are 3√5 and √5.
  const Game game = MakeGame(Matrix{{3, 0}, {4, 5}}, "set = 'ball'\nradius = 2", "set = 'ball'");
  EXPECT_EQ(game.shift, 0);
  EXPECT_NEAR(game.scale, 6 * std::sqrt(5), 1e-12);
}

TEST(Scale, IsOneForAConstantGame) {
  EXPECT_EQ(MakeGame(Matrix::Constant(2, 3, 7)).scale, 1);
  EXPECT_EQ(MakeGame(Matrix::Constant(3, 3, 0.1), "set = 'budget'\ntotal = 1.7").scale, 1);
}

// Two of the three coordinates are filled, so the cost runs from 1e-7 to 2e-7.
TEST(Scale, IsThatOfTheCostsWhereTheMatrixIsConstant) {
  for (const double constant : {0.0, 0.1}) {
    const Game game = MakeGame(Matrix::Constant(3, 3, constant),
                               "set = 'budget'\ntotal = 2\ncost.linear = [1e-7, 1e-7, 0]");
    EXPECT_NEAR(game.scale, 5e-8, 1e-14) << constant;
    EXPECT_NEAR(game.usual_spread, 5e-8, 1e-14) << constant;
  }
}

TEST(Scale, DoesNotMagnifyTheOraclesErrorOnAPolytopeThatIsOnePoint) {
  const char* point =
      "set = 'polytope'\nlower = 1\na_ub = [[0, 2, 0]]\nb_ub = 2\na_eq = [[1, 1, 1]]\nb_eq = 3";
  EXPECT_GE(MakeGame(Matrix{{6.5, -1, 2}}, "", point).scale, 1);
}

// Alternating best responses climb to a locally extreme payoff.
TEST(Scale, BoundsTheRewardsOfEveryPairOfKinds) {
  Random random(1, "scale");
  const std::vector<SampleSet> samples = SampleSets(1);
  for (const SampleSet& row : samples) {
    for (const SampleSet& column : samples) {
      const Matrix matrix =
          RandomMatrix(row.description.dimension(), column.description.dimension(), random)
              .array() +
          0.5;
      const Game game = Game::Create(
          {Side::Create(row.description).value(), Side::Create(column.description).value()},
          matrix);
      for (const double sign : {1, -1}) {
        Vector y = RandomPoint(*game.sides.column.set, random);
        Vector x;
        for (int i = 0; i < 4; ++i) {
          x = game.sides.row.set->Maximize(sign * game.rewards->PayoffVector(Seat::kColumn, y));
          y = game.sides.column.set->Maximize(-sign * game.rewards->PayoffVector(Seat::kRow, x));
        }
        const double reward = x.dot(game.rewards->PayoffVector(Seat::kColumn, y));
        EXPECT_LE(std::abs(reward), 1 + 1e-9) << row.name << " against " << column.name;
        EXPECT_NEAR(game.ToPayoff(reward), x.dot(matrix * y),
                    1e-9 * (game.scale + std::abs(game.shift)));
      }
    }
  }
}

}  // namespace
}  // namespace saddle
