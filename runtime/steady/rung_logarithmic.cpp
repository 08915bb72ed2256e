#include "runtime/expression/walk.h"
#include "runtime/steady/block.h"
#include "runtime/steady/newton.h"

namespace settle {
namespace {

/// The value is `gain - loss`, and neither is negative.
struct Balance {
  Expr gain;
  Expr loss;
};

Balance operator*(const Balance& a, const Balance& b) {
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

  [[nodiscard]] const Balance& of(Expr node) const { return balances_.at(node); }

 private:
  static bool is_arithmetic(Op op) { return op >= Op::add && op <= Op::sum; }

  static Balance by_value(Expr term) {
    if (term.is_constant()) return term.value() < 0 ? Balance{0, -term} : Balance{term, 0};
    if (term.op() == Op::square || term.op() == Op::sqrt || term.op() == Op::exp) return {term, 0};
    return {max(term, 0), max(-term, 0)};
  }

  [[nodiscard]] Balance by_form(Expr node) const {
    const Balance& first = of(node[0]);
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

  ExprMap<Balance> balances_;
};

Domain in_logarithms(const Domain& domain) {
  const double low = std::log(std::max(domain.low, 1e-300));
  const double high = std::max(low, std::log(std::min(domain.high, 1e300)));
  const double start = std::log(domain.start > 0 ? domain.start : domain.typical);
  return {.start = std::clamp(start, low, high), .low = low, .high = high};
}

/// A law of mass action is linear in logarithms, and a balance is nearly so wherever one term leads each side.
class LogarithmicRung final : public Rung {
 public:
  explicit LogarithmicRung(Block& block) : domains_(block.equations().size()) {
    std::vector<Expr> logarithms;
    ExprMap<Expr> exponentials;
    for (const Expr atom : block.equations().unknowns()) {
      logarithms.push_back(spare_symbol(block.context().model, logarithms.size()));
      exponentials.emplace(atom, exp(logarithms.back()));
    }
    Rewriter substitute = substitution(exponentials);
    std::vector<Expr> residuals = block.residuals();
    const TermSorter terms(residuals, block.equations().unknowns());
    for (Expr& residual : residuals) {
      const auto [gain, loss] = terms.of(residual);
      residual = substitute(gain.is(0) || loss.is(0) ? residual : log(gain) - log(loss));
    }
    equations_ = std::make_unique<Subsystem>(logarithms, residuals, domains_, block.context().evaluations);
  }

  bool climb(Block& block) override {
    const std::span<const Domain> domains = block.equations().domains();
    if (!std::ranges::all_of(domains, [](const Domain& domain) { return domain.low >= 0 && domain.high > 0; })) {
      return false;
    }
    std::ranges::transform(domains, domains_.begin(), in_logarithms);
    equations_->load(block.point());
    const std::span<double> x = block.trial();
    for (const Damping damping : {Damping::natural, Damping::none}) {
      set_to_start(domains_, x);
      if (!equations_->evaluate(x)) return false;
      if (!newton(*equations_, x, damping)) continue;
      for (std::size_t k = 0; k < x.size(); ++k) x[k] = domains[k].clamp(std::exp(x[k]));
      if (block.refine_and_offer(x)) return true;
    }
    return false;
  }

 private:
  std::vector<Domain> domains_;
  std::unique_ptr<Subsystem> equations_;
};

}  // namespace

std::unique_ptr<Rung> logarithmic_rung(Block& block) {
  const auto has_min = [](const Unknown& unknown) { return unknown.discrete || unknown.min.exists(); };
  // Only a torn block has had Newton's method by now, whose root is the one that a compiled kernel finds.
  const bool suits = block.loop() != nullptr && !block.equations().is_affine() &&
                     std::ranges::all_of(block.system().unknowns, has_min);
  return suits ? std::make_unique<LogarithmicRung>(block) : nullptr;
}

}  // namespace settle
