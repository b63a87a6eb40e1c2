#include "saddle/tests/support/samples.h"

#include "absl/strings/str_cat.h"
#include "saddle/common/sets/kind.h"
#include "saddle/server/read/read_game.h"
#include "saddle/server/text/format.h"

namespace saddle {

Game GameFrom(const std::string& file_name, const std::string& content) {
  return ParseGame(file_name, content).value();
}

std::vector<std::string> NotesOf(const Game& game) {
  std::vector<std::string> notes;
  for (const Message& note : game.notes) notes.push_back(note.ToString());
  return notes;
}

std::string Refusal(const std::string& file_name, const std::string& content) {
  const absl::StatusOr<Game> game = ParseGame(file_name, content);
  return game.ok() ? "accepted" : std::string(game.status().message());
}

std::string ToToml(const Matrix& rows) {
  std::string text = "[";
  for (Index i = 0; i < rows.rows(); ++i) {
    text += '[';
    for (Index j = 0; j < rows.cols(); ++j) absl::StrAppend(&text, Exact(rows(i, j)), ", ");
    text += "], ";
  }
  return text + "]";
}

std::string TomlGame(const Matrix& matrix, const std::string& row, const std::string& column) {
  return absl::StrCat("matrix = ", ToToml(matrix), "\n[row]\n", row, "\n[column]\n", column, "\n");
}

Game MakeGame(const Matrix& matrix, const std::string& row, const std::string& column) {
  return GameFrom("game.toml", TomlGame(matrix, row, column));
}

Matrix PayoffsOf(const Game& game) {
  Matrix payoffs(game.sides.row.set->dimension(), game.sides.column.set->dimension());
  for (Index j = 0; j < payoffs.cols(); ++j) {
    payoffs.col(j) =
        game.shift +
        game.scale *
            game.rewards->PayoffVector(Seat::kColumn, Vector::Unit(payoffs.cols(), j)).array();
  }
  return payoffs;
}

Matrix RandomMatrix(Index rows, Index columns, Random& random) {
  Matrix matrix(rows, columns);
  for (double& entry : matrix.reshaped()) entry = 2 * random.Uniform() - 1;
  return matrix;
}

Vector RandomVector(Index size, Random& random) {
  Vector vector(size);
  for (double& entry : vector) entry = random.Normal();
  return vector;
}

Vector RandomPoint(const ActionSet& set, Random& random) {
  Vector point = set.Maximize(RandomVector(set.dimension(), random));
  for (int i = 0; i < 3; ++i) {
    point += random.Uniform() * (set.Maximize(RandomVector(set.dimension(), random)) - point);
  }
  return point;
}

std::unique_ptr<ActionSet> Build(const v1::ActionSet& description) {
  return MakeActionSet(description).value();
}

v1::ActionSet DescribeSet(Index dimension, const std::string& lines) {
  return MakeGame(Matrix::Ones(dimension, 1), lines).sides.row.description;
}

Game RandomGame(Index rows, Index columns, uint64_t seed) {
  Random random(seed, "learners");
  return Game::Create({Side::Simplex(rows).value(), Side::Simplex(columns).value()},
                      RandomMatrix(rows, columns, random));
}

Game GameOn(const SampleSet& row, const SampleSet& column, Random& random) {
  return Game::Create(
      {Side::Create(row.description).value(), Side::Create(column.description).value()},
      RandomMatrix(row.description.dimension(), column.description.dimension(), random));
}

Matrix WriteOut(const Corners& corners) {
  const auto corner = [&](Index i) { return corners.Combine(Vector::Unit(corners.size(), i)); };
  Matrix points(corner(0).size(), corners.size());
  for (Index i = 0; i < points.cols(); ++i) points.col(i) = corner(i);
  return points;
}

Game RandomTree(int cards, int depth, Random& random) {
  std::string text = R"(EFG 2 R "" { "" "" } c "" 1 "" {)";
  for (int deal = 0; deal < cards * cards; ++deal)
    absl::StrAppend(&text, " \"\" 1/", cards * cards);
  text += " } 0\n";
  int outcomes = 0;
  // The moves so far are the digits of `history` in base 3, after a leading 1.
  const std::function<void(int, int, int)> grow = [&](int deal, int moves, int history) {
    if (moves == depth) {
      const double payoff = 2 * random.Uniform() - 1;
      absl::StrAppend(&text, "t \"\" ", ++outcomes, " \"\" { ", payoff, " ", -payoff, " }\n");
      return;
    }
    const int card = moves % 2 == 0 ? deal / cards : deal % cards;
    absl::StrAppend(&text, "p \"\" ", 1 + moves % 2, " ", history * cards + card,
                    " \"\" { \"a\" \"b\" \"c\" } 0\n");
    for (int move = 0; move < 3; ++move) grow(deal, moves + 1, 3 * history + move);
  };
  for (int deal = 0; deal < cards * cards; ++deal) grow(deal, 0, 1);
  return GameFrom("random.efg", text);
}

std::vector<SampleSet> SampleSets(uint64_t seed) {
  Random random(seed, "sample sets");
  std::vector<SampleSet> sets;
  const auto add = [&](const std::string& name, Index dimension, Index span,
                       const std::string& lines) {
    sets.push_back({name, DescribeSet(dimension, lines), span});
  };
  const auto hull = [](const Matrix& vertices) {
    return "set = 'hull'\nvertices = " + ToToml(vertices);
  };
  const Matrix root = RandomMatrix(4, 4, random);
  const std::string ellipsoid = "set = 'ellipsoid'\nshape = " +
                                ToToml(root * root.transpose() + 0.1 * Matrix::Identity(4, 4));

  add("Simplex", 5, 5, "");
  add("SimplexOfOne", 1, 1, "");
  add("Box", 4, 4, "set = 'box'\nlower = [-1, 0, 2, -5]\nupper = [1, 3, 2.5, -4]");
  add("CentredBox", 3, 3, "set = 'box'\nlower = [-1, -2, -30]\nupper = [1, 2, 30]");
  add("FlatBox", 4, 2, "set = 'box'\nlower = [0, 2, 3, -1]\nupper = [0, 2, 3, 1]");
  add("Ball", 4, 4, "set = 'ball'\nradius = 2");
  add("FarBall", 3, 3, "set = 'ball'\ncenter = [30, -10, 5]");
  add("Diamond", 4, 4, "set = 'ball'\nnorm = 1");
  add("ShiftedDiamond", 3, 3, "set = 'ball'\nnorm = 1\ncenter = 0.5");
  add("BallOfNormOneAndAHalf", 3, 3, "set = 'ball'\nnorm = 1.5");
  add("BallOfNormFour", 3, 3, "set = 'ball'\nnorm = 4\ncenter = [1, 0, 0]");
  add("Cube", 3, 3, "set = 'ball'\nnorm = inf\nradius = 0.5");
  add("Origin", 3, 0, "set = 'ball'\nradius = 0");
  add("Ellipsoid", 4, 4, ellipsoid);
  add("ShiftedEllipsoid", 4, 4, ellipsoid + "\ncenter = [1, 2, 0, -1]");
  add("Budget", 5, 5, "set = 'budget'\ntotal = 2.5");
  add("UnevenBudget", 4, 3, "set = 'budget'\ntotal = 2\nupper = [0, 1, 5, 0.5]");
  add("FullBudget", 3, 1, "set = 'budget'\ntotal = 3");
  add("Hull", 6, 6, hull(RandomMatrix(30, 6, random)));
  add("FlatHull", 7, 3, hull(RandomMatrix(12, 3, random) * RandomMatrix(3, 7, random)));
  add("LopsidedHull", 3, 3,
      hull(RandomMatrix(9, 3, random) * Eigen::Vector3d(1e-3, 1, 1e3).asDiagonal()));
  add("RepeatedVertices", 2, 2,
      "set = 'hull'\nvertices = [[1, 0], [0, 1], [1, 0], [0.5, 0.5], [0, 1]]");
  add("Point", 3, 1, "set = 'hull'\nvertices = [[1, 2, 3]]");
  add("Polytope", 4, 4,
      "set = 'polytope'\nlower = -2\nupper = 2\nb_ub = 1\na_ub = " +
          ToToml(RandomMatrix(12, 4, random)));
  add("FlatPolytope", 4, 3,
      "set = 'polytope'\nlower = 0\na_eq = [[1, 1, 1, 1], [2, 2, 2, 2], [1, -1, 0, 0]]\nb_eq = [1, "
      "2, 0]\n"
      "a_ub = [[1, 0, 0, 0], [0, 0, 0, 0]]\nb_ub = [7, 0]");
  add("PolytopeOfTheOrigin", 3, 0,
      "set = 'polytope'\nlower = 0\na_ub = [[1, 2, 0]]\nb_ub = 3\na_eq = [[1, 1, 3]]\nb_eq = 0");
  add("PolytopeOfBounds", 2, 2, "set = 'polytope'\nlower = [-1, 0]\nupper = [2, 3]");
  add("Flow", 7, 4,
      "set = 'flow'\nsource = 's'\nsink = 't'\n"
      "edges = [['a', 't'], ['s', 'a'], ['s', 'b'], ['a', 'b'], ['b', 't'], ['b', 't'], ['a', "
      "'dead end']]");
  add("Product", 7, 6,
      "set = 'product'\nfactors = [{dimension = 3}, {set = 'ball', dimension = 2}, {dimension = "
      "2}]");

  v1::ActionSet tree;
  tree.set_dimension(11);
  for (const auto& [parent, actions] : {std::pair(0, 2), {0, 3}, {1, 2}, {1, 1}, {7, 2}}) {
    tree.mutable_tree()->add_parents(parent);
    tree.mutable_tree()->add_action_counts(actions);
  }
  sets.push_back({"Tree", tree, 6});

  for (const SetKind& kind : SetKinds()) {
    if (!kind.example) continue;
    const auto [dimension, span, keys] = *kind.example;
    add(absl::StrCat("ExampleOf_", kind.name), dimension, span,
        absl::StrCat("set = '", kind.name, "'\n", keys));
  }
  return sets;
}

}  // namespace saddle
