#include "compiler/flatten/connection_graph.h"

#include <algorithm>
#include <numeric>

#include "compiler/flatten/call.h"
#include "compiler/flatten/component.h"
#include "compiler/flatten/connections.h"
#include "compiler/flatten/lookup.h"
#include "compiler/flatten/reference.h"
#include "compiler/flatten/topology.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

/// Union-find.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t count) : leaders_(count) { std::iota(leaders_.begin(), leaders_.end(), 0); }

  std::size_t leader_of(std::size_t member) {
    while (leaders_[member] != member) member = leaders_[member] = leaders_[leaders_[member]];
    return member;
  }

  /// False if they were in one set already.
  bool unite(std::size_t a, std::size_t b) {
    a = leader_of(a);
    b = leader_of(b);
    leaders_[std::max(a, b)] = std::min(a, b);
    return a != b;
  }

 private:
  std::vector<std::size_t> leaders_;
};

bool shapes_graph(const ast::Clause& clause) {
  return is_connect(clause) || (clause.kind == ast::Clause::Kind::call && clause.left.path[0].name == "Connections");
}

/// A type such as `type Angle extends Real; function equalityConstraint ...` may lie anywhere on the way to Real.
ClassEntry* constraint_of_type(ClassEntry& type) {
  const ast::Class& definition = *type.definition;
  if (definition.form == ast::Class::Form::alias)
    return constraint_of_type(lookup_class(*type.enclosing, definition.base));
  if (!type.header) return nullptr;
  ClassEntry* own = own_member(type.header->scope, "equalityConstraint").entry;
  return own != nullptr ? own : constraint_of_type(lookup_base(type.header->scope, definition.extends[0].base));
}

}  // namespace

bool is_graph_call(const ast::Expression& call, const Context& context) {
  const std::string& first = call.path[0].name;
  const bool is_so_named = call.path.size() == 1 ? first == "rooted" : call.path.size() == 2 && first == "Connections";
  return is_so_named && !try_lookup(*context.scope, first, call.global).member;
}

ClassEntry* ConnectionGraph::constraint_of(Component& component) {
  const ResolvedClass& type = *component.type;
  if (const auto known = constraints_.find(&type); known != constraints_.end()) return known->second;
  ClassEntry* constraint = type.is_primitive()
                               ? constraint_of_type(lookup_class(*component.type_scope, component.declaration->type))
                               : find_member(element_of(component, 0).scope, "equalityConstraint").entry;
  return constraints_[&type] = constraint;
}

std::optional<std::size_t> ConnectionGraph::node_around(Expr variable, ast::Span span) {
  if (!world_.symbols.is_variable(variable)) return std::nullopt;
  const Symbol& symbol = world_.symbols[variable.index()];
  Component& component = *symbol.component;
  Instance* record = nullptr;
  for (Instance* around = component.owner;
       around->component != nullptr && around->scope.definition().restriction == ast::Restriction::record;
       around = around->component->owner) {
    if (constraint_of(*around->component) != nullptr) record = around;
  }
  ClassEntry* constraint = constraint_of(record != nullptr ? *record->component : component);
  if (constraint == nullptr) return std::nullopt;
  const auto number_of = [&](const void* holder, int position, const auto& make_node) {
    const auto [found, is_new] = numbers_.try_emplace({holder, position}, nodes_.size());
    if (is_new) nodes_.push_back(make_node());
    return found->second;
  };
  if (record != nullptr) {
    return number_of(record, 0, [&] {
      return Node{record_of(*record), record->prefix.substr(0, record->prefix.size() - 1), constraint, span};
    });
  }
  // The sizes of the type lie within one node, and the component's own make an array of nodes.
  const std::size_t rank = component.dimensions.size() - component.type->dimensions.size();
  const Sizes outer(component.sizes.begin(), component.sizes.begin() + static_cast<long>(rank));
  const int position = symbol.element / static_cast<int>(element_count(component) / count_of(outer, span));
  return number_of(&component, position, [&] {
    return Node{piece_of(whole_value(component), rank, position),
                component.flat_name() + subscript_text(outer, position), constraint, span};
  });
}

