#include "runtime/lower/step_writer.h"

#include <algorithm>

#include "runtime/expression/foreign.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/slice.h"
#include "runtime/lower/branches.h"
#include "runtime/lower/c_calls.h"

namespace settle {
namespace {

/// Operations, with those of the callees. Below this, expanding a call costs little and may simplify it.
constexpr std::size_t size_of_a_subroutine = 200;

class StepWriter {
 public:
  using Action = Body::Action;

  StepWriter(Subroutines& subroutines, int input_count)
      : subroutines_(subroutines), segment_{.input_count = input_count, .register_count = input_count} {}

  void add_input(Expr input, int number) { registers_.emplace(input, number); }
  /// From here on the symbol stands for the formula.
  void add_written(Expr symbol, Expr formula) { parts_.emplace(symbol, std::vector{formula}); }

  Segment write(std::span<const Expr> outputs, std::span<const Expr> roots) && {
    for (const Expr node : post_order(outputs, &Expr::is_constant)) {
      if (node.is_constant()) registers_.emplace(node, add_constant(node.value()));
      if (node.op() == Op::loop_result && node[0].op() == Op::call) used_results_[node[0]].push_back(node[1].index());
    }
    for (auto& [call, results] : used_results_) std::ranges::sort(results);
    add_all(roots);
    for (const Expr output : outputs) segment_.outputs.push_back(registers_.at(output));
    return std::move(segment_);
  }

 private:
  int take(std::size_t count = 1) { return std::exchange(segment_.register_count, segment_.register_count + count); }
  [[nodiscard]] int next_step() const { return static_cast<int>(segment_.steps.size()); }

  int add(Body::Step step) {
    segment_.steps.push_back(step);
    return step.result;
  }

  int add_constant(double value) {
    segment_.constants.push_back(value);
    return -static_cast<int>(segment_.constants.size());
  }

  std::span<const Expr> parts_of_node(Expr node) {
    if (node.op() == Op::symbol) return parts_.at(node);
    if (node.op() != Op::loop) return node.arguments();
    const auto [entry, is_new] = parts_.try_emplace(node);
    if (is_new) entry->second = operands_of_loop(parts_of(node));
    return entry->second;
  }

  void add_all(std::span<const Expr> roots) {
    const std::vector<Task> tasks = in_branches(
        roots, [this](Expr node) { return parts_of_node(node); },
        [this](Expr node) { return registers_.contains(node); });
    add_tasks(tasks);
  }

  void add_tasks(const std::vector<Task>& tasks) {
    for (const Task& task : tasks) {
      if (task.is_branch()) {
        add_branch(task);
      } else {
        const int result = add_steps_for(task.node);
        registers_.emplace(task.node, result);
        added_.push_back(task.node);
      }
    }
  }

  /// What a skipped branch leaves is zero, so that no answer depends on the case before.
  void add_branch(const Task& branch) {
    const int first = next_step();
    segment_.steps.resize(first + branch.leaving.size());
    int test = registers_.at(branch.node);
    test = add({Action::calculate, Op::logical_not, take(), test, test, test});
    if (branch.side) add({Action::calculate, Op::logical_not, test, test, test, test});
    const int passes = add({.action = Action::begin_loop, .result = take()});
    const int jump = next_step();
    add({.action = Action::leave_unless, .result = passes, .a = test});
    add_tasks(branch.within);
    segment_.steps[jump].b = next_step();
    const int zero = add_constant(0);
    for (std::size_t k = 0; k < branch.leaving.size(); ++k)
      segment_.steps[first + k] = {.action = Action::copy, .result = registers_.at(branch.leaving[k]), .a = zero};
  }

  int add_steps_for(Expr node) {
    const auto operand = [&](std::size_t k) { return registers_.at(node[k < node.arguments().size() ? k : 0]); };
    switch (node.op()) {
      case Op::symbol: return registers_.at(parts_.at(node)[0]);
      case Op::loop: return add_loop(parts_of(node));
      case Op::foreign: return add_c_call(node);
      case Op::call: return add_call(node);
      case Op::loop_result: {
        if (node[0].op() != Op::call) return operand(0) + node[1].index();
        const std::vector<int>& used = used_results_.at(node[0]);
        return operand(0) + static_cast<int>(std::ranges::lower_bound(used, node[1].index()) - used.begin());
      }
      case Op::sum: {
        int total = operand(0);
        for (std::size_t k = 1; k < node.arguments().size(); ++k) {
          total = add({Action::calculate, Op::add, take(), total, operand(k), total});
        }
        return total;
      }
      default: return add({Action::calculate, node.op(), take(), operand(0), operand(1), operand(2)});
    }
  }

  /// Gives the first of as many registers in a row.
  int add_copies(std::span<const Expr> values) {
    add_all(values);
    const int first = segment_.register_count;
    for (const Expr value : values) add({.action = Action::copy, .result = take(), .a = registers_.at(value)});
    return first;
  }

  int add_call(Expr call) {
    const Segment& callee = subroutines_.segment_for(call[0].index(), used_results_.at(call));
    segment_.calls.push_back({&callee, next_step()});
    for (int k = 0; k < callee.input_count; ++k)
      add({.action = Action::copy, .result = k, .a = registers_.at(arguments_of_call(call)[k])});
    add({.action = Action::copy});
    add({.action = Action::repeat});
    const int first = segment_.register_count;
    for (std::size_t k = 0; k < callee.outputs.size(); ++k) add({.action = Action::copy, .result = take()});
    return first;
  }

