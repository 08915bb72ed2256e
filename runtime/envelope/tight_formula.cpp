#include "runtime/envelope/tight_formula.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/bounds/slopes.h"

namespace settle {
namespace {

/// Hold all difference quotients of a step that has a value all over its arguments. Unlike `slopes_of`, they keep the
/// sign of a vertical tangent, such as that of sqrt at zero.
Triple quotients_of(const Gate& step, const Triple& arguments, Interval value) {
  const bool is_logical = step.op == Op::logical_and || step.op == Op::logical_or || step.op == Op::logical_not;
  if (is_logical && !value.is_point()) return {Interval::whole(), Interval::whole()};
  const bool rises = step.op == Op::sqrt || step.keeps_sign ||
                     (step.op == Op::power && arguments[0].low() >= 0 && arguments[1].low() > 0);
  if (rises && !is_regular(step, arguments)) return {Interval::at_least(0), Interval::whole()};
  return slopes_of(step, arguments);
}

}  // namespace

TightFormula::TightFormula(Expr formula, std::size_t column_count, LoopSlopes* loops)
    : TightFormula(circuit_of(formula, column_count), loops) {}

TightFormula::TightFormula(Circuit circuit, LoopSlopes* loops)
    : loops_(loops), circuit_(std::move(circuit)), formula_(circuit_), slopes_(formula_.slots().size()) {
  const Circuit::Row& row = circuit_.rows()[0];
  std::vector<int> uses(slopes_.size());
  uses[row.output] = 1;
  for (const int number : row.steps) {
    const Gate& step = circuit_.steps()[number];
    for (int k = 0; k < step.arity(); ++k)
      uses[step.arguments[k]] = std::min(2, uses[step.arguments[k]] + uses[step.result]);
  }
  std::ranges::copy_if(row.columns, std::back_inserter(repeated_), [&](int column) { return uses[column] > 1; });
}

double TightFormula::take_work() { return std::exchange(work_, 0) + (loops_ == nullptr ? 0 : loops_->take_work()); }

double TightFormula::plain_most(double sign, Box& box) {
  if (loops_ != nullptr && !loops_->contract(box)) return -Interval::infinity;
  const Interval range = formula_.range(0, box);
  work_ += static_cast<double>(4 + circuit_.steps().size());
  if (range.is_empty()) return -Interval::infinity;
  return sign > 0 ? range.high() : -range.low();
}

bool TightFormula::has_wide_repeat(const Box& box, int thin) const {
  constexpr double rounding = 1e-12;
  return loops_ != nullptr || std::ranges::any_of(repeated_, [&](int k) {
           return k != thin && box[k].width() > rounding * box[k].magnitude();
         });
}

/// Over the box of the last `plain_most`, by the chain rule in reverse.
bool TightFormula::find_slopes(const Box& box) {
  // Where the formula may have no value, a corner says nothing of the rest.
  if (!formula_.was_defined() || (loops_ != nullptr && !loops_->linearize(box))) return false;
  const Circuit::Row& row = circuit_.rows()[0];
  const std::vector<Interval>& ranges = formula_.slots();
  std::ranges::fill(slopes_, Interval(0.0));
  slopes_[row.output] = 1;
  for (const int number : row.steps) {
    const Gate& step = circuit_.steps()[number];
    const Interval weight = slopes_[step.result];
    if (weight.is(0)) continue;
    const Triple quotients = quotients_of(step, arguments_of(step, ranges), ranges[step.result]);
    for (int k = 0; k < step.arity(); ++k) {
      if (circuit_.varies(step.arguments[k])) slopes_[step.arguments[k]] += chain_product(weight, quotients[k]);
    }
  }
  work_ += static_cast<double>(5 * row.steps.size()) + static_cast<double>(box.size()) / 4;
  if (loops_ != nullptr) loops_->eliminate_unknowns(slopes_);
  return true;
}

/// It follows a `plain_most` of the part's box.
void TightFormula::tighten(double sign, int thin, Part& part) {
  // A slope may get a sign only once other columns are at their ends.
  constexpr int most_passes = 5;
  for (int pass = 0; pass < most_passes && part.bound > -Interval::infinity; ++pass) {
    if (!has_wide_repeat(part.box, thin) || !find_slopes(part.box)) return;
    thin_slope_ = slopes_[thin];
    bool has_moved = false;
    Interval rest = 0;
    double worst = 0;
    part.worst_column = -1;
    Box middle = part.box;
    for (int column = 0; column < circuit_.column_count(); ++column) {
      if (slopes_[column].is(0)) continue;
      Interval& range = part.box[column];
      const Interval slope = sign * slopes_[column];
      if (range.is_point() || !range.is_bounded()) continue;
      if (slope.low() >= 0 || slope.high() <= 0) {
        middle[column] = range = slope.low() >= 0 ? range.high() : range.low();
        has_moved = true;
      } else if (slope.is_bounded()) {
        middle[column] = range.middle();
        const Interval term = slope * (range - middle[column]);
        rest += term;
        if (term.high() > worst) part.worst_column = column;
        worst = std::max(worst, term.high());
      }
    }
    // The mean value form serves the columns whose slopes have both signs.
    if (!has_moved && rest.is(0)) return;
    const double most = plain_most(sign, has_moved ? part.box : middle);
    if (std::isinf(most)) return;
    part.bound = std::min(part.bound, has_moved ? most : (most + rest).high());
    if (!has_moved) return;
  }
}

double TightFormula::most(double sign, const Box& box, int thin, int cuts) {
  first_.box = box;
  first_.bound = plain_most(sign, first_.box);
  first_.worst_column = -1;
  thin_slope_ = Interval::whole();
  tighten(sign, thin, first_);
  if (cuts == 0) return first_.bound;
  std::vector<Part> parts{first_};
  for (;; --cuts) {
    const auto highest = std::ranges::max_element(parts, {}, &Part::bound);
    const int column = highest->worst_column;
    if (cuts == 0 || column < 0) return highest->bound;
    const Part whole = std::move(*highest);
    parts.erase(highest);
    const double middle = whole.box[column].middle();
    for (const Interval half : {Interval::at_most(middle), Interval::at_least(middle)}) {
      Part& part = parts.emplace_back(Part{whole.box, whole.bound});
      narrow(part.box[column], half);
      part.bound = std::min(part.bound, plain_most(sign, part.box));
      tighten(sign, thin, part);
    }
  }
}

}  // namespace settle
