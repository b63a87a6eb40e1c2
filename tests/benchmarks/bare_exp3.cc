// Both seats of exp3 in one compiled loop, on one core, seed after seed. It scores nothing.
//
//   bare_exp3 ACTIONS ROUNDS SEEDS

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <iostream>
#include <vector>

#include "saddle/common/random.h"

namespace {

struct Player {
  explicit Player(size_t actions) : losses(actions), weights(actions) {}

  void Draw(double rate, saddle::Random& random) {
    const double least = std::ranges::min(losses);
    total = 0;
    for (size_t i = 0; i < losses.size(); ++i)
      total += weights[i] = std::exp(rate * (least - losses[i]));
    double left = random.Uniform() * total;
    for (action = 0; action + 1 < losses.size() && (left -= weights[action]) > 0;) ++action;
  }
  void Lose(double loss) { losses[action] += loss * total / weights[action]; }

  std::vector<double> losses;
  std::vector<double> weights;
  double total = 0;
  size_t action = 0;
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const auto argument = [&](int i) { return std::strtoul(argv[i], nullptr, 10); };
  const size_t n = argument(1);
  const size_t rounds = argument(2);
  saddle::Random random(1, "bare");
  std::vector<double> matrix(n * n);
  for (double& loss : matrix) loss = random.Uniform();
  const double rate = std::sqrt(std::log(static_cast<double>(n)) / static_cast<double>(n));
  double sum = 0;
  for (size_t seed = argument(3); seed > 0; --seed) {
    Player row(n);
    Player column(n);
    for (size_t t = 1; t <= rounds; ++t) {
      const double step = rate / std::sqrt(static_cast<double>(t));
      row.Draw(step, random);
      column.Draw(step, random);
      const double loss = matrix[row.action * n + column.action];
      row.Lose(loss);
      column.Lose(1 - loss);
    }
    sum += row.losses[0];
  }
  std::cout << sum << "\n";
}
