#include "runtime/expression/formulas.h"

#include <algorithm>

#include "runtime/number/decimal.h"

namespace settle {

void read_values(const Point& point, std::span<const Expr> atoms, std::span<double> values) {
  for (std::size_t k = 0; k < atoms.size(); ++k) values[k] = point[atoms[k]];
}

void write_values(std::span<const Expr> atoms, std::span<const double> values, Point& point) {
  for (std::size_t k = 0; k < atoms.size(); ++k) point.set(atoms[k], values[k]);
}

Formulas::Formulas(std::span<const Expr> expressions)
    : tape_({}, expressions), slots_(tape_.make_slots<double>()), values_(expressions.size()) {}

std::span<const double> Formulas::operator()(const Point& point) {
  tape_.load(point, slots_);
  std::ranges::transform(tape_.outputs(), values_.begin(), [&](int slot) { return slots_[slot]; });
  return values_;
}

Interval enclose(Expr expression, const std::function<Interval(Expr)>& range_of) {
  const Tape tape({}, {&expression, 1});
  std::vector<Interval> slots = tape.make_slots<Interval>();
  std::ranges::transform(tape.givens(), slots.begin(),
                         [&](Expr atom) { return range_of ? range_of(atom) : Interval::whole(); });
  tape.run_fixed(slots);
  return slots[tape.outputs()[0]];
}

Interval range_from_arguments(Expr node, const std::function<Interval(Expr)>& range_of) {
  const auto part = [&](std::size_t k) { return range_of(node[std::min(k, node.arguments().size() - 1)]); };
  switch (node.op()) {
    case Op::constant: {
      const auto [low, high] = enclose_decimal(node.value());
      return Interval::enclosing(low, high);
    }
    case Op::event: return part(0);
    case Op::homotopy: return hull(part(0), part(1));
    case Op::enclosed:
    case Op::between:
    case Op::increasing:
    case Op::decreasing: return hull(part(1), part(2));
    case Op::sum: {
      Interval total = 0;
      for (const Expr term : node.arguments()) total += range_of(term);
      return total;
    }
    default: return calculate(node.op(), part(0), part(1), part(2));
  }
}

}  // namespace settle
