#include "compiler/codegen/block_writer.h"

#include <algorithm>

#include "runtime/expression/graph.h"
#include "runtime/lower/hoisting.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// Naming one addition would cost the reader more than it saves the machine.
constexpr int cost_worth_a_name = 2;
constexpr int operations_of_a_long_line = 24;

bool has_several_results(Expr node) {
  return node.op() == Op::loop || node.op() == Op::foreign ||
         (node.op() == Op::call && definition_of(node).results.size() != 1);
}

std::string name_of_local(Expr local) {
  const std::string name = Graph::current().name_of_local(local.index());
  return name.empty() ? "carried" : name;
}

std::string head_of_for(const std::string& name, const Counter& counter) {
  const std::string step = counter.step == 1    ? concat("++", name)
                           : counter.step == -1 ? concat("--", name)
                                                : concat(name, " += ", number_literal(counter.step));
  return concat("for (int ", name, " = ", number_literal(counter.first), "; ", name,
                counter.step > 0 ? " <= " : " >= ", number_literal(counter.last), "; ", step, ")");
}

std::optional<Counter> int_counter_of(const WhileLoop& loop) {
  const std::optional<Counter> counter = counter_of(loop);
  const bool fits = counter && std::max({std::abs(counter->first), std::abs(counter->last), std::abs(counter->step)}) <=
                                   most_loop_passes / 2.0;
  return fits ? counter : std::nullopt;
}

}  // namespace

std::vector<std::string> result_members(const FunctionDefinition& definition) {
  Identifiers identifiers;
  std::vector<std::string> members;
  members.reserve(definition.result_names.size());
  for (const std::string& name : definition.result_names) members.push_back(identifiers.add(name));
  return members;
}

std::string c_wrapper_name(int entry) { return concat("c_function_", entry); }

BlockWriter::BlockWriter(FormulaPrinter printer, Identifiers identifiers, Namer namer, std::span<const Expr> roots)
    : printer_(std::move(printer)), identifiers_(std::move(identifiers)), namer_(std::move(namer)) {
  choose_constants(roots);
}

bool BlockWriter::is_leaf(Expr node) const {
  return node.is_constant() || node.arguments().empty() || printer_.has_name(node) || results_.contains(node);
}

/// Of a loop, only what it takes from outside.
std::span<const Expr> BlockWriter::parts_under(Expr node) {
  if (is_leaf(node)) return {};
  if (node.op() != Op::loop) return node.arguments();
  const auto [known, is_new] = loop_operands_.try_emplace(node);
  if (is_new) known->second = operands_of_loop(parts_of(node));
  return known->second;
}

void BlockWriter::choose_constants(std::span<const Expr> roots) {
  const std::vector<Expr> nodes = post_order_by(roots, [this](Expr node) { return parts_under(node); });
  ExprMap<int> uses;
  for (const Expr root : roots) ++uses[root];
  for (const Expr node : nodes) {
    const std::span<const Expr> parts = parts_under(node);
    // What stays the same in every pass is worked out before the loop.
    const std::size_t used_once = node.op() == Op::loop ? (node.arguments().size() - 1) / 3 : parts.size();
    for (std::size_t k = 0; k < parts.size(); ++k) uses[parts[k]] += k < used_once ? 1 : 2;
  }
  struct Size {
    int cost = 0;
    int operations = 0;
  };
  ExprMap<Size> sizes;
  for (const Expr node : nodes) {
    if (is_leaf(node) || has_several_results(node)) continue;
    Size size = node.op() == Op::loop_result ? Size()
                : node.op() == Op::call      ? Size{cost_worth_a_name, 1}
                                             : Size{cost_of(node.op()), 1};
    for (const Expr part : node.arguments()) {
      size.cost += sizes[part].cost;
      size.operations += sizes[part].operations;
    }
    const bool is_chosen = node.op() != Op::call && ((uses[node] > 1 && size.cost >= cost_worth_a_name) ||
                                                     size.operations >= operations_of_a_long_line);
    if (is_chosen) chosen_.insert(node);
    sizes[node] = is_chosen ? Size() : size;
  }
}

void BlockWriter::define_parts(Expr root, bool including_itself) {
  for (const Expr node : post_order_by({&root, 1}, [this](Expr each) { return parts_under(each); })) {
    if (is_leaf(node)) continue;
    if (node.op() == Op::loop_result && results_.contains(node[0])) {
      printer_.name(node, results_.at(node[0])[node[1].index()]);
    } else if (node.op() == Op::loop) {
      write_loop(node);
    } else if (has_several_results(node) || (chosen_.contains(node) && (including_itself || node != root))) {
      define(node);
    }
  }
}

void BlockWriter::define(Expr node) {
  const std::string name = identifiers_.add(namer_(node));
  if (node.op() == Op::foreign) {
    const ForeignFunction& function = function_of(node);
    const std::span<const Expr> arguments = node.arguments().subspan(1);
    text_ +=
        concat("const auto ", name, " = call_c<Real, ", function.result_count, ">({", c_wrapper_name(function.entry),
               "}", arguments.empty() ? "" : ", ", printer_.list(arguments), ");\n");
    for (int k = 0; k < function.result_count; ++k) results_[node].push_back(concat(name, "[", k, "]"));
  } else if (node.op() == Op::call) {
    text_ += concat("const auto ", name, " = ", printer_(node), ";\n");
    for (const std::string& member : result_members(definition_of(node)))
      results_[node].push_back(concat(name, ".", member));
  } else {
    text_ += concat("const Real ", name, " = ", printer_(node), ";\n");
    printer_.name(node, name);
  }
}

