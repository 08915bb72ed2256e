#include "runtime/expression/tape.h"

#include <algorithm>
#include <limits>

#include "runtime/expression/foreign.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/loop.h"
#include "runtime/expression/walk.h"
#include "runtime/number/decimal.h"

namespace settle {

/// A `while`, or a call of C code.
struct TapeLoop {
  Tape body;                   ///< from the locals and the invariants to the condition and the next values
  std::vector<int> arguments;  ///< the slots of the first values and the invariants
  int first_result = 0;        ///< the results' slots are consecutive
  int result_count = 0;
  const ForeignFunction* function = nullptr;
};

class TapeBuilder {
 public:
  TapeBuilder(Tape& tape, std::span<const Expr> inputs, std::span<const Expr> outputs) : tape_(tape) {
    tape.input_count_ = static_cast<int>(inputs.size());
    for (const Expr input : inputs) entries_.emplace(input, Entry{tape.slot_count_++, true});
    std::vector<Expr> order = order_of(outputs);
    std::vector<Expr> expanded;
    if (has_call(order)) {
      expanded = without_calls(inputs, outputs);
      outputs = expanded;
      order = order_of(outputs);
    }
    entries_.reserve(entries_.size() + order.size());
    place_leaves(order);
    std::vector<Expr> varying;
    for (const Expr node : order) {
      if (entries_.contains(node)) continue;
      const bool varies = std::ranges::any_of(operands_of(node), [&](Expr x) { return entries_.at(x).varies; });
      if (varies) varying.push_back(node);
      const int slot = varies ? -1 : emit(node);
      entries_.emplace(node, Entry{slot, varies});
    }
    tape.first_varying_ = static_cast<int>(tape.instructions_.size());
    for (const Expr node : varying) entries_.at(node).slot = emit(node);
    place_outputs(outputs);
  }

 private:
  struct Entry {
    int slot;
    bool varies;
  };

  std::vector<Expr> order_of(std::span<const Expr> outputs) {
    return post_order_by(outputs, [this](Expr node) { return operands_of(node); });
  }

  static bool has_call(const std::vector<Expr>& order) {
    return std::ranges::any_of(order, [](Expr node) {
      return node.op() == Op::call || (node.op() == Op::loop && !find_all({&node, 1}, Op::call).empty());
    });
  }

  /// An input that is a formula gets a stand-in first, or else expansion might simplify it away.
  std::vector<Expr> without_calls(std::span<const Expr> inputs, std::span<const Expr> outputs) {
    Graph& graph = Graph::current();
    ExprMap<Expr> stand_ins;
    for (const Expr input : inputs) {
      if (is_atom(input) || input.arguments().empty()) continue;
      const Expr stand_in =
          graph.memoized("stand-in", {&input, 1}, [&] { return std::vector{graph.new_local("")}; })[0];
      stand_ins.emplace(input, stand_in);
      entries_.emplace(stand_in, entries_.at(input));
    }
    Rewriter hide_inputs = substitution(stand_ins);
    Rewriter expand = call_expander();
    std::vector<Expr> expanded;
    expanded.reserve(outputs.size());
    for (const Expr output : outputs) expanded.push_back(expand(stand_ins.empty() ? output : hide_inputs(output)));
    return expanded;
  }

  std::span<const Expr> operands_of(Expr node) {
    const auto known = entries_.find(node);
    const bool is_input = known != entries_.end() && known->second.slot >= 0 && known->second.slot < tape_.input_count_;
    if (is_input || is_atom(node) || node.op() == Op::enclosed) return {};
    if (is_mark(node.op()) || node.op() == Op::loop_result) return node.arguments().first(1);
    if (node.op() != Op::loop) return node.arguments();
    const auto [entry, is_new] = loop_arguments_.try_emplace(node);
    if (is_new) entry->second = operands_of_loop(parts_of(node));
    return entry->second;
  }

  void place_leaves(const std::vector<Expr>& order) {
    for (const Expr node : order) {
      if ((!is_atom(node) && node.op() != Op::local) || entries_.contains(node)) continue;
      tape_.givens_.push_back(node);
      entries_.emplace(node, Entry{tape_.slot_count_++, false});
    }
    for (const Expr node : order) {
      if ((node.op() != Op::constant && node.op() != Op::enclosed) || entries_.contains(node)) continue;
      const auto [low, high] =
          node.op() == Op::constant ? enclose_decimal(node.value()) : std::pair(node[1].value(), node[2].value());
      tape_.constants_.push_back({tape_.slot_count_, node.value(), low, high});
      entries_.emplace(node, Entry{tape_.slot_count_++, false});
    }
  }

  void place_outputs(std::span<const Expr> outputs) {
    const int first_result = tape_.slot_count_ - static_cast<int>(tape_.instructions_.size());
    int end = tape_.first_varying_;
    for (const Expr output : outputs) {
      tape_.outputs_.push_back(slot_of(output));
      end = std::max(end, slot_of(output) - first_result + 1);
      tape_.output_ends_.push_back(end);
    }
  }

