#include "runtime/bounds/linearization.h"

#include <utility>

#include "runtime/bounds/slopes.h"

namespace settle {
namespace {

using Line = Linearizer::Line;

/// A step as a function of its one argument that varies.
class Curve {
 public:
  Curve(const Gate& step, const Triple& arguments, int varying)
      : step_(step), arguments_(arguments), varying_(varying) {}

  /// Parallel to the chord, which for a convex or concave curve leaves the thinnest offset.
  [[nodiscard]] Line line() {
    const Interval range = arguments_[varying_];
    const Interval first = value_at(range.low());
    const Interval last = value_at(range.high());
    chord_ = (last.middle() - first.middle()) / range.width();
    if (!Interval(chord_).is_bounded()) return {.offset = Interval::whole()};
    // Pieces on which the distance from the chord is monotone add nothing to the distances at the other pieces.
    Line line{.offset = hull(first - Interval(chord_) * range.low(), last - Interval(chord_) * range.high())};
    line.coefficients[varying_] = chord_;
    add_turning_points(range, 2, line.offset);
    return line;
  }

 private:
  [[nodiscard]] Triple arguments_at(Interval x) const {
    Triple arguments = arguments_;
    arguments[varying_] = x;
    return arguments;
  }
  [[nodiscard]] Interval value_at(Interval x) const { return value_of(step_, arguments_at(x)); }
  [[nodiscard]] Interval distance_at(Interval x) const { return value_at(x) - chord_ * x; }

  /// Cuts in three, because the turning point of a gentle curve is near the middle.
  void add_turning_points(Interval piece, int depth, Interval& distances) const {
    const double first_cut = piece.nearest_to(piece.low() + 0.4 * piece.width());
    const double second_cut = piece.nearest_to(piece.low() + 0.6 * piece.width());
    for (const Interval part :
         {hull(piece.low(), first_cut), hull(first_cut, second_cut), hull(second_cut, piece.high())}) {
      const Interval slope = slopes_of(step_, arguments_at(part))[varying_] - chord_;
      if (slope.low() > 0 || slope.high() < 0) continue;
      if (slope.is_bounded()) {
        const Interval near_middle = distance_at(part.middle()) + slope * (part - part.middle());
        if (depth == 0 || near_middle.width() < 0.25 * hull(distances, near_middle).width()) {
          distances = hull(distances, near_middle);
          continue;
        }
      }
      if (depth == 0) {
        distances = hull(distances, distance_at(part));
      } else {
        add_turning_points(part, depth - 1, distances);
      }
    }
  }