/// Nothing if it lies in a conditional component that is absent.
std::optional<std::size_t> ConnectionGraph::named_node(const ast::Expression& reference, const Context& context) {
  std::vector<Expr> scalars;
  if (reference.kind == ast::Expression::Kind::reference) {
    const std::vector<Component*> route = route_of(reference, context);
    if (!route.empty() && !is_present(*route.back())) return std::nullopt;
    scalars = scalars_of(evaluate(reference, context));
  }
  const auto variable = std::ranges::find_if(scalars, [&](Expr each) { return world_.symbols.is_variable(each); });
  const std::optional<std::size_t> node =
      variable == scalars.end() ? std::nullopt : node_around(*variable, reference.span);
  if (!node || scalars_of(nodes_[*node].value) != scalars)
    fail(reference.span, "this must be one variable or record whose type has a function 'equalityConstraint'");
  return node;
}

void ConnectionGraph::add_statement(const Call& call) {
  const Context& context = call.context;
  if (call.name() == "branch") {
    const auto ends = call.match({"A", "B"}, 2);
    const std::optional<std::size_t> a = named_node(*ends[0], context);
    const std::optional<std::size_t> b = named_node(*ends[1], context);
    if (a && b) branches_.push_back({*a, *b, call.span()});
  } else if (call.name() == "root") {
    if (const auto node = named_node(*call.match({"A"}, 1)[0], context)) nodes_[*node].is_root = true;
  } else if (call.name() == "potentialRoot") {
    const auto arguments = call.match({"A", "priority"}, 1);
    const int priority = arguments[1] != nullptr ? evaluate_whole_number(*arguments[1], context, "a priority") : 0;
    if (const auto node = named_node(*arguments[0], context))
      nodes_[*node].priority = std::min(priority, nodes_[*node].priority.value_or(priority));
  } else {
    fail_unknown(call.span(), concat("there is no equation Connections.", call.name(), "()"), call.name(),
                 {"branch", "root", "potentialRoot"});
  }
}

void ConnectionGraph::add_connection(const ast::Clause& clause, const Context& context) {
  if (!side_of(clause.left, context).has_value() || !side_of(clause.right, context).has_value()) return;
  const Value left = evaluate(clause.left, context);
  zip_scalars(left, evaluate(clause.right, context), clause.span, [&](Kind, Expr first, Expr second) {
    const std::optional<std::size_t> a = node_around(first, clause.left.span);
    const std::optional<std::size_t> b = node_around(second, clause.right.span);
    if (a && b) connections_.push_back({*a, *b, clause.span});
  });
}

/// A part of the graph that has no definite root takes its best potential one.
void ConnectionGraph::choose_roots() {
  DisjointSets parts(nodes_.size());
  for (const Edge& edge : branches_) parts.unite(edge.a, edge.b);
  for (const Edge& edge : connections_) parts.unite(edge.a, edge.b);
  const auto rank_of = [](const Node& node) { return std::tuple(!node.is_root, !node.priority, node.priority); };
  std::map<std::size_t, Node*> best;
  for (std::size_t k = 0; k < nodes_.size(); ++k) {
    Node*& candidate = best[parts.leader_of(k)];
    if (candidate == nullptr || rank_of(nodes_[k]) < rank_of(*candidate)) candidate = &nodes_[k];
  }
  for (const auto& [part, node] : best) {
    if (!node->is_root && !node->priority) {
      fail(node->first_use, concat("nothing that ", in_quotes(node->name), " is connected to is a root"),
           "the network needs a component with Connections.root() or Connections.potentialRoot(), such as a source");
    }
    node->is_root = true;
  }
}

/// Kruskal's algorithm, with the roots joined from the start so that no tree gets two.
void ConnectionGraph::cut_into_trees() {
  DisjointSets trees(nodes_.size() + 1);
  for (std::size_t k = 0; k < nodes_.size(); ++k) {
    if (nodes_[k].is_root) trees.unite(k, nodes_.size());
  }
  for (const Edge& edge : branches_) {
    if (trees.unite(edge.a, edge.b)) continue;
    fail(edge.span, concat("the branch from ", in_quotes(nodes_[edge.a].name), " to ", in_quotes(nodes_[edge.b].name),
                           " closes a loop or joins two roots, and no connection there can be cut"));
  }
  std::vector<Edge> tree = branches_;
  DisjointSets connection_sets(nodes_.size());
  for (const Edge& edge : connections_) {
    if (!connection_sets.unite(edge.a, edge.b)) continue;
    if (trees.unite(edge.a, edge.b)) {
      kept_.emplace(std::min(edge.a, edge.b), std::max(edge.a, edge.b));
      tree.push_back(edge);
    } else {
      cuts_.push_back(edge);
    }
  }
  measure_depths(tree);
}

