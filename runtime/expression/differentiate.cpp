#include "runtime/expression/differentiate.h"

#include <algorithm>
#include <map>

#include "runtime/expression/chain_rule.h"

namespace settle {
namespace {

struct Slope {
  int column;
  Expr value;
};

/// Forward mode, with a sparse gradient for each node. Reverse mode would multiply an untaken branch's NaN by zero.
class Gradients {
 public:
  Gradients(std::span<const Expr> functions, std::span<const Expr> variables, SlopeForm form) : form_(form) {
    for (std::size_t k = 0; k < variables.size(); ++k) gradients_[variables[k]] = {{static_cast<int>(k), 1.0}};
    const auto is_leaf = [this](Expr node) { return is_atom(node) || node.is_constant() || gradients_.contains(node); };
    for (const Expr node : post_order(functions, is_leaf)) {
      if (is_leaf(node)) continue;
      std::vector<Slope> gradient = node.op() == Op::sum ? gradient_of_sum(node) : gradient_by_chain_rule(node);
      if (!gradient.empty()) gradients_.emplace(node, std::move(gradient));
    }
  }

  [[nodiscard]] std::span<const Slope> of(Expr node) const {
    const auto found = gradients_.find(node);
    return found == gradients_.end() ? std::span<const Slope>() : found->second;
  }

 private:
  [[nodiscard]] std::vector<Slope> gradient_by_chain_rule(Expr node) const {
    std::vector<int> columns;
    for (const Expr argument : node.arguments()) {
      const auto known = static_cast<std::ptrdiff_t>(columns.size());
      for (const Slope& slope : of(argument)) columns.push_back(slope.column);
      std::inplace_merge(columns.begin(), columns.begin() + known, columns.end());
    }
    columns.erase(std::unique(columns.begin(), columns.end()), columns.end());

    std::vector<Slope> gradient;
    for (const int column : columns) {
      const auto slope_of = [this, column](Expr part) {
        const std::span<const Slope> slopes = of(part);
        const auto found = std::ranges::lower_bound(slopes, column, {}, &Slope::column);
        return found != slopes.end() && found->column == column ? found->value : zero_;
      };
      const Expr slope = chain_rule(node, slope_of, form_);
      if (!slope.is(0)) gradient.push_back({column, slope});
    }
    return gradient;
  }

  /// In time linear in the terms, where the chain rule would take all terms for each column.
  [[nodiscard]] std::vector<Slope> gradient_of_sum(Expr node) const {
    std::map<int, std::vector<Expr>> terms;
    for (const Expr term : node.arguments()) {
      for (const Slope& slope : of(term)) terms[slope.column].push_back(slope.value);
    }
    std::vector<Slope> gradient;
    for (const auto& [column, slopes] : terms) {
      if (const Expr total = sum(slopes); !total.is(0)) gradient.push_back({column, total});
    }
    return gradient;
  }

  SlopeForm form_;
  Expr zero_ = 0.0;
  ExprMap<std::vector<Slope>> gradients_;
};

}  // namespace

std::vector<Partial> jacobian(std::span<const Expr> functions, std::span<const Expr> variables, SlopeForm form) {
  const Gradients gradients(functions, variables, form);
  std::vector<Partial> partials;
  for (std::size_t row = 0; row < functions.size(); ++row) {
    for (const Slope& slope : gradients.of(functions[row])) {
      partials.push_back({static_cast<int>(row), slope.column, slope.value});
    }
  }
  return partials;
}

Expr derivative(Expr function, Expr variable) {
  const std::vector<Partial> partials = jacobian({&function, 1}, {&variable, 1});
  return partials.empty() ? Expr(0.0) : partials[0].slope;
}

bool is_linear_in(Expr function, Expr atom) {
  ExprSet dependent{atom};
  const auto depends = [&](Expr node) { return dependent.contains(node); };
  for (const Expr node : post_order({&function, 1}, is_atom)) {
    const auto count = is_atom(node) ? 0 : std::ranges::count_if(node.arguments(), depends);
    if (count == 0) continue;
    const Op op = node.op();
    const bool keeps_linear = op == Op::add || op == Op::subtract || op == Op::negate || op == Op::sum ||
                              (op == Op::multiply && count == 1) || (op == Op::divide && !depends(node[1])) ||
                              (op == Op::select && !depends(node[0]));
    if (!keeps_linear) return false;
    dependent.insert(node);
  }
  return true;
}

Expr directional_derivative(Expr function, const std::function<Expr(Expr)>& rate_of) {
  return directional_derivatives({&function, 1}, rate_of)[0];
}

std::vector<Expr> directional_derivatives(std::span<const Expr> functions, const std::function<Expr(Expr)>& rate_of) {
  ExprMap<Expr> rates;
  const auto is_leaf = [&](Expr node) {
    if (node.is_constant()) return true;
    const Expr rate = rate_of(node);
    if (rate.exists()) rates.emplace(node, rate);
    return rate.exists() || is_atom(node);
  };
  const auto slope_of = [&](Expr node) {
    const auto found = rates.find(node);
    return found == rates.end() ? Expr(0.0) : found->second;
  };
  for (const Expr node : post_order(functions, is_leaf)) {
    const bool changes = std::ranges::any_of(node.arguments(), [&](Expr x) { return !slope_of(x).is(0); });
    if (changes && !rates.contains(node)) rates.emplace(node, chain_rule(node, slope_of, SlopeForm::tight));
  }
  std::vector<Expr> slopes(functions.size());
  std::ranges::transform(functions, slopes.begin(), slope_of);
  return slopes;
}

Expr time_derivative(Expr function, const ExprTest& varies) {
  return directional_derivative(function, [&](Expr node) -> Expr {
    if (node.op() == Op::time) return 1.0;
    return node.op() == Op::der || (node.op() == Op::symbol && varies(node)) ? der(node) : Expr();
  });
}

}  // namespace settle
