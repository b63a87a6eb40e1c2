#include "saddle/server/match/gains.h"

#include <array>
#include <cmath>
#include <utility>

namespace saddle {
namespace {

// Each ray has this many points beyond its start, a step apart.
constexpr Index kRayPoints = 3;
// Steps, as shares of a ray. The usual one suits a smooth function in double precision. A function
// that curves sharply needs a shorter one, and a function with few digits a longer one.
constexpr std::array kSteps = {1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1};
constexpr int kUsualStep = 4;
// These see the slope of a staircase too.
constexpr std::array kClimbingSteps = {0.25, 0.03, 0.004};
constexpr int kMostClimbs = 12;
// This bounds the memory that a large group takes.
constexpr Index kPairsAtOnce = Index{1} << 20;

// The rays lead toward each point of the set's affine basis, and last toward their centre.
Index CountRays(const Domain& domain) { return domain.basis().points.cols() + 1; }

template <typename Trial>
GainFinder::Gains GainsOf(const std::vector<Trial>& trials) {
  GainFinder::Gains gains(trials.size());
  std::ranges::transform(trials, gains.begin(), &Trial::gain);
  return gains;
}

}  // namespace

void GainFinder::Deviate(const Gains& gains, absl::FunctionRef<Index(size_t)> count,
                         absl::FunctionRef<void(size_t, Index, Eigen::Ref<Vector>&)> write,
                         absl::FunctionRef<void(size_t, const Vector&)> take) {
  for (size_t first = 0; first < gains.size();) {
    std::vector<Index> starts = {0};
    while (first + starts.size() <= gains.size() && starts.back() < kPairsAtOnce)
      starts.push_back(starts.back() + count(first + starts.size() - 1));
    const auto place_of = [&](Index index) -> size_t {
      return std::ranges::upper_bound(starts, index) - starts.begin() - 1;
    };
    const auto write_pair = [&](Index index, Eigen::Ref<Vector>& x, Eigen::Ref<Vector>& y) {
      const size_t place = place_of(index);
      const Gain& gain = *gains[first + place];
      (gain.seat == Seat::kRow ? y : x) = gain.pair[Opponent(gain.seat)];
      write(first + place, index - starts[place], gain.seat == Seat::kRow ? x : y);
      return gain.replica;
    };
    PerSeat<Vector> rewards;
    function_.Evaluate(starts.back(), write_pair, rewards,
                       [&](Index index, const PayoffError& error) {
                         rewards.row[index] = rewards.column[index] = NAN;
                         Gain& gain = *gains[first + place_of(index)];
                         if (gain.tangent.gradient.size() == 0 && !gain.fault) gain.fault = error;
                       });
    for (size_t place = 0; place + 1 < starts.size(); ++place, ++first) {
      const Index size = starts[place + 1] - starts[place];
      Gain& gain = *gains[first];
      const Vector own = rewards[gain.seat].segment(starts[place], size);
      take(first, own);
      Index best = 0;
      const double most = own.array().isNaN().select(-HUGE_VAL, own).maxCoeff(&best);
      if (!(most - gain.tangent.reward > gain.found)) continue;
      gain.found = most - gain.tangent.reward;
      Eigen::Ref<Vector> action = gain.deviation;
      write(first, best, action);
    }
  }
}

void GainFinder::FindTangents(std::vector<Trial>& trials) {
  const auto domain = [&](size_t k) -> const Domain& {
    return function_.domain(trials[k].gain->seat);
  };
  const auto write = [&](size_t k, Index i, Eigen::Ref<Vector>& action) {
    action = trials[k].start;
    if (i == 0) return;
    const auto [ray, point] = std::div(i - 1, kRayPoints);
    const double share = trials[k].step * static_cast<double>(point + 1);
    const Matrix& ends = domain(k).basis().points;
    if (ray < ends.cols()) {
      action += share * (ends.col(ray) - action);
    } else {
      action += share * (domain(k).centre() - action);
    }
  };
  const auto take = [&](size_t k, const Vector& rewards) {
    Gain& gain = *trials[k].gain;
    trials[k].tangent = Differentiate(trials[k], rewards);
    if (gain.tangent.gradient.size() == 0) gain.tangent = trials[k].tangent;
  };
  Deviate(
      GainsOf(trials), [&](size_t k) { return 1 + kRayPoints * CountRays(domain(k)); }, write,
      take);
}

// `rewards` has that of the start, and then those of each ray in turn.
Tangent GainFinder::Differentiate(const Trial& trial, const Vector& rewards) const {
  const Seat seat = trial.gain->seat;
  Tangent tangent = {.reward = rewards[0], .best_response = trial.start, .error = HUGE_VAL};
  if (rewards.hasNaN()) return tangent;
  const Index count = (rewards.size() - 1) / kRayPoints - 1;
  const Matrix rises =
      rewards.tail(rewards.size() - 1).reshaped(kRayPoints, count + 1).array() - tangent.reward;
  const Vector slopes = (Eigen::RowVector3d(3, -1.5, 1.0 / 3) * rises).transpose() / trial.step;
  tangent.gradient = function_.domain(seat).basis().gradient * slopes.head(count);
  // The gradient's part across the set's affine hull is arbitrary, and cancels here.
  tangent.best_response = trial.gain->game->sides[seat].set->Maximize(tangent.gradient);
  tangent.gain = std::max(0.0, tangent.gradient.dot(tangent.best_response - trial.start));

  const Eigen::ArrayXd thirds = (Eigen::RowVector3d(3, -3, 1) * rises).array().abs();
  const double bend = (Eigen::RowVector3d(-2, 1, 0) * rises).lpNorm<Eigen::Infinity>();
  tangent.variation = function_.variation(seat);
  if (bend > 10 * (thirds.maxCoeff() + function_.RoundingError(tangent.reward))) {
    tangent.variation = std::min(
        tangent.variation, slopes.lpNorm<Eigen::Infinity>() + bend / (trial.step * trial.step));
  }

  // The formula of the second order differs from this one by a third of the third difference. Each
  // slope counts by the change in its barycentric coordinate, for any move that may be best.
  const Eigen::ArrayXd doubts =
      thirds + 4 * function_.RoundingError(std::max(std::abs(tangent.reward), tangent.variation));
  // At a kink the slopes are not linear in the direction, which shows in the last of them.
  const double kink = std::abs(slopes[count] - slopes.head(count).mean());
  tangent.error = doubts.head(count).sum() / (2 * trial.step) + static_cast<double>(count) * kink;
  return tangent;
}

// Tries the whole way to each best response, and then ever shorter shares of it.
void GainFinder::Follow(const std::vector<Trial>& trials, Index lengths, double ratio) {
  const auto write = [&](size_t k, Index i, Eigen::Ref<Vector>& action) {
    const double share = Domain::kAlmostWhole * std::pow(ratio, i);
    action = trials[k].start + share * (trials[k].tangent.best_response - trials[k].start);
  };
  Deviate(GainsOf(trials), [&](size_t) { return lengths; }, write);
}

void GainFinder::Measure(const Gains& gains) {
  std::vector<Trial> trials;
  for (Gain* gain : gains) trials.push_back({gain, gain->pair[gain->seat], kSteps[kUsualStep]});
  FindTangents(trials);
  std::erase_if(trials, [](const Trial& trial) { return trial.gain->fault.has_value(); });
  Follow(trials, /*lengths=*/3, /*ratio=*/0.125);
  Refine(GainsOf(trials));
}

// Tries shorter steps for as long as they halve the error, or else longer ones. A step that is too
// short to change the reward shows no error at all, and is known by the real gain that it misses.
void GainFinder::Refine(const Gains& gains) {
  const auto is_close = [&](const Gain& gain) {
    return gain.tangent.error <= std::max(1e-5 * gain.tangent.gain, 1e-8 * gain.tangent.variation);
  };
  std::vector<Trial> best;
  for (Gain* gain : gains) best.push_back({gain, gain->pair[gain->seat], kSteps[kUsualStep]});
  for (const int direction : {-1, 1}) {
    for (int index = kUsualStep; index > 0 && index + 1 < std::ssize(kSteps); index += direction) {
      std::vector<Trial> trials;
      std::vector<Trial*> rivals;
      for (Trial& trial : best) {
        if (trial.step != kSteps[index] || is_close(*trial.gain)) continue;
        trials.push_back({trial.gain, trial.start, kSteps[index + direction]});
        rivals.push_back(&trial);
      }
      FindTangents(trials);
      for (size_t k = 0; k < trials.size(); ++k) {
        Gain& gain = *trials[k].gain;
        const Tangent& next = trials[k].tangent;
        if (!(next.error < gain.tangent.error / 2) || next.Bound() < gain.found) continue;
        gain.tangent = next;
        *rivals[k] = std::move(trials[k]);
      }
    }
  }
  std::erase_if(best, [](const Trial& trial) { return trial.step == kSteps[kUsualStep]; });
  Follow(best, /*lengths=*/3, /*ratio=*/0.125);
}

// The climb is the Frank–Wolfe method. It goes on only where the real gain may decide the gap.
void GainFinder::Search(Gains gains) {
  std::erase_if(gains,
                [](Gain* gain) { return gain->fault || std::exchange(gain->is_searched, true); });
  const auto samples = [&](size_t k) -> const Matrix& {
    return function_.domain(gains[k]->seat).samples();
  };
  const auto write = [&](size_t k, Index i, Eigen::Ref<Vector>& action) {
    action = samples(k).col(i);
  };
  Deviate(gains, [&](size_t k) { return samples(k).cols(); }, write);

  for (int climb = 0; climb < kMostClimbs && !gains.empty(); ++climb) {
    std::vector<Trial> trials;
    for (Gain* gain : gains) {
      for (const double step : kClimbingSteps) trials.push_back({gain, gain->deviation, step});
    }
    std::vector<double> before(gains.size());
    std::ranges::transform(gains, before.begin(), &Gain::found);
    FindTangents(trials);
    Follow(trials, /*lengths=*/9, /*ratio=*/0.5);
    Gains going_on;
    for (size_t k = 0; k < gains.size(); ++k) {
      if (gains[k]->found > std::max(1.002 * before[k], 0.75 * gains[k]->tangent.Bound()))
        going_on.push_back(gains[k]);
    }
    gains = std::move(going_on);
  }
}

// The sets' oracles are exact only to their own tolerance.
bool Gain::BreaksBound() const {
  return found > tangent.Bound() * (1 + 1e-7) + 1e-7 * tangent.variation;
}

}  // namespace saddle
