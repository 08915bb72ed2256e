#include "runtime/envelope/flowpipe.h"

#include <algorithm>
#include <cmath>

#include "runtime/envelope/error_set.h"
#include "runtime/envelope/taylor_range.h"

namespace settle {
namespace {

using namespace flowpipe;

/// A step may add this share of a state's width to its error.
constexpr double quick_tolerance = 2e-5;
constexpr double thorough_tolerance = 2e-6;
/// The step times the rate at which errors can grow. Signals need it short, since their direction turns within it.
constexpr double most_growth = 0.35;
constexpr double most_growth_with_signals = 0.03;
/// These are shares of the whole run.
constexpr double shortest_step = 1e-9;
constexpr double shortest_step_into_a_switch = 1e-6;
constexpr double longest_step = 0.05;
constexpr double longest_watchful_step = 0.004;
constexpr double most_steps = 200'000;
constexpr int newton_passes_at_the_start = 40;

/// The more numbers, the lower the degree, so that a product takes about the same time.
int degree_for(std::size_t number_count, Flowpipe::Effort effort) {
  constexpr std::array<int, 8> degrees{0, TaylorShape::most_degree, 7, 6, 5, 4, 4, 4};
  const int degree = number_count < degrees.size() ? degrees[number_count]
                     : number_count <= 12          ? 3
                     : number_count <= 40          ? 2
                                                   : 1;
  return effort == Flowpipe::Effort::quick ? (degree + 2) / 2 - (degree == 0 ? 1 : 0) : degree;
}

std::vector<Expr> first_values(const UncertainModel& model) {
  std::vector<Expr> results = model.first_states;
  for (const Carried& carried : model.carried) results.push_back(carried.first);
  return results;
}

std::vector<Expr> motion_results(const UncertainModel& model) {
  std::vector<Expr> results = model.rates;
  for (const Expr output : model.outputs()) results.push_back(output);
  // A Real changes only under a `when`, whose condition is carried too.
  Expr is_quiet = 1.0;
  for (const Carried& carried : model.carried) {
    if (!carried.is_real) is_quiet = is_quiet && equal(carried.next, carried.atom);
  }
  // Only the bodies of when-clauses read these, and it takes a quiet pass for them to be skipped.
  ExprMap<Expr> recalled;
  for (const Recalled& each : model.recalled) recalled.emplace(each.atom, each.before);
  results.push_back(substitution(recalled)(is_quiet));
  return results;
}

}  // namespace

class Flowpipe::Run {
 public:
  Run(const Flowpipe& pipe, const EnclosureTask& task)
      : pipe_(pipe),
        task_(task),
        span_(task.times.back() - task.times.front()),
        state_count_(pipe.motion_.state_count),
        output_count_(static_cast<int>(pipe.model_.values.size() + pipe.model_.claims.size())),
        arithmetic_(pipe.shape_),
        errors_(state_count_, !pipe.motion_.signals.empty()),
        last_radii_(state_count_),
        time_(task.times.front()),
        step_(span_ * longest_watchful_step),
        result_{.curvatures = std::vector<double>(task.numbers.size())} {}

  Result run() && {
    bool goes_on = begin() && observe();
    for (const double stop : task_.times.subspan(1)) {
      tube_.assign(output_count_, Interval::empty());
      while (goes_on && time_ < stop) goes_on = advance(stop);
      goes_on = goes_on && observe();
      if (goes_on) result_.enclosure.between_times.push_back(tube_);
    }
    result_.enclosure.reached = time_;
    result_.work = arithmetic_.work;
    return std::move(result_);
  }

 private:
  bool stop_because(std::string obstacle) {
    result_.enclosure.obstacle = std::move(obstacle);
    return false;
  }

  static double loose_part(const TaylorSystem& system, const TaylorSystem::Dependence& dependence) {
    const Radii& signals = system.signal_radii();
    double radius = dependence.error;
    for (std::size_t k = 0; k < signals.size(); ++k) {
      radius += dependence.slopes[dependence.slopes.size() - signals.size() + k].magnitude() * signals[k];
    }
    return safely_above(radius);
  }

