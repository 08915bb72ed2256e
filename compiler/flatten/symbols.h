#pragma once
// The model's scalar variables and parameters, and which parameters have had to give up their value for its structure.
#include <deque>
#include <optional>

#include "compiler/flatten/flatten.h"
#include "compiler/flatten/instance.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/walk.h"

namespace settle::flattening {

struct Symbol {
  Component* component = nullptr;
  int element = 0;
  Expr known = {};  ///< the constant value, once it has been needed
  bool is_assigned_in_when = false;

  /// `pipe[2].q`, `G[1,2]`.
  [[nodiscard]] std::string name() const;
  [[nodiscard]] bool is_structural() const {
    return known.exists() && component->variability == Variability::parameter;
  }
};

class Symbols {
 public:
  explicit Symbols(const Overrides& overrides) : overrides_(overrides) {}

  /// The number of the first of the component's symbols, which follow one another.
  int first_of(Component& component);

  /// Another symbol like that of a variable. It must be replaced before the model is assembled.
  [[nodiscard]] Expr add_twin(Expr variable);

  [[nodiscard]] Symbol& operator[](int index) { return symbols_[index]; }
  [[nodiscard]] std::size_t size() const { return symbols_.size(); }

  /// Whether the graph had no symbols before these, so that no other model rests on their numbers.
  [[nodiscard]] bool are_alone_in_graph() const { return are_alone_in_graph_; }

  /// Forgets them all, for when their components are gone.
  void clear();

  /// Is it the symbol of something other than a parameter or a constant?
  [[nodiscard]] bool is_variable(Expr expr) const;

  /// Does it follow from parameters whose values are certain?
  [[nodiscard]] bool can_fix(Expr expr);

  /// Its value as a constant, for which the parameters in it become structural. Fails, calling it `what`, if it has
  /// none.
  [[nodiscard]] Expr fix(Expr expr, ast::Span span, std::string_view what);

  /// Of what `can_fix`: its value, while its parameters stay settable.
  [[nodiscard]] int value_for_now(Expr expr);
  /// Of the same: might exact arithmetic decide it otherwise than doubles do?
  [[nodiscard]] bool is_in_doubt(Expr expr);
  /// The first such that was fixed all the same.
  [[nodiscard]] std::optional<ast::Span> doubtful_decision() const { return doubtful_decision_; }
  /// What `--set` gives the parameter, or null.
  [[nodiscard]] const std::string* override_of(const Component& component, const std::string& name) const;

  /// A local for a new loop. Until that is closed, whatever depends on it is known only at run time.
  [[nodiscard]] Expr open_local();
  [[nodiscard]] Expr open_local(Expr made) { return *open_locals_.insert(made).first; }
  void close_local(Expr closed) { open_locals_.erase(closed); }

 private:
  bool follows_from_parameters(Expr expr);
  bool is_certain(const Symbol& symbol);
  void fix_symbol(Symbol& symbol);
  Expr value_in_place_of(Expr node);
  [[nodiscard]] const std::string* override_of(const Symbol& symbol) const;

  const Overrides& overrides_;
  bool are_alone_in_graph_ = !Graph::current().has_symbols();
  std::deque<Symbol> symbols_;
  ExprMap<bool> follows_;
  std::vector<const Symbol*> being_followed_;
  int local_count_ = 0;
  ExprSet open_locals_;
  Rewriter with_values_{[this](Expr node) { return value_in_place_of(node); }};
  std::optional<ast::Span> doubtful_decision_;
};

/// "[2,3]" for the element at `offset`, or nothing for a scalar.
[[nodiscard]] std::string subscript_text(const Sizes& sizes, std::size_t offset);

/// Fails for parameters of which each needs the next, and the last needs the first.
[[noreturn]] void fail_for_cycle(std::span<const Symbol* const> cycle);

}  // namespace settle::flattening
