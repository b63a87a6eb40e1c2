// Projected gradient ascent from bandit feedback, for any action set. Against itself it circles the
// equilibrium, which makes it a baseline to beat.

#include <cmath>
#include <memory>

#include "saddle/player/play.h"

class GradientAscent : public saddle::Learner {
 public:
  explicit GradientAscent(const saddle::Setting& setting)
      : frame_(setting.set.MakeFrame()),
        spanner_(std::make_shared<saddle::Matrix>(frame_.spanner)),
        point_(frame_.nearest(saddle::Vector::Zero(spanner_->cols()))) {}

  // Play the point, and a small step from it toward each point of the spanner.
  saddle::Plan Propose() override {
    const saddle::Vector weights = saddle::Vector::Ones(spanner_->cols() + 1);
    return saddle::Plan::Draw(point_, weights / weights.sum(), 100 * phase_ * phase_)
        .WithBlends(spanner_, kProbe);
  }

  void Observe(const saddle::Tally& tally) override {
    const saddle::Vector means = tally.Means();
    const saddle::Vector gradient =
        (means.tail(spanner_->cols()).array() - (1 - kProbe) * means[0]) / kProbe;
    if (tally.AllPlayed()) {
      point_ = frame_.nearest(frame_.dual * point_ + gradient / std::sqrt(10 * phase_));
    }
    ++phase_;
  }

 private:
  static constexpr double kProbe = 0.001;
  saddle::Frame frame_;
  std::shared_ptr<const saddle::Matrix> spanner_;
  saddle::Vector point_;
  uint64_t phase_ = 1;
};

int main() { return saddle::PlayerMain<GradientAscent>("gradient-ascent"); }