  bool begin() {
    TaylorSystem start(pipe_.start_, arithmetic_, task_.numbers, {});
    arithmetic_.last_slice = 0;
    start.improve_implicit(newton_passes_at_the_start);
    if (!start.enclose({})) return stop_because("the initial equations cannot be enclosed");
    Radii radii;
    for (int k = 0; k < state_count_; ++k) {
      states_.push_back(start.result(k));
      radii.push_back(loose_part(start, start.dependence_of(k)));
    }
    errors_.add_box(radii);
    std::vector<Interval> carried(pipe_.model_.carried.size());
    for (std::size_t k = 0; k < carried.size(); ++k) carried[k] = start.range_of(state_count_ + static_cast<int>(k));
    system_.emplace(pipe_.motion_, arithmetic_, task_.numbers, carried);
    for (int k = 0; k < pipe_.motion_.implicit_count; ++k) implicit_.push_back(system_->implicit(k));
    load(0.0);
    system_->improve_implicit(newton_passes_at_the_start);
    for (std::size_t k = 0; k < implicit_.size(); ++k) implicit_[k] = system_->implicit(static_cast<int>(k));
    return true;
  }

  /// Puts the present into the system, as constant over a step of this length.
  void load(Interval length) {
    const auto put = [this](const TaylorModel& present, TaylorModel& slot) {
      slot = present;
      std::fill(slot.coefficients.begin() + pipe_.shape_.offset_of(1), slot.coefficients.end(), 0.0);
      slot.error = 0;
    };
    for (int k = 0; k < state_count_; ++k) put(states_[k], system_->state(k));
    for (std::size_t k = 0; k < implicit_.size(); ++k) put(implicit_[k], system_->implicit(static_cast<int>(k)));
    TaylorModel& time = system_->time() = arithmetic_.constant(time_);
    time.coefficients[pipe_.shape_.offset_of(1)] = length.low();
    time.error = safely_above(length.width());
  }

  [[nodiscard]] bool is_quiet() const { return system_->range_of(state_count_ + output_count_).is(1); }

  bool observe() {
    arithmetic_.last_slice = 0;
    load(0.0);
    system_->improve_implicit(3);
    if (!system_->enclose(errors_.radii())) return stop_because("an algebraic loop cannot be enclosed");
    if (!is_quiet()) return stop_because("an event may happen");
    system_->keep_branch();
    std::vector<Interval>& ranges = result_.enclosure.at_times.emplace_back();
    for (int k = state_count_; k < state_count_ + output_count_; ++k) {
      TaylorModel polynomial = system_->result(k);
      const TaylorSystem::Dependence dependence = system_->dependence_of(k);
      polynomial.error = safely_above(loose_part(*system_, dependence) + errors_.reach(dependence.slopes));
      ranges.push_back(intersection(system_->range_of(k), tight_range(arithmetic_, polynomial)));
      note_curvature(polynomial, ranges.back().width());
    }
    return true;
  }

  void note_curvature(const TaylorModel& polynomial, double width) {
    const TaylorShape& shape = pipe_.shape_;
    for (int monomial = 1; monomial < shape.offset_of(1) && width > 0; ++monomial) {
      const double weight =
          std::abs(polynomial.coefficients[monomial]) / width * (monomial > shape.variable_count() ? 1 : 0.01);
      for (int v = 0; v < shape.variable_count(); ++v) result_.curvatures[v] += weight * shape.exponent(monomial, v);
    }
  }

  /// Each pass of Picard's iteration gets one more power of time right.
  void approximate(double length) {
    const TaylorShape& shape = pipe_.shape_;
    for (int slice = 0; slice < TaylorShape::last_slice; ++slice) {
      arithmetic_.last_slice = slice;
      system_->improve_implicit(1);
      system_->approximate(state_count_);
      for (int k = 0; k < state_count_; ++k) {
        const double* const rate = &system_->result(k).coefficients[shape.offset_of(slice)];
        double* const next = &system_->state(k).coefficients[shape.offset_of(slice + 1)];
        for (int term = 0; term < shape.count_to(shape.degree_in(slice + 1)); ++term)
          next[term] = rate[term] * length / (slice + 1);
      }
    }
    arithmetic_.last_slice = TaylorShape::last_slice;
    system_->improve_implicit(2);
  }

  struct Defect {
    double from_the_step;  ///< a shorter step makes it vanish
    double from_the_set;
  };

  Defect defect_of(int state, Interval length, double rate_error) {
    const TaylorShape& shape = pipe_.shape_;
    TaylorModel slope = arithmetic_.constant(0.0);
    for (int slice = 1; slice <= TaylorShape::last_slice; ++slice) {
      for (int term = 0; term < shape.count_to(shape.degree_in(slice)); ++term) {
        slope.coefficients[shape.offset_of(slice - 1) + term] =
            slice * system_->state(state).coefficients[shape.offset_of(slice) + term];
      }
    }
    slope.error = 0x1p-52 * arithmetic_.norm(slope);
    TaylorModel miss = system_->result(state);
    miss.error = rate_error;
    arithmetic_.scale(length, miss, miss);
    arithmetic_.combine(1, miss, -1, slope, miss);
    return {arithmetic_.norm(miss), miss.error};
  }

