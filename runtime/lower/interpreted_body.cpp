#include "runtime/lower/interpreted_body.h"

#include <algorithm>

#include "runtime/expression/foreign.h"
#include "runtime/expression/function.h"
#include "runtime/expression/loop.h"

namespace settle {
namespace {

using Action = Body::Action;

class BodyBuilder {
 public:
  BodyBuilder(const FamilySource& source, int argument_count, std::vector<CEntry>& c_calls)
      : source_(source), c_calls_(c_calls), body_{.register_count = argument_count} {}

  Body build(std::span<const FamilySource::Line> lines, bool writes_arguments) && {
    Rewriter expand = call_expander();
    std::vector<Expr> formulas;
    for (const FamilySource::Line& line : lines) formulas.push_back(expand(line.formula));
    for (const Expr node : post_order(formulas, &Expr::is_constant)) {
      if (!node.is_constant()) continue;
      registers_.emplace(node, body_.register_count++);
      body_.constants.push_back(node.value());
    }
    for (std::size_t k = 0; k < lines.size(); ++k) {
      body_.outputs.push_back(register_for(formulas[k]));
      if (!writes_arguments) continue;
      registers_.emplace(symbol(lines[k].target), body_.outputs.back());
      body_.writes.push_back(source_.arguments[lines[k].target].number);
    }
    return std::move(body_);
  }

 private:
  int take(std::size_t count = 1) { return std::exchange(body_.register_count, body_.register_count + count); }

  int add(Body::Step step) {
    body_.steps.push_back(step);
    return step.result;
  }

  int register_for(Expr root) {
    const auto is_leaf = [&](Expr node) { return registers_.contains(node) || is_atom(node) || node.op() == Op::loop; };
    for (const Expr node : post_order({&root, 1}, is_leaf)) {
      if (registers_.contains(node)) continue;
      const int result = add_steps_for(node);
      registers_.emplace(node, result);
      added_.push_back(node);
    }
    return registers_.at(root);
  }

  int add_steps_for(Expr node) {
    const auto operand = [&](std::size_t k) { return registers_.at(node[k < node.arguments().size() ? k : 0]); };
    switch (node.op()) {
      case Op::symbol: return body_.reads.emplace_back(source_.arguments[node.index()].number);
      case Op::loop: return add_loop(parts_of(node));
      case Op::foreign: return add_c_call(node);
      case Op::loop_result: return operand(0) + node[1].index();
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
    std::vector<int> sources;
    for (const Expr value : values) sources.push_back(register_for(value));
    const int first = body_.register_count;
    for (const int source : sources) add({.action = Action::copy, .result = take(), .a = source});
    return first;
  }

  int add_c_call(Expr call) {
    const ForeignFunction& function = function_of(call);
    const std::span<const Expr> arguments = call.arguments().subspan(1);
    const int first = add_copies(arguments);
    return add({Action::call_c, Op::foreign, take(function.result_count), number_of_c_call(function, c_calls_), first,
                static_cast<int>(arguments.size())});
  }

  int add_loop(const WhileLoop& loop) {
    for (const Expr invariant : invariants_of(loop)) register_for(invariant);
    const int first = add_copies(loop.first);
    const auto count = static_cast<int>(loop.locals.size());
    const std::size_t known_outside = added_.size();
    for (int k = 0; k < count; ++k) {
      registers_.emplace(loop.locals[k], first + k);
      added_.push_back(loop.locals[k]);
    }
    const int passes = add({.action = Action::begin_loop, .result = take()});
    const auto top = static_cast<int>(body_.steps.size());
    const int condition = add_copies({&loop.condition, 1});
    const std::size_t test = body_.steps.size();
    add({.action = Action::leave_unless, .result = passes, .a = condition});
    const int next = add_copies(loop.next);
    for (int k = 0; k < count; ++k) add({Action::calculate, Op::select, first + k, condition, next + k, first + k});
    add({.action = Action::repeat, .b = top});
    body_.steps[test].b = static_cast<int>(body_.steps.size());
    for (int k = 0; k < count; ++k) add({.action = Action::finish, .result = first + k, .a = condition});
    // What a pass worked out is of no use after the loop.
    for (; added_.size() > known_outside; added_.pop_back()) registers_.erase(added_.back());
    return first;
  }

  const FamilySource& source_;
  std::vector<CEntry>& c_calls_;
  Body body_;
  ExprMap<int> registers_;
  std::vector<Expr> added_;
};

}  // namespace

int number_of_c_call(const ForeignFunction& function, std::vector<CEntry>& c_calls) {
  auto known = std::ranges::find(c_calls, function.entry, &CEntry::entry);
  if (known == c_calls.end())
    known = c_calls.insert(known, {function.entry, function.result_count, {.loaded = &function}});
  return static_cast<int>(known - c_calls.begin());
}

Body interpreted_body(const FamilySource& source, std::span<const FamilySource::Line> lines, bool writes_arguments,
                      int argument_count, std::vector<CEntry>& c_calls) {
  return lines.empty() ? Body() : BodyBuilder(source, argument_count, c_calls).build(lines, writes_arguments);
}

}  // namespace settle
