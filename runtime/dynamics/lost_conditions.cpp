#include "runtime/dynamics/lost_conditions.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace settle {
namespace {

bool has_a_domain(Expr node) {
  const Op op = node.op();
  if (op == Op::power) return !node[1].is_constant() || node[1].value() != std::floor(node[1].value());
  return op == Op::sqrt || op == Op::log || op == Op::log10 || op == Op::asin || op == Op::acos ||
         op == Op::loop_result;
}

class LossFinder {
 public:
  explicit LossFinder(const EventStep& events) {
    for (const Switch& each : events.switches) now_of_.emplace(each.held, each.now);
  }

  /// Where the formula rests on a comparison that has no value.
  Expr loss_in(Expr formula) {
    for (const Expr node : post_order_by({&formula, 1}, [this](Expr each) { return parts_of(each); })) {
      if (!done_.insert(node).second || node.is_constant()) continue;
      const auto is_risky = [this](Expr part) { return risky_.contains(part); };
      const bool may_lack_value = has_a_domain(node) || std::ranges::any_of(arguments_of(node), is_risky);
      if (may_lack_value && !is_comparison(node.op())) risky_.insert(node);
      Expr loss = inherited_loss(node);
      if (may_lack_value && is_comparison(node.op())) loss = loss || !has_value(node[0]) || !has_value(node[1]);
      if (!loss.is(0)) losses_.emplace(node, loss);
    }
    return known_loss(formula);
  }

 private:
  static std::span<const Expr> arguments_of(Expr node) {
    if (is_atom(node) || node.is_constant() || node.op() == Op::loop_result) return {};
    return is_mark(node.op()) ? node.arguments().first(1) : node.arguments();
  }

  [[nodiscard]] std::span<const Expr> parts_of(Expr node) const {
    if (done_.contains(node)) return {};
    const auto held = now_of_.find(node);
    return held != now_of_.end() ? std::span(&held->second, 1) : arguments_of(node);
  }

  [[nodiscard]] Expr has_value(Expr side) const {
    return risky_.contains(side) ? side <= std::numeric_limits<double>::infinity() : Expr(1);
  }

  [[nodiscard]] Expr known_loss(Expr node) const {
    const auto found = losses_.find(node);
    return found == losses_.end() ? Expr(0) : found->second;
  }

  /// A branch that is not taken spoils nothing, nor does one side of `and` or `or` if the other decides.
  [[nodiscard]] Expr inherited_loss(Expr node) const {
    if (const auto held = now_of_.find(node); held != now_of_.end()) return known_loss(held->second);
    const std::span<const Expr> parts = arguments_of(node);
    if (std::ranges::none_of(parts, [this](Expr part) { return losses_.contains(part); })) return 0;
    const auto loss = [&](std::size_t k) { return known_loss(node[k]); };
    if (node.op() == Op::select) return loss(0) || select(node[0], loss(1), loss(2));
    if (node.op() == Op::logical_and || node.op() == Op::logical_or) {
      const auto is_open = [&](std::size_t k) {
        return loss(k) || (node.op() == Op::logical_and ? node[k] : !node[k]);
      };
      return (loss(0) && is_open(1)) || (loss(1) && is_open(0));
    }
    Expr any = 0;
    for (const Expr part : parts) any = any || known_loss(part);
    return any;
  }

  ExprMap<Expr> now_of_;
  ExprSet done_;
  ExprSet risky_;
  ExprMap<Expr> losses_;
};

}  // namespace

std::vector<Assertion> conditions_have_values(const DynamicSystem& dynamic) {
  std::vector<Assertion> requirements;
  const std::vector<Expr> sides = sides_of(dynamic.written.equations);
  if (!has_node(sides, has_a_domain) && dynamic.events.reinits.empty()) return requirements;
  LossFinder finder(dynamic.events);
  const std::string message = "a condition here has no value";
  const auto require = [&](Expr loss, int origin) {
    if (!loss.is(0)) requirements.push_back({!loss, message, origin});
  };
  for (const Equation& each : dynamic.written.equations) {
    require(finder.loss_in(each.left) || finder.loss_in(each.right), each.origin);
  }
  for (const Reinit& each : dynamic.events.reinits) require(finder.loss_in(each.condition), each.origin);
  return requirements;
}

}  // namespace settle