  /// Also gives how many times too large the defects are.
  ErrorEquation error_equation(Interval length, double& excess) {
    const Radii& signals = system_->signal_radii();
    IntervalMatrix slopes(state_count_, state_count_ + static_cast<int>(signals.size()));
    Radii defects;
    excess = 0;
    for (int k = 0; k < state_count_; ++k)
      largest_motion_ =
          std::max(largest_motion_, std::min(1.0, std::abs(system_->state(k).coefficients[pipe_.shape_.offset_of(1)])));
    for (int k = 0; k < state_count_; ++k) {
      const TaylorSystem::Dependence dependence = system_->dependence_of(k);
      for (int column = 0; column < slopes.columns(); ++column) slopes(k, column) = dependence.slopes[column];
      const Defect defect = defect_of(k, length, dependence.error);
      defects.push_back(safely_above(defect.from_the_step + defect.from_the_set));
      const Interval during = arithmetic_.rough_range(system_->state(k));
      const double width = spread_of(system_->state(k)) + errors_.radii()[k] + 1e-4 * during.width() +
                           1e-6 * during.magnitude() + least_width();
      const double allowed =
          std::max(pipe_.tolerance_ * width, (system_->rough_operations() > 0 ? 4 : 0.2) * defect.from_the_set);
      if (defect.from_the_step > 0) excess = std::max(excess, defect.from_the_step / allowed);
    }
    slopes = length * slopes;
    return {slopes.columns_from(0, state_count_), slopes.columns_from(state_count_, static_cast<int>(signals.size())),
            signals, defects};
  }

  /// At the far end of a chain, a state begins as a higher power of time than the polynomials have.
  [[nodiscard]] double least_width() const { return 1e-6 * largest_motion_; }

  /// Due to the numbers, at the start and the end of the step.
  [[nodiscard]] double spread_of(const TaylorModel& state) const {
    double spread = 0;
    for (const int slice : {0, 1}) {
      for (int v = 1; v <= pipe_.shape_.variable_count(); ++v)
        spread += 2 * std::abs(state.coefficients[pipe_.shape_.offset_of(slice) + v]);
    }
    return spread;
  }

  /// Proves a step, and says how long the next should be as a multiple of it. Nothing has changed if it gives false.
  bool try_step(double end, double& factor) {
    constexpr int most_tries = 5;
    const Interval length = Interval(end) - time_;
    load(length);
    approximate(length.low());
    factor = 0.5;
    Radii guess(state_count_);
    Radii needed = last_radii_;
    for (int attempt = 0; attempt < most_tries; ++attempt) {
      for (int k = 0; k < state_count_; ++k) {
        const Interval range = arithmetic_.rough_range(system_->state(k));
        guess[k] = (1.2 + 0.2 * attempt) * std::max(needed[k], errors_.radii()[k]) + 1e-3 * range.width() +
                   1e-10 * range.magnitude() + 1e-100;
      }
      hindrance_ = "an algebraic loop cannot be enclosed";
      if (!system_->enclose(guess)) return false;
      hindrance_ = "an event may happen";
      if (!is_quiet()) return false;
      hindrance_ = "the ranges grow without limit";
      // Short steps isolate a switch that all behaviours pass at once. They are wasted on a set that straddles one.
      const bool meets_switch = system_->rough_operations() > rough_operations_ && recent_rough_steps_ < 4;
      if (meets_switch && length.low() > shortest_step_into_a_switch * span_) return false;
      double excess = 0;
      const ErrorEquation equation = error_equation(length, excess);
      const std::optional<Radii> during = errors_.radii_during(equation);
      if (!during) return false;
      const double growth =
          growth_rate(equation.by_states) / (equation.signals.empty() ? most_growth : most_growth_with_signals);
      factor = std::clamp(std::min(0.9 * std::pow(excess, -0.2), 1 / growth), 0.1, 2.0);
      if (factor < 0.5) return false;
      needed = *during;
      if (!std::ranges::equal(needed, guess, std::less())) continue;
      if (!errors_.advance(equation, needed)) break;
      finish_step(end, needed);
      return true;
    }
    factor = 0.5;
    return false;
  }

