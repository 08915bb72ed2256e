#include "runtime/envelope/gap_measure.h"

#include <algorithm>

#include "runtime/expression/formulas.h"

namespace settle {
namespace {

// A range counts as at least this share of its variable's widest range, and of its largest value.
constexpr double least_share_of_widest = 1e-3;
constexpr double least_share_of_size = 1e-4;
/// A value below this share of the terms that it is made of is zero but for rounding.
constexpr double share_of_rounding = 1e-11;
/// For a variable that is always zero, and has no terms that cancel.
constexpr double least_width_at_zero = 1e-6;

double peak_of(const std::vector<std::vector<Interval>>& rows, std::size_t variable) {
  double peak = 0;
  for (const std::vector<Interval>& row : rows) peak = std::fmax(peak, row[variable].magnitude());
  return peak;
}

/// For each of the model's values, about how large it would be if no terms cancelled.
std::vector<double> sizes_of_terms(const UncertainModel& model, const std::vector<std::vector<Interval>>& reached) {
  ExprMap<double> size_of;
  const auto range_of = [&](Expr atom) { return model.range_of(atom); };
  for (std::size_t k = 0; k < model.states.size(); ++k)
    size_of[model.states[k]] = enclose(model.first_states[k], range_of).magnitude();
  for (std::size_t k = 0; k < model.implicit.guesses.size(); ++k)
    size_of[model.implicit.unknowns[k]] = std::abs(model.implicit.guesses[k]);
  for (std::size_t k = 0; k < model.values.size(); ++k) {
    if (is_atom(model.values[k])) size_of[model.values[k]] = peak_of(reached, k);
  }
  for (const Expr node : post_order(model.values, is_atom)) {
    if (size_of.contains(node)) continue;
    const auto part = [&](Expr argument) { return Interval(size_of.at(argument)); };
    const Interval size = is_atom(node)               ? range_of(node)
                          : node.op() == Op::subtract ? part(node[0]) + part(node[1])
                          : node.op() == Op::select   ? hull(part(node[1]), part(node[2]))
                                                      : range_from_arguments(node, part);
    size_of[node] = size.magnitude();
  }
  std::vector<double> sizes(model.values.size());
  for (std::size_t k = 0; k < sizes.size(); ++k) {
    const double size = size_of.at(model.values[k]);
    sizes[k] = size < Interval::infinity ? size : 0;
  }
  return sizes;
}

}  // namespace

GapMeasure::GapMeasure(const UncertainModel& model, std::vector<std::vector<Interval>> reached)
    : reached_(std::move(reached)), widths_(reached_.size(), std::vector<double>(model.values.size())) {
  const std::vector<double> sizes = sizes_of_terms(model, reached_);
  for (std::size_t variable = 0; variable < model.values.size(); ++variable) {
    const double peak = peak_of(reached_, variable);
    const bool is_zero = peak <= share_of_rounding * sizes[variable];
    double least =
        is_zero ? std::max(least_share_of_size * sizes[variable], least_width_at_zero) : least_share_of_size * peak;
    for (const std::vector<Interval>& row : reached_)
      least = std::fmax(least, least_share_of_widest * row[variable].width());
    widest_.push_back(least / least_share_of_widest);
    for (std::size_t k = 0; k < reached_.size(); ++k) {
      // No ratio to a point can be met, so a point is measured against the variable's usual width.
      const double width = reached_[k][variable].width();
      widths_[k][variable] = width < 1e-3 * least ? 100 * least : std::max(least, width);
    }
  }
}

std::array<double, 2> GapMeasure::overhangs(Interval outer, std::size_t time, std::size_t variable) const {
  if (time >= reached_.size() || reached_[time][variable].is_empty() || outer.is_empty()) return {0, 0};
  const Interval inner = reached_[time][variable];
  return {(inner.low() - outer.low()) / widths_[time][variable],
          (outer.high() - inner.high()) / widths_[time][variable]};
}

}  // namespace settle
