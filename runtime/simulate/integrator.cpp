#include "runtime/simulate/integrator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

namespace settle {
namespace {

constexpr std::size_t stage_count = 7;
constexpr std::array<double, stage_count> stage_times{0, 1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1};
constexpr std::array<std::array<double, stage_count>, stage_count> stage_weights{
    {{},
     {1. / 5},
     {3. / 40, 9. / 40},
     {44. / 45, -56. / 15, 32. / 9},
     {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
     {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
     {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84}}};
constexpr std::array<double, stage_count> error_weights{71. / 57600,      0,         -71. / 16695, 71. / 1920,
                                                        -17253. / 339200, 22. / 525, -1. / 40};
/// They raise Hermite's cubic through the ends of a step to the fourth order.
constexpr std::array<double, stage_count> bulge_weights{-12715105075. / 11282082432,  0,
                                                        87487479700. / 32700410799,   -10690763975. / 1880347072,
                                                        701980252875. / 199316789632, -1453857185. / 822651844,
                                                        69997945. / 29380423};

class DormandPrince final : public Integrator {
 public:
  DormandPrince(Rates& rates, const Options& options)
      : rates_(rates),
        relative_tolerance_(options.relative_tolerance),
        absolute_tolerances_(options.absolute_tolerances.begin(), options.absolute_tolerances.end()),
        longest_step_(options.longest_step),
        next_length_(longest_step_) {
    stages_.fill(absolute_tolerances_);
  }

  void restart(std::span<const double> states) override {
    // An event often leaves a switch on the brink, and a long step could miss that it goes back and forth.
    constexpr double cautious_share = 1.0 / 16;
    states_.assign(states.begin(), states.end());
    time_ = length_ = 0;
    next_length_ = std::max(next_length_ * cautious_share, std::min(next_length_, 1e-6 * longest_step_));
  }

  bool step(double limit, std::string& reason) override {
    constexpr int most_tries = 60;
    if (states_.empty()) {
      time_ = std::min(limit, time_ + longest_step_);
      return true;
    }
    if (length_ != 0) stages_.front().swap(stages_.back());
    const bool has_rates = length_ != 0 || rates_.compute(time_, states_, stages_.front());
    before_ = states_;
    for (int tries = 0; has_rates && tries < most_tries && time_ + next_length_ > time_; ++tries) {
      const double end = std::min(limit, time_ + next_length_);
      length_ = end - time_;
      const double error = try_step();
      const double proposed = length_ * std::clamp(0.9 * std::pow(error + 1e-30, -0.2), 0.2, 5.0);
      // A step that the limit cut short says little about a longer one.
      next_length_ = std::min(error <= 1 && end == limit ? std::max(proposed, next_length_) : proposed, longest_step_);
      if (error > 1) continue;
      time_ = end;
      return true;
    }
    states_ = before_;
    length_ = 0;
    reason = "no step is short enough to meet the tolerance";
    return false;
  }

  [[nodiscard]] double time() const override { return time_; }

  void interpolate(double time, std::span<double> states) override {
    std::ranges::copy(states_, states.begin());
    if (length_ == 0 || time >= time_) return;
    const double left = (time_ - time) / length_;
    const double done = 1 - left;
    for (std::size_t i = 0; i < states.size(); ++i) {
      const double way = states_[i] - before_[i];
      const double early = length_ * stages_.front()[i] - way;
      const double late = way - length_ * stages_.back()[i] - early;
      const double bulge = length_ * weighted(bulge_weights, i);
      states[i] = before_[i] + done * (way + left * (early + done * (late + left * bulge)));
    }
  }

 private:
  [[nodiscard]] double weighted(const std::array<double, stage_count>& weights, std::size_t i) const {
    double total = 0;
#pragma GCC unroll 8
    for (std::size_t k = 0; k < stage_count; ++k) total += weights[k] * stages_[k][i];
    return total;
  }

  /// The stage is a constant, so that its weights are too.
  template <std::size_t stage>
  bool take_stage() {
    const double length = length_;
    std::array<const double*, stage> rates{};
    for (std::size_t k = 0; k < stage; ++k) rates[k] = stages_[k].data();
    for (std::size_t i = 0; i < states_.size(); ++i) {
      double total = 0;
#pragma GCC unroll 8
      for (std::size_t k = 0; k < stage; ++k) total += stage_weights[stage][k] * rates[k][i];
      states_[i] = before_[i] + length * total;
    }
    return rates_.compute(time_ + stage_times[stage] * length, states_, stages_[stage]);
  }

  /// The error in tolerances, or infinity if the step has no result.
  double try_step() {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    if (!(take_stage<1>() && take_stage<2>() && take_stage<3>() && take_stage<4>() && take_stage<5>() &&
          take_stage<6>()))
      return infinity;
    double error = 0;
    for (std::size_t i = 0; i < states_.size(); ++i) {
      const double size = std::max(std::abs(before_[i]), std::abs(states_[i]));
      const double own =
          std::abs(length_ * weighted(error_weights, i)) / (relative_tolerance_ * size + absolute_tolerances_[i]);
      if (std::isnan(own)) return infinity;
      error = std::max(error, own);
    }
    return error;
  }

  Rates& rates_;
  double relative_tolerance_;
  std::vector<double> absolute_tolerances_;
  double longest_step_;
  double next_length_;
  double time_ = 0;
  double length_ = 0;  // of the last step, if it was taken
  std::vector<double> before_;
  std::vector<double> states_;
  std::array<std::vector<double>, stage_count> stages_;
};

}  // namespace

std::unique_ptr<Integrator> make_integrator([[maybe_unused]] IntegrationMethod method, Rates& rates,
                                            const Integrator::Options& options) {
#ifdef SETTLE_HAS_CVODE
  if (method == IntegrationMethod::backward_differences && !options.absolute_tolerances.empty())
    return make_cvode(rates, options);
#endif
  return std::make_unique<DormandPrince>(rates, options);
}

}  // namespace settle
