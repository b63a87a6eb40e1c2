// The built-in learner `one-point`: projected ascent with one-point gradient estimates.

#include <cmath>

#include "saddle/player/learner.h"
#include "saddle/player/learners/catalog.h"
#include "saddle/player/learners/probes.h"

namespace saddle {
namespace {

// In the shape of Tatarenko and Kamgarpour (2019), from secondary accounts: projected ascent on a
// gradient estimated from each single reward, with a vanishing pull toward the centre.
// With no pull it is the textbook learner that circles an equilibrium for ever.
//
// In round t it moves t^(−1/8) / 2 of the way to one of k fixed points of its set. It steps by
// step·t^(−3/4) / k, and pulls with strength pull·t^(−1/8), in the coordinates of the set's frame.
// These powers are Saddle's choice.
class OnePoint final : public Learner {
 public:
  OnePoint(const ActionSet& set, double step, double pull);

  Plan Propose() override;
  void Observe(const Tally& tally) override;

 private:
  double Mixing() const;

  double step_;
  double pull_;
  Frame frame_;
  AffineProbes probes_;
  Vector centre_;
  Vector point_;
  double round_ = 1;
};

OnePoint::OnePoint(const ActionSet& set, double step, double pull)
    : step_(step),
      pull_(pull),
      frame_(set.MakeFrame()),
      probes_(set, frame_.spanner, frame_.dual),
      centre_(Centre(*probes_.points())),
      point_(centre_) {}

double OnePoint::Mixing() const { return std::pow(round_, -1.0 / 8) / 2; }

Plan OnePoint::Propose() {
  return Plan::Draw(point_, OnlyProbes(probes_.size()), 1).WithBlends(probes_.points(), Mixing());
}

void OnePoint::Observe(const Tally& tally) {
  const auto count = static_cast<double>(probes_.size());
  // In expectation, each probe's utility plus one constant.
  const Vector values = count / Mixing() * tally.reward_sums.tail(probes_.size());
  const Vector ascent = probes_.WithoutConstant(values) -
                        pull_ * std::pow(round_, -1.0 / 8) * (frame_.dual * (point_ - centre_));
  point_ =
      frame_.nearest(frame_.dual * point_ + step_ * std::pow(round_, -3.0 / 4) / count * ascent);
  ++round_;
}

}  // namespace

Entry OnePointEntry() {
  return {
      .name = "one-point",
      .help = "a reconstruction in the shape of Tatarenko and Kamgarpour (2019)",
      .plays_replicas = true,
      .parameters = {{"eta", 1, 1e-9, 1e9, "step size"},
                     {"pull", 1, 0, 1e9, "toward the centre; with 0 it circles for ever"}},
      .make = [](const Setting& setting, const Entry::Values& values) -> Entry::Made {
        return std::make_unique<OnePoint>(setting.set, values.at("eta"), values.at("pull"));
      },
  };
}

}  // namespace saddle