  const Gate& step_;
  Triple arguments_;
  int varying_;
  double chord_ = 0;
};

Line product_line(Interval a, Interval b) {
  const double middle_a = a.middle();
  const double middle_b = b.middle();
  return {{middle_b, middle_a}, (a - middle_a) * (b - middle_b) - Interval(middle_a) * middle_b};
}

/// The line of a = quotient*b, solved for the quotient.
Line quotient_line(Interval quotient, Interval b) {
  if (b.contains(0.0)) return {.offset = Interval::whole()};
  const Line product = product_line(quotient, b);
  const Interval scale = 1 / product.coefficients[0];
  return {{scale, -product.coefficients[1] * scale}, -product.offset * scale};
}

Line mean_value_line(const Gate& step, const Triple& arguments) {
  const Triple slopes = slopes_of(step, arguments);
  const Triple middle{arguments[0].middle(), arguments[1].middle()};
  Line line{.offset = value_of(step, middle)};
  for (int k = 0; k < 2; ++k) {
    if (!slopes[k].is_bounded()) return {.offset = Interval::whole()};
    line.coefficients[k] = slopes[k].middle();
    line.offset += (slopes[k] - line.coefficients[k]) * (arguments[k] - middle[k]) - line.coefficients[k] * middle[k];
  }
  return line;
}

Line line_of(const Circuit& circuit, const Gate& step, const Triple& arguments, Interval value) {
  const Interval a = arguments[0];
  const Interval b = arguments[1];
  const bool a_varies = circuit.varies(step.arguments[0]);
  const bool b_varies = step.arity() > 1 && circuit.varies(step.arguments[1]);
  const Line level{.offset = value};
  switch (step.op) {
    case Op::add:
    case Op::subtract:
    case Op::negate: return {slopes_of(step, arguments)};
    case Op::multiply:
      if (a_varies && b_varies) return product_line(a, b);
      return a_varies ? Line{{b, 0.0}} : Line{{0.0, a}};
    case Op::divide:
      if (!b_varies) return {{1 / b, 0.0}};
      break;
    case Op::select: return may_hold(a) && may_fail(a) ? level : Line{{0.0, !!a, !a}};
    default:
      if (step.op >= Op::less) return level;
  }
  if (!a.is_bounded() || !b.is_bounded()) return level;
  Line line;
  if (a_varies && b_varies) {
    line = step.op == Op::divide ? quotient_line(value, b) : mean_value_line(step, arguments);
  } else {
    line = Curve(step, arguments, a_varies ? 0 : 1).line();
  }
  return line.offset.width() < value.width() ? line : level;
}

}  // namespace

Linearizer::Linearizer(const Circuit& circuit)
    : circuit_(circuit),
      lines_(circuit.steps().size()),
      weights_(circuit.make_slots().size()),
      rough_(weights_.size()) {}

const LinearRows& Linearizer::relaxation(const std::vector<Interval>& ranges) {
  for (std::size_t k = 0; k < lines_.size(); ++k) {
    const Gate& step = circuit_.steps()[k];
    lines_[k] = line_of(circuit_, step, arguments_of(step, ranges), ranges[step.result]);
  }
  chain_lines(ranges, true, relaxation_);
  return relaxation_;
}

const LinearRows& Linearizer::slopes(const std::vector<Interval>& ranges) {
  for (std::size_t k = 0; k < lines_.size(); ++k) {
    const Gate& step = circuit_.steps()[k];
    const Triple arguments = arguments_of(step, ranges);
    Triple slopes = slopes_of(step, arguments);
    const bool exponent_may_fail =
        step.op == Op::power && circuit_.varies(step.arguments[1]) && arguments[0].low() <= 0;
    bool is_rough = exponent_may_fail || !is_regular(step, arguments);
    // A slope of zero must not hide a jump below it, except in a branch that is not taken.
    for (int argument = 0; argument < step.arity(); ++argument) {
      const bool is_left_out = step.op == Op::select && argument > 0 && slopes[argument].is(0);
      if (is_left_out || !rough_[step.arguments[argument]]) continue;
      slopes[argument] = Interval::whole();
      is_rough = true;
    }
    rough_[step.result] = is_rough;
    lines_[k] = {slopes};
  }
  chain_lines(ranges, false, slopes_);
  return slopes_;
}

/// From each residual down to its columns. The weights are all zero before and after.
void Linearizer::chain_lines(const std::vector<Interval>& ranges, bool with_offsets, LinearRows& rows) {
  const auto take_weight = [&](int slot) { return std::exchange(weights_[slot], 0.0); };
  // What has no value anywhere belongs to a branch that no solution takes. Nothing may be concluded from it.
  const auto known = [](Interval x) { return x.is_empty() ? Interval::whole() : x; };
  rows.resize(circuit_.rows().size());
  for (std::size_t index = 0; index < rows.size(); ++index) {
    const Circuit::Row& parts = circuit_.rows()[index];
    Interval offset = 0;
    weights_[parts.output] = 1;
    for (const int number : parts.steps) {
      const Gate& step = circuit_.steps()[number];
      const Line& line = lines_[number];
      const Interval weight = take_weight(step.result);
      if (weight.is(0)) continue;
      if (!line.offset.is(0)) offset += chain_product(weight, line.offset);
      for (int k = 0, arity = step.arity(); k < arity; ++k) {
        if (!line.coefficients[k].is(0)) weights_[step.arguments[k]] += chain_product(weight, line.coefficients[k]);
      }
    }
    for (const int constant : parts.constants) {
      const Interval weight = take_weight(constant);
      if (with_offsets && !weight.is(0)) offset += chain_product(weight, ranges[constant]);
    }
    rows[index].offset = known(offset);
    rows[index].terms.clear();
    for (const int column : parts.columns) {
      const Interval weight = take_weight(column);
      if (!weight.is(0)) rows[index].terms.push_back({column, known(weight)});
    }
  }
}

}  // namespace settle