  int slot_of(Expr node) const { return entries_.at(node).slot; }

  int emit(Op op, int a, int b, int c) {
    tape_.instructions_.push_back({op, tape_.slot_count_, a, b, c});
    return tape_.slot_count_++;
  }

  int emit(Expr node) {
    if (is_mark(node.op())) return slot_of(node[0]);
    if (node.op() == Op::loop) return emit_loop(node);
    if (node.op() == Op::foreign) return emit_call(node);
    if (node.op() == Op::loop_result) return slot_of(node[0]) + static_cast<int>(node[1].value());
    if (node.op() == Op::sum) return emit_sum(node.arguments());
    const auto argument = [&](std::size_t k) { return slot_of(node[k < node.arguments().size() ? k : 0]); };
    return emit(node.op(), argument(0), argument(1), argument(2));
  }

  /// By halves, so that the rounding error grows with the logarithm of the count.
  int emit_sum(std::span<const Expr> terms) {
    if (terms.size() == 1) return slot_of(terms[0]);
    const int left = emit_sum(terms.first(terms.size() / 2));
    const int right = emit_sum(terms.subspan(terms.size() / 2));
    return emit(Op::add, left, right, left);
  }

  int emit_loop(Expr node) {
    const WhileLoop parts = parts_of(node);
    const std::span<const Expr> arguments = operands_of(node);
    std::vector<Expr> inputs = parts.locals;
    for (const Expr invariant : arguments.subspan(parts.locals.size())) inputs.push_back(invariant);
    std::vector<Expr> outputs{parts.condition};
    outputs.insert(outputs.end(), parts.next.begin(), parts.next.end());

    return emit_results({.body = Tape(inputs, outputs), .result_count = static_cast<int>(parts.locals.size())},
                        arguments);
  }

  int emit_call(Expr node) {
    const ForeignFunction& function = function_of(node);
    return emit_results({.result_count = function.result_count, .function = &function}, node.arguments());
  }

  int emit_results(TapeLoop loop, std::span<const Expr> arguments) {
    loop.first_result = tape_.slot_count_;
    for (const Expr argument : arguments) loop.arguments.push_back(slot_of(argument));
    const int first = loop.arguments.front();
    for (int k = 0; k < loop.result_count; ++k) emit(Op::loop_result, first, first, first);
    tape_.loops_.push_back(std::make_shared<const TapeLoop>(std::move(loop)));
    return tape_.loops_.back()->first_result;
  }

  Tape& tape_;
  ExprMap<Entry> entries_;
  ExprMap<std::vector<Expr>> loop_arguments_;
};

Tape::Tape(std::span<const Expr> inputs, std::span<const Expr> outputs) {
  [[maybe_unused]] const TapeBuilder builder(*this, inputs, outputs);
}

void Tape::load(const Point& point, std::vector<double>& slots) const {
  for (std::size_t k = 0; k < givens_.size(); ++k) slots[input_count_ + k] = point[givens_[k]];
  run_fixed(slots);
}

double Tape::run_loop(const Instruction& step, double* slots) const {
  // A loop's first instruction writes all of its results.
  const auto found = std::ranges::lower_bound(loops_, step.result, {}, &TapeLoop::first_result);
  if (found == loops_.end() || (*found)->first_result != step.result) return slots[step.result];
  const TapeLoop& loop = **found;
  double* const results = slots + loop.first_result;

  std::vector<double> inner =
      loop.function ? std::vector<double>(loop.arguments.size()) : loop.body.make_slots<double>();
  for (std::size_t k = 0; k < loop.arguments.size(); ++k) inner[k] = slots[loop.arguments[k]];
  if (loop.function != nullptr) {
    run_foreign(*loop.function, std::span(inner).subspan(1), results);
    return results[0];
  }
  loop.body.run_fixed(inner);
  std::copy_n(inner.begin(), loop.result_count, results);
  for (int pass = 0; pass <= most_loop_passes; ++pass) {
    loop.body.run(inner);
    if (inner[loop.body.outputs()[0]] == 0) return results[0];
    for (int k = 0; k < loop.result_count; ++k) results[k] = inner[loop.body.outputs()[k + 1]];
    std::copy_n(results, loop.result_count, inner.begin());
  }
  std::fill_n(results, loop.result_count, std::numeric_limits<double>::quiet_NaN());
  return results[0];
}

std::vector<double> evaluate(std::span<const Expr> expressions, const Point& point) {
  const Tape tape({}, expressions);
  std::vector<double> slots = tape.make_slots<double>();
  tape.load(point, slots);
  std::vector<double> values;
  values.reserve(expressions.size());
  for (const int slot : tape.outputs()) values.push_back(slots[slot]);
  return values;
}

double evaluate(Expr expression, const Point& point) {
  if (expression.is_constant()) return expression.value();
  return is_atom(expression) ? point[expression] : evaluate({&expression, 1}, point)[0];
}

}  // namespace settle