  int add_c_call(Expr call) {
    const ForeignFunction& function = function_of(call);
    const std::span<const Expr> arguments = call.arguments().subspan(1);
    const int first = add_copies(arguments);
    return add({Action::call_c, Op::foreign, take(function.result_count),
                number_of_c_call(function, subroutines_.c_calls()), first, static_cast<int>(arguments.size())});
  }

  int add_loop(const WhileLoop& loop) {
    const int first = add_copies(loop.first);
    const auto count = static_cast<int>(loop.locals.size());
    const std::size_t known_outside = added_.size();
    for (int k = 0; k < count; ++k) {
      registers_.emplace(loop.locals[k], first + k);
      added_.push_back(loop.locals[k]);
    }
    const int passes = add({.action = Action::begin_loop, .result = take()});
    const int top = next_step();
    const std::size_t known_at_top = added_.size();
    const int condition = add_copies({&loop.condition, 1});
    // The condition may have branches, whose work cannot be relied on.
    if (has_jump_from(top)) forget_after(known_at_top);
    const int test = next_step();
    add({.action = Action::leave_unless, .result = passes, .a = condition});
    const int next = add_copies(loop.next);
    for (int k = 0; k < count; ++k) add({Action::calculate, Op::select, first + k, condition, next + k, first + k});
    add({.action = Action::repeat, .b = top});
    segment_.steps[test].b = next_step();
    if (!counter_of(loop)) {
      for (int k = 0; k < count; ++k) add({.action = Action::finish, .result = first + k, .a = condition});
    }
    // What a pass worked out is of no use after the loop.
    forget_after(known_outside);
    return first;
  }

  [[nodiscard]] bool has_jump_from(int step) const {
    return std::ranges::count(std::span(segment_.steps).subspan(step), Action::leave_unless, &Body::Step::action) > 0;
  }

  void forget_after(std::size_t count) {
    for (; added_.size() > count; added_.pop_back()) registers_.erase(added_.back());
  }

  Subroutines& subroutines_;
  Segment segment_;
  ExprMap<int> registers_;
  ExprMap<std::vector<Expr>> parts_;        // of loops, and of the symbols that are written
  ExprMap<std::vector<int>> used_results_;  // of each call
  std::vector<Expr> added_;
};

}  // namespace

std::size_t Subroutines::size_of(int definition) {
  if (const auto known = sizes_.find(definition); known != sizes_.end()) return known->second;
  const Slice slice = slice_of(Graph::current().definition(definition).results);
  std::size_t size = slice.operation_count;
  for (const Expr node : slice.nodes) size += node.op() == Op::call ? size_of(node[0].index()) : 0;
  return sizes_[definition] = std::min(size, size_of_a_subroutine);
}

std::vector<Expr> Subroutines::with_small_calls_expanded(std::vector<Expr> formulas) {
  const auto is_large_call = [this](Expr node) {
    return node.op() == Op::call && size_of(node[0].index()) == size_of_a_subroutine;
  };
  Rewriter expand = !has_node(formulas, is_large_call) ? call_expander() : Rewriter(nullptr, [&](Expr node) {
    const bool is_small = node.op() == Op::loop_result && node[0].op() == Op::call && !is_large_call(node[0]);
    return is_small ? expansion_of(node[0])[node[1].index()] : node;
  });
  for (Expr& formula : formulas) formula = expand(formula);
  return formulas;
}

const Segment& Subroutines::segment_for(int definition, const std::vector<int>& results) {
  std::pair key{definition, results};
  if (const auto known = segments_.find(key); known != segments_.end()) return known->second;
  const FunctionDefinition& function = Graph::current().definition(definition);
  std::vector<Expr> formulas;
  formulas.reserve(results.size());
  for (const int result : results) formulas.push_back(function.results[result]);
  formulas = with_small_calls_expanded(without_dead_locals(formulas));
  StepWriter writer(*this, static_cast<int>(function.inputs.size()));
  for (int k = 0; k < std::ssize(function.inputs); ++k) writer.add_input(function.inputs[k], k);
  Segment segment = std::move(writer).write(formulas, formulas);
  return segments_.emplace(std::move(key), std::move(segment)).first->second;
}

Segment segment_of_lines(const FamilySource& source, std::span<const FamilySource::Line> lines, bool writes_arguments,
                         Subroutines& subroutines, Body& body) {
  std::vector<Expr> formulas;
  for (const FamilySource::Line& line : lines) formulas.push_back(line.formula);
  formulas = subroutines.with_small_calls_expanded(std::move(formulas));
  StepWriter writer(subroutines, body.register_count);
  std::vector<Expr> roots;
  ExprSet seen;
  for (std::size_t k = 0; k < lines.size(); ++k) {
    for (const Expr node : post_order({&formulas[k], 1}, [&](Expr each) { return seen.contains(each); })) {
      if (seen.insert(node).second && node.op() == Op::symbol)
        writer.add_input(node, body.reads.emplace_back(source.arguments[node.index()].number));
    }
    roots.push_back(formulas[k]);
    if (!writes_arguments) continue;
    body.writes.push_back(source.arguments[lines[k].target].number);
    if (const Expr target = symbol(lines[k].target); seen.insert(target).second) {
      writer.add_written(target, formulas[k]);
      roots.push_back(target);
    }
  }
  return std::move(writer).write(formulas, roots);
}

}  // namespace settle
