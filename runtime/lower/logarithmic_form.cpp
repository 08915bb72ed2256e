#include "runtime/lower/logarithmic_form.h"

#include "runtime/expression/walk.h"

namespace settle {
namespace {

/// The value is `gain - loss`, and neither is negative.
struct SignedTerms {
  Expr gain;
  Expr loss;
};

SignedTerms operator*(const SignedTerms& a, const SignedTerms& b) {
  const auto times = [](Expr x, Expr y) { return x.is(0) || y.is(0) ? Expr(0) : x * y; };
  return {times(a.gain, b.gain) + times(a.loss, b.loss), times(a.gain, b.loss) + times(a.loss, b.gain)};
}

/// Sorts the terms of residuals by their signs. Where the form does not show a sign, the value decides.
class TermSorter {
 public:
  TermSorter(std::span<const Expr> residuals, std::span<const Expr> positive) {
    for (const Expr atom : positive) balances_[atom] = {atom, 0};
    const auto is_term = [](Expr node) { return node.is_constant() || !is_arithmetic(node.op()); };
    for (const Expr node : post_order(residuals, is_term)) {
      balances_.emplace(node, is_term(node) ? by_value(node) : by_form(node));
    }
  }

  [[nodiscard]] const SignedTerms& of(Expr node) const { return balances_.at(node); }

 private:
  static bool is_arithmetic(Op op) { return op >= Op::add && op <= Op::sum; }

  static SignedTerms by_value(Expr term) {
    if (term.is_constant()) return term.value() < 0 ? SignedTerms{0, -term} : SignedTerms{term, 0};
    if (term.op() == Op::square || term.op() == Op::sqrt || term.op() == Op::exp) return {term, 0};
    return {max(term, 0), max(-term, 0)};
  }

  [[nodiscard]] SignedTerms by_form(Expr node) const {
    const SignedTerms& first = of(node[0]);
    switch (node.op()) {
      case Op::negate: return {first.loss, first.gain};
      case Op::subtract: return {first.gain + of(node[1]).loss, first.loss + of(node[1]).gain};
      case Op::multiply: return first * of(node[1]);
      case Op::divide: return first * by_value(1 / node[1]);
      default: break;
    }
    std::vector<Expr> gains;
    std::vector<Expr> losses;
    for (const Expr term : node.arguments()) {
      if (!of(term).gain.is(0)) gains.push_back(of(term).gain);
      if (!of(term).loss.is(0)) losses.push_back(of(term).loss);
    }
    return {sum(gains), sum(losses)};
  }

  ExprMap<SignedTerms> balances_;
};

}  // namespace

std::vector<Equation> in_logarithms(const EquationSystem& block) {
  std::vector<Expr> residuals;
  std::vector<Expr> positive;
  Rewriter plain = mark_remover();
  for (std::size_t k = 0; k < block.equations.size(); ++k) {
    residuals.push_back(plain(block.equations[k].residual()));
    positive.push_back(block.unknowns[k].atom);
  }
  const TermSorter terms(residuals, positive);
  std::vector<Equation> equations = block.equations;
  for (std::size_t k = 0; k < equations.size(); ++k) {
    const auto [gain, loss] = terms.of(residuals[k]);
    if (!gain.is(0) && !loss.is(0)) equations[k] = {log(gain), log(loss), equations[k].origin};
  }
  return equations;
}

}  // namespace settle
