#include "runtime/envelope/box_formulas.h"

#include <algorithm>

#include "runtime/bounds/slopes.h"

namespace settle::inequalities {
namespace {

bool is_defined(const Gate& step, const Triple& arguments) {
  const auto& [a, b, unused] = arguments;
  if (value_of(step, arguments).is_empty()) return false;
  switch (step.op) {
    case Op::sqrt: return a.low() >= 0;
    case Op::power: return (a.low() >= 0 && b.low() > 0) || step.keeps_sign || is_regular(step, arguments);
    case Op::divide: return !b.contains(0.0);
    case Op::log:
    case Op::log10: return a.low() > 0;
    case Op::asin:
    case Op::acos: return a.magnitude() <= 1;
    case Op::tan: return tan(a).is_bounded();
    default: return true;
  }
}

}  // namespace

Interval widened(Interval range) {
  // Far above the subnormal numbers, which are slow.
  constexpr double least = 1e-100;
  return range + Interval::around_zero(least);
}

Box BoxFormulas::ranges(const Box& box) {
  circuit_.evaluate(box, slots_);
  Box result;
  result.reserve(circuit_.rows().size());
  for (const Circuit::Row& row : circuit_.rows()) result.push_back(slots_[row.output]);
  return result;
}

Interval BoxFormulas::range(int row, const Box& box) {
  const Circuit::Row& parts = circuit_.rows()[row];
  for (const int column : parts.columns) slots_[column] = box[column];
  parts.schedule.run(Evaluation{slots_.data()});
  return slots_[parts.output];
}

bool BoxFormulas::was_defined() const {
  const auto has_no_value = [&](const Circuit::Row& row) { return slots_[row.output].is_empty(); };
  return std::ranges::none_of(circuit_.rows(), has_no_value) &&
         std::ranges::all_of(circuit_.steps(),
                             [&](const Gate& step) { return is_defined(step, arguments_of(step, slots_)); });
}

bool BoxFormulas::has_bounded_slopes(const Box& box) {
  circuit_.evaluate(box, slots_);
  return std::ranges::all_of(circuit_.steps(),
                             [&](const Gate& step) { return is_regular(step, arguments_of(step, slots_)); });
}

bool LoopEncloser::contract_thoroughly(Box& box) {
  if (!contractor_) contractor_.emplace(loop_.problem, loop_.residuals);
  return contractor_->contract(box);
}

/// A solution that moves continuously cannot leave ranges that have no solution on their borders.
bool LoopEncloser::trap(Box& box, bool is_thorough) {
  constexpr int attempts = 8;
  Box wide = box;
  for (int attempt = 0; attempt < attempts; ++attempt) {
    for (const int unknown : loop_.unknowns) {
      const Interval range = wide[unknown];
      if (!range.is_bounded()) return false;
      wide[unknown] +=
          Interval::around_zero((0.1 + attempt * attempt) * range.width() + 1e-5 * range.magnitude() + 1e-8);
    }
    Box tight = wide;
    if (!(is_thorough ? contract_thoroughly(tight) : propagator_.contract(tight))) return false;
    const bool is_inside = std::ranges::all_of(loop_.unknowns, [&](int unknown) {
      return wide[unknown].low() < tight[unknown].low() && tight[unknown].high() < wide[unknown].high();
    });
    for (const int unknown : loop_.unknowns) (is_inside ? box : wide)[unknown] = hull(tight[unknown], box[unknown]);
    if (is_inside) return true;
  }
  return false;
}

/// It is, for one, by an unknown that weighs alike on both sides of its equation. The first box decides.
bool LoopEncloser::is_propagation_defeated(const Box& box) {
  if (!is_defeated_) {
    Box quick = box;
    Box thorough = box;
    const auto is_much_wider = [&](int k) { return quick[k].width() > 3 * thorough[k].width(); };
    is_defeated_ = loop_.is_continuous && trap(thorough, true) &&
                   (!trap(quick, false) || std::ranges::any_of(loop_.unknowns, is_much_wider));
  }
  return *is_defeated_;
}

bool LoopEncloser::contract(Box& box) {
  return !has_unknowns() || (is_propagation_defeated(box) ? contract_thoroughly(box) : propagator_.contract(box));
}

bool LoopEncloser::follow(Box& box) {
  if (!has_unknowns()) return true;
  if (loop_.is_continuous && ((!is_propagation_defeated(box) && trap(box, false)) || trap(box, true))) return true;
  Box all = box;
  for (const int unknown : loop_.unknowns) all[unknown] = Interval::whole();
  const auto is_bounded = [&] { return std::ranges::none_of(loop_.unknowns, [&](int k) { return is_vast(all[k]); }); };
  if (!propagator_.contract(all) || (!is_bounded() && !contract_thoroughly(all))) return false;
  for (const int unknown : loop_.unknowns) box[unknown] = all[unknown];
  return is_bounded();
}

}  // namespace settle::inequalities