  void finish_step(double end, const Radii& during) {
    for (int k = 0; k < output_count_; ++k) tube_[k] = hull(tube_[k], system_->range_of(state_count_ + k));
    const TaylorShape& shape = pipe_.shape_;
    const auto at_the_end = [&](const TaylorModel& moving, TaylorModel& present) {
      present = moving;
      for (int slice = 1; slice <= TaylorShape::last_slice; ++slice) {
        for (int term = 0; term < shape.count_to(shape.degree_in(slice)); ++term) {
          present.coefficients[term] += moving.coefficients[shape.offset_of(slice) + term];
        }
      }
      return 0x1p-49 * arithmetic_.norm(moving);
    };
    Radii rounding(state_count_);
    for (int k = 0; k < state_count_; ++k) rounding[k] = at_the_end(system_->state(k), states_[k]);
    for (std::size_t k = 0; k < implicit_.size(); ++k) at_the_end(system_->implicit(static_cast<int>(k)), implicit_[k]);
    errors_.add_box(rounding);
    system_->keep_branch();
    last_radii_ = during;
    rough_operations_ = system_->rough_operations();
    recent_rough_steps_ = std::max(0.0, recent_rough_steps_ + (rough_operations_ > 0 ? 1 : -0.2));
    time_ = end;
  }

  /// Once the errors are as large as the set and the steps keep shrinking, a split is cheaper than going on.
  bool is_creeping(double length) {
    constexpr int most_creeping_steps = 40;
    longest_taken_ = std::max(longest_taken_, length);
    bool is_loose = false;
    for (int k = 0; k < state_count_; ++k) {
      is_loose = is_loose || errors_.radii()[k] >
                                 0.05 * spread_of(states_[k]) + 1e-4 * std::abs(states_[k].centre()) + least_width();
    }
    // A fast transient needs short steps too, but it ends.
    const double weight = is_loose ? 1 : length < 0.003 * longest_taken_ ? 0.02 : 0;
    creeping_steps_ = length < 0.03 * longest_taken_ ? creeping_steps_ + weight : 0;
    return creeping_steps_ > most_creeping_steps;
  }

  bool advance(double stop) {
    const bool has_assertions = !pipe_.model_.claims.empty() && pipe_.model_.claims[0].assertion >= 0;
    while (true) {
      if (task_.is_out_of_time()) return stop_because("the time limit is reached");
      if (++tries_ > 3000 + most_steps * (time_ - task_.times.front()) / span_)
        return stop_because("the equations are too stiff, or the ranges too wide");
      step_ = std::min(step_, span_ * (has_assertions || rough_operations_ > 0 ? longest_watchful_step : longest_step));
      const double steps_left = std::ceil((stop - time_) / step_);
      const double end = steps_left <= 1 ? stop : time_ + (stop - time_) / steps_left;
      const double length = end - time_;
      double factor = 1;
      const bool is_taken = try_step(end, factor);
      // A step that the next output cut short says little about a longer one.
      if (!is_taken || factor < 1 || length * factor > step_) step_ = length * factor;
      if (is_taken) return !is_creeping(length) || stop_because(hindrance_);
      if (step_ < shortest_step * span_ || time_ + step_ == time_) return stop_because(hindrance_);
    }
  }

  const Flowpipe& pipe_;
  const EnclosureTask& task_;
  double span_;
  int state_count_;
  int output_count_;
  TaylorArithmetic arithmetic_;
  std::optional<TaylorSystem> system_;
  /// The first slices of these are the present.
  std::vector<TaylorModel> states_;
  std::vector<TaylorModel> implicit_;
  ErrorSet errors_;
  Radii last_radii_;
  double time_;
  double step_;
  double tries_ = 0;
  double largest_motion_ = 0;
  double recent_rough_steps_ = 0;
  double longest_taken_ = 0;
  double creeping_steps_ = 0;
  int rough_operations_ = 0;
  const char* hindrance_ = "";
  std::vector<Interval> tube_;
  Result result_;
};

Flowpipe::Flowpipe(const UncertainModel& model, Effort effort)
    : model_(model),
      tolerance_(effort == Effort::quick ? quick_tolerance : thorough_tolerance),
      shape_(static_cast<int>(model.numbers.size()), degree_for(model.numbers.size(), effort)),
      start_(model, {}, model.first_implicit, first_values(model)),
      motion_(model, model.states, model.implicit, motion_results(model)) {}

Flowpipe::Result Flowpipe::enclose(const EnclosureTask& task) const { return Run(*this, task).run(); }

}  // namespace settle
