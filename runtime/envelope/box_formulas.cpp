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

bool LoopEncloser::contract_quickly(Box& box) {
  constexpr double evaluations = 10;
  work_ += evaluations * static_cast<double>(loop_.residuals.steps().size());
  return propagator_.contract(box);
}

bool LoopEncloser::is_strictly_inside(const Box& tight, const Box& wide) const {
  return std::ranges::all_of(loop_.unknowns,
                             [&](int k) { return wide[k].low() < tight[k].low() && tight[k].high() < wide[k].high(); });
}

/// Each end moves out until propagation shows that it holds no solution. With one unknown at a point, propagation is
/// far stronger than on the whole box.
bool LoopEncloser::trap_face_by_face(Box& box) {
  constexpr int most_rounds = 100;
  constexpr double lengthening = 1.4;
  constexpr double first_share_of_width = 0.03;
  constexpr double first_share_of_size = 1e-3;
  constexpr double least_step = 1e-8;
  Box wide = box;
  std::vector<double> steps;
  for (const int unknown : loop_.unknowns) {
    if (!box[unknown].is_bounded()) return false;
    steps.insert(
        steps.end(), 2,
        first_share_of_width * box[unknown].width() + first_share_of_size * box[unknown].magnitude() + least_step);
  }
  for (int round = 0; round < most_rounds; ++round) {
    bool has_moved = false;
    for (std::size_t face = 0; face < steps.size(); ++face) {
      const int unknown = loop_.unknowns[face / 2];
      const double end = face % 2 == 0 ? wide[unknown].low() : wide[unknown].high();
      Box slice = wide;
      slice[unknown] = end;
      // Propagation stops when it gains little, which is often just short of a contradiction.
      const bool may_be_a_guess = round == 0 && box[unknown].is_point();
      if (!may_be_a_guess && (!contract_quickly(slice) || !contract_quickly(slice))) continue;
      const double next = face % 2 == 0 ? end - steps[face] : end + steps[face];
      // The next branch often lies just beyond a min or a max.
      const double within = hull(loop_.rooms[face / 2], end).nearest_to(next);
      wide[unknown] = hull(wide[unknown], wide[unknown].contains(within) ? next : within);
      steps[face] *= lengthening;
      has_moved = true;
    }
    if (has_moved) continue;
    Box tight = wide;
    if (!contract_quickly(tight)) return false;
    for (const int unknown : loop_.unknowns) box[unknown] = hull(tight[unknown], box[unknown]);
    return true;
  }
  return false;
}

bool LoopEncloser::follow_gently(Box& box) {
  if (!has_unknowns() || (loop_.is_continuous && !are_faces_defeated_ && trap_face_by_face(box))) return true;
  // They are, in a network of linear equations, where elimination does better.
  if (loop_.is_continuous && trap(box, true)) return are_faces_defeated_ = true;
  return follow(box);
}

/// Over a wide box, ranges that are inflated blindly take in a second branch, which min and max are there to exclude.
bool LoopEncloser::trap_in_rooms(Box& box) {
  Box wide = box;
  for (std::size_t k = 0; k < loop_.unknowns.size(); ++k) wide[loop_.unknowns[k]] = loop_.rooms[k];
  Box tight = wide;
  if (!holds_all(wide, box) || !contract_thoroughly(tight) || !is_strictly_inside(tight, wide)) return false;
  for (const int unknown : loop_.unknowns) box[unknown] = tight[unknown];
  return true;
}

bool LoopEncloser::contract_thoroughly(Box& box) {
  constexpr double evaluations = 100;
  work_ += evaluations * static_cast<double>((1 + loop_.unknowns.size()) * loop_.residuals.steps().size());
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
    if (!(is_thorough ? contract_thoroughly(tight) : contract_quickly(tight))) return false;
    const bool is_inside = is_strictly_inside(tight, wide);
    for (const int unknown : loop_.unknowns) (is_inside ? box : wide)[unknown] = hull(tight[unknown], box[unknown]);
    if (is_inside) return true;
  }
  return false;
}

/// Propagation cannot narrow x in x = a - x, where it occurs twice with the same weight. The first box decides.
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
  return !has_unknowns() || (is_propagation_defeated(box) ? contract_thoroughly(box) : contract_quickly(box));
}

bool LoopEncloser::follow(Box& box) {
  if (!has_unknowns()) return true;
  if (loop_.is_continuous && ((!is_propagation_defeated(box) && trap(box, false)) || trap(box, true) ||
                              trap_face_by_face(box) || trap_in_rooms(box)))
    return true;
  Box all = box;
  for (const int unknown : loop_.unknowns) all[unknown] = Interval::whole();
  const auto is_bounded = [&] { return std::ranges::none_of(loop_.unknowns, [&](int k) { return is_vast(all[k]); }); };
  if (!contract_quickly(all) || (!is_bounded() && !contract_thoroughly(all))) return false;
  for (const int unknown : loop_.unknowns) box[unknown] = all[unknown];
  return is_bounded();
}

}  // namespace settle::inequalities
