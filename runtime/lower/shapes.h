#pragma once
// What statements have in common once their atoms and literals are taken out. All symbolic work is then done once for
// each shape, however many instances it has.
#include <span>
#include <unordered_map>
#include <vector>

#include "runtime/lower/slot_table.h"
#include "runtime/lower/statement.h"

namespace settle {

/// Statements that run together for one instance, in terms of arguments: `symbol(k)` is argument k.
struct Shape {
  struct Line {
    Statement example;  ///< from the first instance
    Expr formula;
    int target = 0;
    int size = -1;  ///< the argument for `Statement::size`
  };

  struct Argument {
    Expr example;  ///< the atom that the first instance has there, if any
    bool is_written = false;
    bool is_fixed = true;     ///< in every instance it is a parameter or a literal
    bool has_slopes = false;  ///< some instance needs slopes by it, or of it if it is written
  };

  Form form = Form::plan;
  bool is_generated = false;
  std::vector<Line> lines;
  std::vector<Argument> arguments;
  /// For each instance, each argument's slot, or ~k for literal number k.
  std::vector<int> instances;

  // A sum has no lines.
  Family::Kind kind = Family::Kind::formulas;
  int added_count = 0;

  [[nodiscard]] std::size_t instance_count() const { return instances.size() / arguments.size(); }
  [[nodiscard]] std::span<const int> instance(std::size_t number) const {
    return std::span(instances).subspan(number * arguments.size(), arguments.size());
  }
};

struct ShapeInstance {
  int shape = 0;
  int number = 0;
};

class Shapes {
 public:
  explicit Shapes(SlotTable& slots) : slots_(slots) {}

  /// A long sum must have a slot of its own by now, which stands for it.
  ShapeInstance add(std::span<const Statement* const> statements, Form form);
  ShapeInstance add_sum(Slot target, Slot size, std::span<const SignedSlot> terms);

  [[nodiscard]] Shape& operator[](int number) { return shapes_[number]; }
  [[nodiscard]] int count() const { return static_cast<int>(shapes_.size()); }
  [[nodiscard]] Expr literal(int entry) const { return literals_[~entry]; }

 private:
  struct KeyHash {
    std::size_t operator()(const std::vector<int>& key) const;
  };

  int argument_for(Slot slot, Expr example);
  int literal_argument(Expr literal);
  int encode(Expr root);
  [[nodiscard]] std::vector<Expr> decode() const;
  ShapeInstance add_instance(int shape);

  SlotTable& slots_;
  std::vector<Shape> shapes_;
  std::unordered_map<std::vector<int>, int, KeyHash> numbers_;
  std::vector<Expr> literals_;
  ExprMap<int> literal_numbers_;

  // Of the instance at hand. Marks by node and by slot are taken back after it.
  std::vector<int> key_;
  std::vector<Expr> nodes_;  // one for each entry of the key
  std::vector<int> entries_;
  std::vector<Expr> examples_;
  std::vector<int> position_by_id_;
  std::vector<int> argument_by_slot_;
};

/// What a mark stands for when numbers are calculated.
[[nodiscard]] inline Expr unmarked(Expr node) {
  while (is_mark(node.op()) && !node.is_constant()) node = node[0];
  return node;
}

/// Is it a sum that is kept apart from its formula, so that no formula grows with the model's size?
[[nodiscard]] bool is_long_sum(Expr node, const SlotTable& slots);

}  // namespace settle
