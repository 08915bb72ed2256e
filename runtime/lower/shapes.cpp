#include "runtime/lower/shapes.h"

#include <algorithm>

namespace settle {
namespace {

constexpr int unseen = -1;

/// These are part of the shape, and no values: the number of a function, or of a result.
bool is_structure(Expr node, std::size_t argument) {
  const Op op = node.op();
  return op == Op::loop_result ? argument == 1 : (op == Op::foreign || op == Op::call) && argument == 0;
}

int& mark_in(std::vector<int>& marks, std::size_t index) {
  if (index >= marks.size()) marks.resize(index + 1, unseen);
  return marks[index];
}

}  // namespace

bool is_long_sum(Expr node, const SlotTable& slots) {
  if (node.op() != Op::sum) return false;
  return slots.has_own_slot(node) || !has_node({&node, 1}, [](Expr part) { return part.op() == Op::local; });
}

std::size_t Shapes::KeyHash::operator()(const std::vector<int>& key) const {
  std::size_t hash = 0;
  for (const int word : key) hash = (hash ^ static_cast<unsigned>(word)) * 0x9e3779b97f4a7c15ULL + (hash >> 32U);
  return hash;
}

int Shapes::argument_for(Slot slot, Expr example) {
  int& argument = mark_in(argument_by_slot_, slot);
  if (argument == unseen) {
    argument = static_cast<int>(entries_.size());
    entries_.push_back(slot);
    examples_.push_back(example);
  }
  return argument;
}

/// Each use is an argument of its own, or literals that are equal by chance would make another shape.
int Shapes::literal_argument(Expr literal) {
  const auto [entry, is_new] = literal_numbers_.try_emplace(literal, static_cast<int>(literals_.size()));
  if (is_new) literals_.push_back(literal);
  entries_.push_back(~entry->second);
  examples_.emplace_back();
  return static_cast<int>(entries_.size()) - 1;
}

/// Adds to the key, for each node in post-order: its operation, then its argument's number if it is a leaf, or else how
/// many operands it has and their positions. Gives the root's position.
int Shapes::encode(Expr root) {
  struct Visit {
    Expr node;
    std::size_t next;
  };
  thread_local std::vector<Visit> path;
  thread_local std::vector<int> operands;
  const auto add_node = [&](Expr node, Op op, int number) {
    key_.insert(key_.end(), {static_cast<int>(op), number});
    operands.push_back(static_cast<int>(nodes_.size()));
    nodes_.push_back(node);
  };
  const auto enter = [&](Expr marked) {
    const Expr node = unmarked(marked);
    if (node.is_constant()) return add_node(node, Op::symbol, literal_argument(node));
    if (const int known = mark_in(position_by_id_, node.id()); known != unseen) return operands.push_back(known);
    if (is_atom(node)) return add_node(node, Op::symbol, argument_for(slots_.slot_of(node), node));
    if (is_long_sum(node, slots_)) return add_node(node, Op::symbol, argument_for(slots_.own_slot(node), {}));
    path.push_back({node, 0});
  };

  for (enter(root); !path.empty();) {
    const auto [node, next] = path.back();
    const std::size_t arity = node.arguments().size();
    if (next < arity) {
      ++path.back().next;
      is_structure(node, next) ? add_node(node[next], Op::constant, node[next].index()) : enter(node[next]);
      continue;
    }
    path.pop_back();
    position_by_id_[node.id()] = static_cast<int>(nodes_.size());
    add_node(node, node.op(), static_cast<int>(arity));
    const auto first = operands.end() - 1 - static_cast<std::ptrdiff_t>(arity);
    key_.insert(key_.end(), first, operands.end() - 1);
    operands.erase(first, operands.end() - 1);
  }
  const int position = operands.back();
  operands.pop_back();
  return position;
}

/// The expression at each position of the key.
std::vector<Expr> Shapes::decode() const {
  std::vector<Expr> formulas;
  std::vector<Expr> operands;
  for (auto word = key_.begin(); formulas.size() < nodes_.size();) {
    const auto op = static_cast<Op>(*word++);
    const int number = *word++;
    if (op == Op::symbol || op == Op::constant || op == Op::local) {
      formulas.push_back(op == Op::symbol ? symbol(number) : nodes_[formulas.size()]);
      continue;
    }
    operands.clear();
    for (int k = 0; k < number; ++k) operands.push_back(formulas[*word++]);
    formulas.push_back(apply(op, operands));
  }
  return formulas;
}

ShapeInstance Shapes::add(std::span<const Statement* const> statements, Form form) {
  key_.clear();
  nodes_.clear();
  entries_.clear();
  examples_.clear();
  thread_local std::vector<int> lines;
  lines.clear();
  for (const Statement* statement : statements) {
    const int target = argument_for(statement->target, statement->subject);
    const int size = statement->size == no_slot ? -1 : argument_for(statement->size, {});
    lines.insert(lines.end(),
                 {encode(statement->formula), target, size, statement->origin, static_cast<int>(statement->purpose)});
  }
  key_.insert(key_.end(), lines.begin(), lines.end());
  key_.push_back(static_cast<int>(form));

  const auto [entry, is_new] = numbers_.try_emplace(key_, count());
  if (is_new) {
    Shape& shape = shapes_.emplace_back(Shape{.form = form});
    for (const Expr example : examples_) shape.arguments.push_back({example});
    const std::vector<Expr> formulas = decode();
    const int* line = lines.data();
    for (const Statement* statement : statements) {
      shape.lines.push_back({*statement, formulas[line[0]], line[1], line[2]});
      shape.arguments[line[1]].is_written = true;
      if (line[2] >= 0) shape.arguments[line[2]].is_written = true;
      line += lines.size() / statements.size();
    }
  }
  for (const Expr node : nodes_) mark_in(position_by_id_, node.id()) = unseen;
  for (const int slot : entries_) {
    if (slot >= 0) argument_by_slot_[slot] = unseen;
  }
  return add_instance(entry->second);
}

ShapeInstance Shapes::add_sum(Slot target, Slot size, std::span<const SignedSlot> terms) {
  entries_.assign(1, target);
  if (size != no_slot) entries_.push_back(size);
  const std::size_t written_count = entries_.size();
  std::ranges::copy_if(terms, std::back_inserter(entries_), [](SignedSlot term) { return term >= 0; });
  const auto added_count = static_cast<int>(entries_.size() - written_count);
  for (const SignedSlot term : terms) {
    if (term < 0) entries_.push_back(~term);
  }
  key_ = {-static_cast<int>(written_count), added_count, static_cast<int>(terms.size())};
  const auto [entry, is_new] = numbers_.try_emplace(key_, count());
  if (is_new) {
    Shape& shape = shapes_.emplace_back(Shape{.arguments = std::vector<Shape::Argument>(entries_.size()),
                                              .kind = size == no_slot ? Family::Kind::sum : Family::Kind::balance,
                                              .added_count = added_count});
    for (std::size_t k = 0; k < written_count; ++k) shape.arguments[k].is_written = true;
  }
  return add_instance(entry->second);
}

ShapeInstance Shapes::add_instance(int number) {
  Shape& shape = shapes_[number];
  for (std::size_t k = 0; k < entries_.size(); ++k) {
    Shape::Argument& argument = shape.arguments[k];
    argument.is_fixed = argument.is_fixed && !argument.is_written && (entries_[k] < 0 || slots_.is_fixed(entries_[k]));
  }
  shape.instances.insert(shape.instances.end(), entries_.begin(), entries_.end());
  return {number, static_cast<int>(shape.instance_count()) - 1};
}

}  // namespace settle
