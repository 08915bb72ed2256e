#include "compiler/analysis/isolate.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "runtime/expression/walk.h"

namespace settle {
namespace {

Expr nonzero(Expr x) { return !equal(x, 0); }

void require(Expr& all, Expr condition) { all = all && condition; }

/// factor*kernel + offset
struct LinearForm {
  Expr factor;
  Expr offset;
  Expr is_defined = 1;  ///< an infinite factor would give the kernel the finite value 0
};

/// Holds the equation as `side_ = value_`, where only `side_` has the atom, and shrinks that side.
class Isolator {
 public:
  Isolator(const Equation& equation, Expr atom) : atom_(atom), side_(equation.left), value_(equation.right) {
    mark_holders();
    if (holds(side_) && holds(value_)) {
      side_ = equation.residual();
      value_ = 0;
      mark_holders();
    }
    if (holds(value_)) std::swap(side_, value_);
  }

  std::optional<Isolation> run() && {
    if (!holds(side_)) return std::nullopt;
    while (side_ != atom_) {
      const bool shrunk = count_holders(side_) == 1 && side_.op() != Op::select ? undo() : collect();
      if (!shrunk || requirement_.is(0) || finite_.is(0)) return std::nullopt;
    }
    return Isolation{value_, requirement_, finite_ && smooth_};
  }

 private:
  void mark_holders() {
    for (const Expr node : post_order(std::array{side_, value_}, is_atom)) {
      if (node == atom_ || (!is_atom(node) && count_holders(node) > 0)) holders_.insert(node);
    }
  }

  [[nodiscard]] bool holds(Expr node) const { return holders_.contains(node); }
  [[nodiscard]] std::ptrdiff_t count_holders(Expr node) const {
    return std::ranges::count_if(node.arguments(), [&](Expr argument) { return holds(argument); });
  }

  Expr divided(Expr dividend, Expr divisor) {
    // 0/divisor is built as 0, which would hide a divisor of 0.
    require(dividend.is(0) ? requirement_ : finite_, nonzero(divisor));
    return dividend / divisor;
  }

  Expr logarithm(Expr x) {
    require(finite_, x > 0);
    return log(x);
  }

  /// Comes before an inverse that would turn an infinite value into a finite, wrong one.
  void require_finite_so_far() { require(requirement_, std::exchange(finite_, 1)); }

  /// Moves the outermost operation, one of whose arguments has the atom, to the other side.
  bool undo() {
    const Expr node = side_;
    const auto arguments = node.arguments();
    const auto position = std::ranges::find_if(arguments, [&](Expr x) { return holds(x); }) - arguments.begin();
    side_ = arguments[position];
    if (node.op() == Op::sum) {
      std::vector<Expr> others(arguments.begin(), arguments.end());
      others.erase(others.begin() + position);
      value_ = value_ - sum(others);
    } else if (arguments.size() == 2) {
      value_ = undo_binary(node.op(), position == 0, arguments[1 - position]);
    } else {
      value_ = undo_function(node.op());
    }
    return value_.exists();
  }

  Expr undo_binary(Op op, bool atom_first, Expr other) {
    switch (op) {
      case Op::add: return value_ - other;
      case Op::subtract: return atom_first ? value_ + other : other - value_;
      case Op::multiply: return divided(value_, other);
      case Op::divide:
        if (!atom_first) require_finite_so_far();
        require(requirement_, nonzero(other));
        return atom_first ? other * value_ : divided(other, value_);
      case Op::power:
        if (atom_first) return root(other);
        require(requirement_, other > 0);
        return divided(logarithm(value_), log(other));
      default: return {};
    }
  }

  Expr root(Expr exponent) {
    if (!exponent.is_constant()) return {};
    const double power = exponent.value();
    const double parity = std::abs(std::fmod(power, 2));
    if (!(parity > 0)) return {};
    if (power < 0) require_finite_so_far();
    if (power < 0 || power > 1) require(power < 0 ? finite_ : smooth_, nonzero(value_));
    if (parity == 1) return sign(value_) * pow(abs(value_), 1 / exponent);
    require(requirement_, value_ >= 0);
    return pow(value_, 1 / exponent);
  }

  Expr undo_function(Op op) {
    switch (op) {
      case Op::negate: return -value_;
      case Op::sqrt: require(requirement_, value_ >= 0); return square(value_);
      case Op::exp: return logarithm(value_);
      case Op::log: require_finite_so_far(); return exp(value_);
      case Op::log10: require_finite_so_far(); return pow(10, value_);
      case Op::asin: require(requirement_, abs(value_) <= asin(Expr(1))); return sin(value_);
      case Op::acos: require(requirement_, value_ >= 0 && value_ <= acos(Expr(-1))); return cos(value_);
      case Op::atan: require(requirement_, abs(value_) < asin(Expr(1))); return tan(value_);
      default: return {};
    }
  }

  [[nodiscard]] bool is_linear_in_holders(Expr node) const {
    switch (node.op()) {
      case Op::add:
      case Op::subtract:
      case Op::negate:
      case Op::sum: return true;
      case Op::multiply: return count_holders(node) == 1;
      case Op::divide: return !holds(node[1]);
      case Op::select: return !holds(node[0]);
      default: return false;
    }
  }

  /// Solves for the one node, the kernel, in which the side is linear.
  bool collect() {
    const auto is_leaf = [&](Expr node) { return !holds(node) || !is_linear_in_holders(node); };
    Expr kernel;
    ExprMap<LinearForm> forms;
    for (const Expr node : post_order(std::array{side_}, is_leaf)) {
      if (!holds(node)) {
        forms[node] = {0, node};
      } else if (is_linear_in_holders(node)) {
        forms[node] = combined(node, forms);
      } else if (kernel.exists() || node == side_) {
        return false;
      } else {
        kernel = node;
        forms[node] = {1, 0};
      }
    }
    const auto [factor, offset, is_defined] = forms.at(side_);
    require(requirement_, is_defined);
    value_ = divided(value_ - offset, factor);
    side_ = kernel;
    return true;
  }

  [[nodiscard]] Expr part_of(Expr node, const ExprMap<LinearForm>& forms, Expr LinearForm::* part) const {
    const bool is_additive = node.op() != Op::multiply && node.op() != Op::divide;
    std::vector<Expr> arguments;
    for (const Expr argument : node.arguments()) {
      const bool is_condition = node.op() == Op::select && arguments.empty();
      const bool is_split = holds(argument) || (is_additive && !is_condition);
      arguments.push_back(is_split ? forms.at(argument).*part : argument);
    }
    return apply(node.op(), arguments);
  }

  [[nodiscard]] LinearForm combined(Expr node, const ExprMap<LinearForm>& forms) const {
    LinearForm form{part_of(node, forms, &LinearForm::factor), part_of(node, forms, &LinearForm::offset)};
    if (node.op() == Op::select) {
      form.is_defined = part_of(node, forms, &LinearForm::is_defined);
    } else {
      for (const Expr argument : node.arguments()) require(form.is_defined, forms.at(argument).is_defined);
      if (node.op() == Op::divide) require(form.is_defined, nonzero(node[1]));
    }
    return form;
  }

  Expr atom_;
  Expr side_;
  Expr value_;
  ExprMarks holders_;  // the nodes that have the atom in them
  Expr requirement_ = 1;
  Expr finite_ = 1;
  Expr smooth_ = 1;
};

}  // namespace

std::optional<Isolation> isolate(const Equation& equation, Expr atom) { return Isolator(equation, atom).run(); }

}  // namespace settle