void BlockWriter::write_branches(std::span<const Expr> roots) {
  has_branches_ = true;
  const std::vector<Task> tasks =
      in_branches(roots, [this](Expr node) { return parts_under(node); }, [this](Expr node) { return is_leaf(node); });
  for (const Task& task : tasks) {
    if (task.is_branch()) write_branch(task);
  }
}

/// What a branch takes from outside may be needed after it too.
void BlockWriter::define_operands(const Task& branch) {
  ExprSet own;
  const std::function<void(const Task&)> visit = [&](const Task& task) {
    if (task.is_branch()) chosen_.insert(task.node);
    for (const Expr operand : task.is_branch() ? std::span(&task.node, 1) : parts_under(task.node)) {
      if (!own.contains(operand)) define_parts(operand, true);
    }
    if (!task.is_branch()) own.insert(task.node);
    std::ranges::for_each(task.within, visit);
  };
  visit(branch);
}

void BlockWriter::write_branch(const Task& branch) {
  define_operands(branch);
  for (const Expr node : branch.leaving) {
    const auto [entry, is_new] = declared_.try_emplace(node);
    if (!is_new) continue;
    const bool is_member = node.op() == Op::loop_result && node[0].op() == Op::call && has_several_results(node[0]);
    entry->second = identifiers_.add(is_member ? definition_of(node[0]).result_names[node[1].index()] : namer_(node));
    text_ += concat("Real ", entry->second, " = 0;\n");
  }
  const std::string condition = printer_(branch.node);
  const bool is_name = printer_.has_name(branch.node);
  text_ += concat("if (", branch_test, "<Real>(",
                  branch.side ? condition : concat("!", is_name ? condition : concat("(", condition, ")")), ")) {\n");
  for (const Task& task : branch.within) {
    if (task.is_branch()) {
      write_branch(task);
    } else if (const auto variable = declared_.find(task.node); variable != declared_.end()) {
      assign(variable->second, task.node);
      printer_.name(task.node, variable->second);
    }
  }
  text_ += "}\n";
}

void BlockWriter::write_loop(Expr node) {
  const WhileLoop loop = parts_of(node);
  const std::optional<Counter> counter = int_counter_of(loop);
  std::vector<std::string> variables;
  for (std::size_t k = 0; k < loop.locals.size(); ++k) {
    variables.push_back(identifiers_.add(name_of_local(loop.locals[k])));
    if (!counter || k != counter->local) text_ += concat("Real ", variables[k], " = ", printer_(loop.first[k]), ";\n");
  }
  if (counter) {
    std::string& index = variables[counter->local];
    text_ += concat(head_of_for(index, *counter), " {\n", loop_body(loop, variables, counter->local, ""), "}\n");
    index = concat("Real(", number_literal(counter->last + counter->step), ")");
  } else {
    const std::string passes = identifiers_.add("passes");
    text_ += concat("Passes<Real> ", passes, ";\n", loop_body(loop, variables, std::nullopt, passes), "}\n");
    for (const std::string& variable : variables) text_ += concat(passes, ".finish(", variable, ");\n");
  }
  results_.emplace(node, std::move(variables));
}

/// Of a `while` it includes the head, because its condition may need statements.
std::string BlockWriter::loop_body(const WhileLoop& loop, std::span<const std::string> variables,
                                   std::optional<std::size_t> counter, const std::string& passes) {
  FormulaPrinter printer = printer_;
  std::vector<std::size_t> changed;
  std::vector<Expr> roots;
  for (std::size_t k = 0; k < variables.size(); ++k) {
    printer.name(loop.locals[k], k == counter ? concat("Real(", variables[k], ")") : variables[k]);
    if (k == counter || loop.next[k] == loop.locals[k]) continue;
    changed.push_back(k);
    roots.push_back(loop.next[k]);
  }
  if (!counter) roots.push_back(loop.condition);
  BlockWriter body(std::move(printer), identifiers_, namer_, roots);
  if (!counter) {
    const std::string test = concat(passes, ".go_on(", body.formula(loop.condition), ")");
    body.text_ = body.text_.empty() ? concat("while (", test, ") {\n")
                                    : concat("while (true) {\n", body.text_, "if (!", test, ") break;\n");
  }
  if (has_branches_) body.write_branches(std::span(roots).first(changed.size()));
  // All take their next values at once, so one that a later formula reads waits until the end.
  std::string postponed;
  for (std::size_t position = 0; position < changed.size(); ++position) {
    const std::size_t k = changed[position];
    std::string value = body.formula(loop.next[k]);
    const std::span<const Expr> later = std::span(roots).first(changed.size()).subspan(position + 1);
    const bool waits = has_node(later, [&](Expr node) { return node == loop.locals[k]; });
    const bool is_settled = body.chosen_.contains(loop.next[k]) || loop.next[k].is_constant();
    if (waits && !is_settled) {
      const std::string next = body.identifiers_.add(concat("next_", variables[k]));
      body.text_ += concat("const Real ", next, " = ", std::exchange(value, next), ";\n");
    }
    (waits ? postponed : body.text_) += counter ? concat(variables[k], " = ", value, ";\n")
                                                : concat(passes, ".update(", variables[k], ", ", value, ");\n");
  }
  return body.text_ + postponed;
}

std::string BlockWriter::formula(Expr root) {
  define_parts(root, true);
  return printer_(root);
}

void BlockWriter::assign(const std::string& target, Expr root, std::string_view remark) {
  define_parts(root, false);
  text_ += concat(target, " = ", printer_(root), ";", remark.empty() ? "" : "  // ", remark, "\n");
  if (!is_leaf(root)) printer_.name(root, target);
}

}  // namespace settle
