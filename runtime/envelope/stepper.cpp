#include "runtime/envelope/stepper.h"

#include <algorithm>
#include <cmath>

#include "runtime/envelope/taylor_range.h"

namespace settle::flowpipe {
namespace {

/// The step times the fastest rate, beyond which Picard's iteration magnifies transients.
constexpr double longest_explicit_step = 1.5;
/// Of the shortest behaviour's step to the longest's, in a stiff step.
constexpr double least_evenness = 0.4;
constexpr int most_newton_iterations = 14;
constexpr int most_inflations = 5;
/// Of a sum of up to nine coefficients.
constexpr double rounding_at_the_end = 0x1p-49;

}  // namespace

bool Stepper::survey(int newton_passes) {
  during_ = present.errors.radii();
  wander_.assign(during_.size(), 0);
  return present.enclose(system_, arithmetic_, newton_passes);
}

double Stepper::reach_of_errors(std::span<const Interval> slopes) const {
  double by_box = 0;
  double by_zonotope = present.errors.reach(slopes);
  for (std::size_t k = 0; k < slopes.size(); ++k) {
    by_box += slopes[k].magnitude() * during_[k];
    by_zonotope += slopes[k].magnitude() * wander_[k];
  }
  const double least = min(by_box, by_zonotope);
  return least < Interval::infinity ? safely_above(least) : Interval::infinity;
}

Interval Stepper::rough_range_of(const Dependence& quantity) const {
  return arithmetic_.rough_range(quantity.polynomial) + Interval::around_zero(reach_of_errors(quantity.slopes));
}

Interval Stepper::tight_range_of(const Dependence& quantity) const {
  return tight_range(arithmetic_, quantity.polynomial) + Interval::around_zero(reach_of_errors(quantity.slopes));
}

/// Due to the numbers, to first order.
double Stepper::spread_of(const TaylorModel& state, int last_slice) const {
  const TaylorShape& shape = arithmetic_.shape();
  double spread = 0;
  for (int slice = 0; slice <= last_slice; ++slice) {
    for (int v = 1; v <= shape.variable_count(); ++v)
      spread += 2 * std::abs(state.coefficients[shape.offset_of(slice) + v]);
  }
  return spread;
}

bool Stepper::is_loose() const {
  for (int k = 0; k < model_.moving_count; ++k) {
    const TaylorModel& state = present.states[k];
    if (present.errors.radii()[k] > 0.05 * spread_of(state, 0) + 1e-4 * std::abs(state.centre()) + least_width())
      return true;
  }
  return false;
}

Interval Stepper::times() const {
  if (model_.delay < 0) return present.clock;
  TaylorArithmetic at_an_instant(arithmetic_.shape());
  at_an_instant.last_slice = 0;
  return present.clock + at_an_instant.rough_range(present.states[model_.delay]) +
         Interval::around_zero(present.errors.radii()[model_.delay]);
}

bool Stepper::is_synchronous() const { return times().is(present.clock); }

void Stepper::load(const Stride& stride) {
  arithmetic_.last_slice = stride.order;
  present.load(system_, arithmetic_);
  lengths_ = Interval(stride.end) - present.clock;
  if (stride.catches_up) lengths_ = hull(lengths_, 0.0);
  length_ = arithmetic_.constant(lengths_);
  is_skewed_ = stride.skew.has_value();
  TaylorModel& time = system_.time();
  if (stride.catches_up) return arithmetic_.set(Interval::enclosing(present.clock, stride.end), time);

  const TaylorShape& shape = arithmetic_.shape();
  if (stride.skew) {
    std::copy_n(stride.skew->coefficients.begin() + 1, shape.offset_of(1) - 1, length_.coefficients.begin() + 1);
    lengths_ = tight_range(arithmetic_, length_);
  }
  // The first two slices have the same monomials.
  std::copy_n(length_.coefficients.begin(), shape.offset_of(1), time.coefficients.begin() + shape.offset_of(1));
  time.error = length_.error;
}

void Stepper::integrate_rates(int slice) {
  const TaylorShape& shape = arithmetic_.shape();
  const int count = shape.count_to(shape.degree_in(slice + 1));
  TaylorModel product = is_skewed_ ? length_ : TaylorModel();
  for (int k = 0; k < model_.moving_count; ++k) {
    if (is_skewed_) arithmetic_.multiply(length_, system_.result(k), product);
    const double* const rate = &(is_skewed_ ? product : system_.result(k)).coefficients[shape.offset_of(slice)];
    const double factor = (is_skewed_ ? 1 : length_.centre()) / (slice + 1);
    double* const next = &system_.state(k).coefficients[shape.offset_of(slice + 1)];
    for (int term = 0; term < count; ++term) next[term] = rate[term] * factor;
  }
}

/// Each pass gets one more power of time right.
void Stepper::iterate_picard(int order) {
  for (int slice = 0; slice < order; ++slice) {
    arithmetic_.last_slice = slice;
    system_.improve_implicit(passes_for_loops(), slice);
    system_.approximate(model_.moving_count);
    integrate_rates(slice);
  }
  arithmetic_.last_slice = order;
  system_.improve_implicit(passes_for_loops(), order);
}

bool Stepper::iterate_newton() {
  const int count = model_.moving_count;
  if (!stiff_.prepare(length_.centre() * slopes_, count)) return false;
  std::vector<TaylorModel> rates(count, length_);
  std::vector<TaylorModel*> polynomials(count);
  for (int k = 0; k < count; ++k) polynomials[k] = &system_.state(k);
  double last_excess = Interval::infinity;
  for (int iteration = 0; iteration < most_newton_iterations; ++iteration) {
    system_.improve_implicit(2);
    system_.approximate(count);
    arithmetic_.is_rigorous = false;
    for (int k = 0; k < count; ++k) arithmetic_.multiply(length_, system_.result(k), rates[k]);
    arithmetic_.is_rigorous = true;
    const Radii corrections = stiff_.correct(present.states, rates, polynomials);
    double excess = 0;
    for (int k = 0; k < count; ++k) {
      const double width = spread_of(*polynomials[k], 1) + 1e-6 * std::abs(polynomials[k]->centre()) + least_width();
      excess = max(excess, corrections[k] / (accuracy_.tolerance * width + 1e-100));
    }
    if (!(excess < Interval::infinity)) return false;
    if (excess < 0.05 || (iteration > 3 && excess > last_excess)) break;
    last_excess = excess;
  }
  system_.improve_implicit(passes_for_loops());
  return true;
}

/// Epsilon inflation: a little more than was needed last, and than the polynomials' own rounding.
Radii Stepper::guess_radii(const Radii& needed, int attempt) const {
  Radii guess = present.errors.radii();
  for (int k = 0; k < model_.moving_count; ++k) {
    const Interval range = arithmetic_.rough_range(system_.state(k));
    guess[k] = (1.2 + 0.2 * attempt) * std::max(needed[k], guess[k]) + 1e-3 * range.width() +
               1e-10 * range.magnitude() + 1e-100;
  }
  return guess;
}

Stepper::Defects Stepper::find_defects() {
  const TaylorShape& shape = arithmetic_.shape();
  const Radii zeros(present.states.size());
  Defects defects{zeros, zeros, zeros};
  TaylorModel slope = arithmetic_.constant(0.0);
  TaylorModel miss = slope;
  for (int k = 0; k < model_.moving_count; ++k) {
    const TaylorModel& state = system_.state(k);
    for (int slice = 1; slice <= arithmetic_.last_slice; ++slice) {
      for (int term = 0; term < shape.count_to(shape.degree_in(slice)); ++term)
        slope.coefficients[shape.offset_of(slice - 1) + term] =
            slice * state.coefficients[shape.offset_of(slice) + term];
    }
    slope.error = 0x1p-52 * arithmetic_.norm(slope);
    arithmetic_.multiply(length_, system_.dependence_of(k).polynomial, miss);
    arithmetic_.combine(1, miss, -1, slope, miss);
    defects.from_the_step[k] = arithmetic_.norm(miss);
    defects.from_the_set[k] = miss.error;
    for (int term = 0; term < shape.offset_of(1) && is_stiff_; ++term)
      defects.jump[k] += std::abs(state.coefficients[term] - present.states[k].coefficients[term]);
  }
  defects.jump = 1 * defects.jump;
  return defects;
}

bool Stepper::leaks_much(const ErrorEquation& plain) const {
  RealMatrix spread(plain.by_states.rows(), plain.by_states.rows());
  for (int row = 0; row < spread.rows(); ++row) spread.add_multiple_of_row(row, 1, plain.gains, row);
  return spread.rows() > 1 && growth_rate(spread) > accuracy_.most_leak * lengths_.high();
}

bool Stepper::bound_errors(const Radii& guess, const Defects& defects) {
  const Interval lengths = ends_anywhere_ ? lengths_.high() : lengths_;
  equation_ = plain_error_equation(system_, model_.moving_count, lengths);
  if (leaks_much(equation_)) {
    if (auto structured = structured_error_equation(system_, model_.moving_count, lengths, guess))
      equation_ = std::move(*structured);
  }
  const Radii misses = defects.from_the_step + defects.from_the_set;
  for (int k = 0; k < model_.moving_count && !ends_anywhere_; ++k)
    equation_.least[k] = safely_above(equation_.least[k] + misses[k]);
  errors_ = present.errors.solve(equation_, ends_anywhere_ ? defects.jump + misses : defects.jump, guess);
  if (!errors_) return false;
  const int columns = equation_.by_disturbances.columns() + present.errors.generator_count();
  arithmetic_.work +=
      square(static_cast<double>(guess.size())) * columns * static_cast<double>(errors_->response.pushes.size());
  return true;
}

/// How many times too large the defects are. `unavoidable` are those of a stiff step that is as short as can be.
double Stepper::excess_of(const Defects& defects, const Radii& unavoidable) {
  const int first_moving = arithmetic_.shape().offset_of(1);
  for (int k = 0; k < model_.moving_count; ++k)
    largest_motion_ = std::max(largest_motion_, std::min(1.0, std::abs(system_.state(k).coefficients[first_moving])));
  const auto response_to = [&](Radii sizes) {
    if (ends_anywhere_) return sizes;
    sizes.resize(equation_.least.size());
    sizes = errors_->response.integral.reach(sizes);
    sizes.resize(present.states.size());
    return sizes;
  };
  const Radii added =
      is_stiff_ ? response_to(defects.from_the_step + defects.from_the_set) + defects.jump : defects.from_the_step;
  const Radii anyway =
      is_stiff_ ? 4 * response_to(unavoidable) : (rough_operations() > 0 ? 4 : 0.2) * defects.from_the_set;
  double excess = 0;
  for (int k = 0; k < model_.moving_count; ++k) {
    const Interval range = arithmetic_.rough_range(system_.state(k));
    const double width = spread_of(system_.state(k), 1) + present.errors.radii()[k] + 1e-4 * range.width() +
                         1e-6 * range.magnitude() + least_width();
    if (added[k] > 0) excess = max(excess, added[k] / std::max(accuracy_.tolerance * width, anyway[k]));
  }
  return excess;
}

double Stepper::growth_of_step() const {
  const double growth = growth_rate(equation_.by_states);
  if (growth < accuracy_.stiff_rate * lengths_.high()) return growth;
  // What has died down after four steps does not count.
  const RealMatrix twice = errors_->flow.end() * errors_->flow.end();
  return growth_rate(equation_.by_states * (twice * twice));
}

Stepper::Attempt Stepper::prove(const Stride& stride) {
  const double length = stride.end - present.clock;
  is_stiff_ = fastest_rate_ * length > longest_explicit_step && stride.order == TaylorShape::last_slice;
  Radii needed = during_.empty() ? present.errors.radii() : during_;
  Radii unavoidable(present.states.size());
  if (is_stiff_) {
    if (!survey()) return {lost_loop, 0.5};
    for (int k = 0; k < model_.moving_count; ++k) unavoidable[k] = length * system_.dependence_of(k).polynomial.error;
  }
  load(stride);
  if (!(lengths_.low() >= 0)) return {endless_growth, 0.5};
  ends_anywhere_ = is_stiff_ && lengths_.low() < least_evenness * lengths_.high();
  if (!is_stiff_) {
    iterate_picard(stride.order);
  } else if (!iterate_newton()) {
    return {endless_growth, 0.5};
  }

  for (int attempt = 0; attempt < most_inflations; ++attempt) {
    Radii guess = guess_radii(needed, attempt);
    if (!system_.enclose(guess, present.branch)) return {lost_loop, 0.5};
    if (attempt == 0 && rough_operations() > 0 && !is_stiff_) {
      // Picard's iteration took one side of each kink, and the enclosure's middle lies between the sides.
      for (int slice = 0; slice < stride.order; ++slice) integrate_rates(slice);
      system_.improve_implicit(1);
      guess = guess_radii(needed, attempt);
      if (!system_.enclose(guess, present.branch)) return {lost_loop, 0.5};
    }
    const Defects defects = find_defects();
    if (!bound_errors(guess, defects)) break;
    const double excess = excess_of(defects, unavoidable);
    const double factor = min(0.9 * std::pow(excess, -0.2), accuracy_.most_growth / growth_of_step());
    if (!(factor >= 0.5)) return {endless_growth, factor > 0.1 ? factor : 0.1};
    needed = errors_->during;
    if (!std::ranges::equal(std::span(needed).first(model_.moving_count), std::span(guess).first(model_.moving_count),
                            std::less()))
      continue;
    during_ = std::move(needed);
    wander_ =
        equation_.by_states.reach(during_) + equation_.by_disturbances.reach(errors_->disturbances) + errors_->jump;
    return {nullptr, std::min(factor, 2.0)};
  }
  return {endless_growth, 0.5};
}

void Stepper::commit(const Stride& stride) {
  const TaylorShape& shape = arithmetic_.shape();
  const auto at_the_end = [&](const TaylorModel& moving, TaylorModel& end) {
    end = moving;
    for (int slice = 1; slice <= stride.order; ++slice) {
      for (int term = 0; term < shape.count_to(shape.degree_in(slice)); ++term)
        end.coefficients[term] += moving.coefficients[shape.offset_of(slice) + term];
    }
    return rounding_at_the_end * arithmetic_.norm(moving);
  };
  Radii rounding(present.states.size());
  for (int k = 0; k < model_.moving_count; ++k) rounding[k] = at_the_end(system_.state(k), present.states[k]);
  for (int k = 0; k < std::ssize(present.implicit); ++k) at_the_end(system_.implicit(k), present.implicit[k]);
  if (stride.skew) {
    std::vector<double>& delay = present.states[model_.delay].coefficients;
    for (int term = 1; term < shape.offset_of(1); ++term) {
      delay[term] += stride.skew->coefficients[term];
      rounding[model_.delay] += rounding_at_the_end * std::abs(delay[term]);
    }
  }
  if (ends_anywhere_) {
    present.errors.clear();
    present.errors.add_box(during_ + rounding);
  } else {
    present.errors.advance(*errors_, rounding);
  }
  present.branch = system_.implicit_ranges();
  present.clock = stride.end;
  slopes_ = (1 / (ends_anywhere_ ? lengths_.high() : lengths_.middle())) * equation_.by_states;
  fastest_rate_ = growth_rate(slopes_);
}

}  // namespace settle::flowpipe
