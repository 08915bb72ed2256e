#include "runtime/bounds/bands.h"

#include <algorithm>
#include <cmath>

#include "runtime/expression/differentiate.h"
#include "runtime/expression/tape.h"
#include "runtime/expression/walk.h"

namespace settle {
namespace {

constexpr double band_tolerance = 1e-9;

/// A function of `variable`, with the other atoms held at a point.
class BandEdge {
 public:
  BandEdge(Expr value, Expr variable, const Point& point) {
    const std::vector<Partial> partials = jacobian(std::span(&value, 1), std::span(&variable, 1));
    std::vector<Expr> outputs = {value, partials.empty() ? Expr(0.0) : partials.front().slope};
    for (const Expr node : post_order(std::span(&value, 1))) {
      if (is_jump(node.op())) outputs.push_back(node);
    }
    tape_ = Tape(std::span(&variable, 1), outputs);
    slots_ = tape_.make_slots<Interval>();
    std::ranges::transform(tape_.givens(), slots_.begin() + 1, [&](Expr given) { return Interval(point[given]); });
    tape_.run_fixed(slots_);
  }

  /// Is it at most `ceiling` on `range`, given that it is at the end where the range begins? The range runs upwards
  /// from there if `side` is 1, and downwards if it is -1.
  bool stays_below(double ceiling, Interval range, double side) {
    std::vector<Interval> pieces = {range};
    for (int budget = 2000; !pieces.empty(); --budget) {
      const Interval piece = pieces.back();
      pieces.pop_back();
      if (is_low_or_falling(ceiling, piece, side)) continue;
      const double cut = cut_of(piece);
      if (budget <= 0 || !(piece.low() < cut && cut < piece.high())) return false;
      pieces.insert(pieces.end(), {Interval::enclosing(piece.low(), cut), Interval::enclosing(cut, piece.high())});
    }
    return true;
  }

 private:
  static double cut_of(Interval piece) {
    if (piece.low() < 0 && piece.high() > 0) return 0;
    return piece.is_bounded() ? piece.middle() : 2 * piece.nearest_to(0) + (piece.high() > 0 ? 1 : -1);
  }

  /// A falling piece is nowhere higher than where it joins the piece before it.
  bool is_low_or_falling(double ceiling, Interval piece, double side) {
    slots_[0] = piece;
    tape_.run(slots_);
    const Interval value = slots_[tape_.outputs()[0]];
    if (value.is_empty() || value.high() <= ceiling) return true;
    const auto is_decided = [&](int slot) { return slots_[slot].is_point(); };
    return value.is_bounded() && std::ranges::all_of(tape_.outputs().subspan(2), is_decided) &&
           End{0, -side}.least_in(slots_[tape_.outputs()[1]]) >= -std::numeric_limits<double>::min();
  }

  Tape tape_;
  std::vector<Interval> slots_;
};

/// On one side of x the lower edge must stay below the value, and on the other the upper edge above it.
bool can_pass_through(const BandUse& band, Expr variable, const Point& point) {
  // The edges are known at no other x.
  if (band.x.is_constant()) return true;
  const double x = evaluate(band.x, point);
  const double value = evaluate(band.value, point);
  if (std::isnan(x) || std::isnan(value)) return true;  // in a branch that is not taken

  Rewriter in_variable([&](Expr node) { return node == band.x ? variable : Expr(); });
  const std::vector<Expr> edges = {in_variable(band.low), in_variable(band.high)};
  // An edge that follows x in some other form cannot be traced along x.
  const std::vector<Expr> others = atoms_in(edges);
  if (std::ranges::any_of(atoms_in(band.x), [&](Expr atom) { return std::ranges::count(others, atom) > 0; })) {
    return false;
  }
  const double slack = band_tolerance * max(abs(evaluate(band.low, point)), abs(evaluate(band.high, point))) + 1e-300;
  const auto stays_below = [&](Expr edge, double ceiling, double side) {
    const Interval beyond = intersection(band.reach, side > 0 ? Interval::at_least(x) : Interval::at_most(x));
    return !(beyond.width() > 0) || BandEdge(edge, variable, point).stays_below(ceiling + slack, beyond, side);
  };
  return stays_below(min(edges[0], edges[1]), value, -band.direction) &&
         stays_below(-max(edges[0], edges[1]), -value, band.direction);
}

bool are_in_order(const BandUse& a, const BandUse& b, const Point& point) {
  const double run = evaluate(b.x - a.x, point);
  const double rise = evaluate(b.value - a.value, point);
  return !(abs(rise) > band_tolerance * abs(evaluate(a.value, point))) || a.direction * run * rise > 0;
}

}  // namespace

Expr between_edges(Expr position, Expr low, Expr high) {
  if (low == high) return low;
  if (low.is_constant() && high.is_constant()) return low + position * (high - low);
  const Op op = low.op();
  const bool is_linear_in_each = op == Op::add || op == Op::subtract || op == Op::multiply;
  if (op == high.op() && (is_linear_in_each || op == Op::divide) && low[1] == high[1]) {
    return apply(op, {between_edges(position, low[0], high[0]), low[1]});
  }
  if (op == high.op() && is_linear_in_each && low[0] == high[0]) {
    return apply(op, {low[0], between_edges(position, low[1], high[1])});
  }
  return (1 - position) * low + position * high;
}

bool lies_on_monotone_functions(std::span<const BandUse> bands, std::span<const double> solution) {
  if (bands.empty()) return true;
  const int columns = static_cast<int>(solution.size());
  Point point;
  for (int column = 0; column < columns; ++column) point.set(symbol(column), solution[column]);
  for (std::size_t k = 0; k < bands.size(); ++k) {
    if (!can_pass_through(bands[k], symbol(columns), point)) return false;
    for (const BandUse& earlier : bands.first(k)) {
      if (earlier.serial == bands[k].serial && !are_in_order(earlier, bands[k], point)) return false;
    }
  }
  return true;
}

}  // namespace settle