void ConnectionGraph::measure_depths(std::span<const Edge> tree) {
  std::vector<std::vector<std::size_t>> neighbours(nodes_.size());
  for (const Edge& edge : tree) {
    neighbours[edge.a].push_back(edge.b);
    neighbours[edge.b].push_back(edge.a);
  }
  std::vector<std::size_t> open;
  for (std::size_t k = 0; k < nodes_.size(); ++k) {
    if (!nodes_[k].is_root) continue;
    nodes_[k].depth = 0;
    open.push_back(k);
  }
  while (!open.empty()) {
    const std::size_t node = open.back();
    open.pop_back();
    for (const std::size_t next : neighbours[node]) {
      if (nodes_[next].depth >= 0) continue;
      nodes_[next].depth = nodes_[node].depth + 1;
      open.push_back(next);
    }
  }
}

void ConnectionGraph::build(ast::Span span) {
  if (fault_) throw Fault(*fault_);
  if (is_built_) return;
  if (is_started_) fail(span, "the connections must not depend on the choice of roots");
  if (!world_.has_all_instances) unsupported(span, "Connections.isRoot() and rooted() in parameters and sizes");
  is_started_ = true;
  try {
    for_each_topological(world_, shapes_graph, [&](const ast::Clause& clause, const Context& context) {
      if (is_connect(clause)) {
        add_connection(clause, context);
      } else if (is_graph_call(clause.left, context)) {
        add_statement({clause.left, context});
      }
    });
    choose_roots();
    cut_into_trees();
  } catch (const Fault& fault) {
    fault_ = fault;
    throw;
  }
  is_built_ = true;
}

bool ConnectionGraph::is_cut_between(Expr a, Expr b, ast::Span span) {
  const std::optional<std::size_t> first = node_around(a, span);
  const std::optional<std::size_t> second = first ? node_around(b, span) : std::nullopt;
  if (!first || !second) return false;
  build(span);
  return !kept_.contains({std::min(*first, *second), std::max(*first, *second)});
}

Value ConnectionGraph::answer(const Call& call) {
  if (call.name() != "isRoot" && call.name() != "rooted") {
    fail(call.span(), concat("Connections.", call.name(), "() has no value"),
         "branch(), root() and potentialRoot() stand among the equations, and hold at all times");
  }
  if (call.context.in_function) fail(call.span(), concat("a function cannot use ", call.name(), "()"));
  const ast::Expression& argument = *call.match({"A"}, 1)[0];
  build(call.span());
  const std::optional<std::size_t> node = named_node(argument, call.context);
  if (!node || call.name() == "isRoot") return scalar_value({Kind::boolean}, node && nodes_[*node].is_root ? 1 : 0);
  if (std::ranges::count(branches_, *node, &Edge::a) != 1)
    fail(argument.span, "rooted() needs the first argument of exactly one Connections.branch()");
  const Edge& branch = *std::ranges::find(branches_, *node, &Edge::a);
  return scalar_value({Kind::boolean}, nodes_[branch.a].depth < nodes_[branch.b].depth ? 1 : 0);
}

std::vector<Equation> ConnectionGraph::equations() {
  const Context context{.scope = &world_.top->scope, .effects = &world_.equation_effects};
  std::vector<Equation> result;
  for (const auto& [a, b, span] : cuts_) {
    ClassEntry& constraint = *nodes_[a].constraint;
    Arguments arguments(inputs_of(package_of(constraint), ast::Restriction::function).size());
    if (arguments.size() != 2) fail(constraint.definition->name_span, "'equalityConstraint' must have two inputs");
    arguments[0] = Argument{nodes_[a].value, span};
    arguments[1] = Argument{nodes_[b].value, span};
    const Value residues = call_by_values(constraint, std::move(arguments), context, span);
    require_numeric(residues, span);
    for (const Expr residue : scalars_of(residues)) result.push_back({residue, 0, world_.origin_of(span)});
  }
  return result;
}

}  // namespace settle::flattening
