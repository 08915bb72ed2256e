#include "compiler/flatten/symbols.h"

#include <algorithm>
#include <cmath>

#include "compiler/flatten/component.h"
#include "compiler/flatten/declarations.h"
#include "compiler/flatten/fault.h"
#include "runtime/expression/formulas.h"
#include "runtime/model/settings.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

bool is_range(const std::string& text) { return !text.starts_with('\'') && text.find(':') != std::string::npos; }

/// Of a formula without symbols.
bool has_sure_value(Expr expr) {
  if (expr.is_constant()) return true;
  return !has_node({&expr, 1}, [](Expr node) { return node.op() == Op::loop_result; }) && enclose(expr).is_point();
}

double parse_override(const Symbol& overridden, const std::string& text) {
  const ElementType type = overridden.component->type->type;
  FlatModel alone;
  alone.declarations.push_back(typed_declaration(type));
  alone.variables.emplace_back();
  const std::optional<double> value = parse_value(alone, symbol(0), text);
  if (!value) {
    throw UsageError(concat(in_quotes(overridden.name()), " shapes the model and is of type ", describe(type),
                            ", so it cannot be set to ", in_quotes(text)));
  }
  return *value;
}

}  // namespace

std::string subscript_text(const Sizes& sizes, std::size_t offset) {
  std::string text;
  for (const int subscript : subscripts_at(sizes, offset)) {
    text += text.empty() ? '[' : ',';
    text += std::to_string(subscript + 1);
  }
  return text.empty() ? text : text + ']';
}

std::string Symbol::name() const { return component->flat_name() + subscript_text(component->sizes, element); }

void fail_for_cycle(std::span<const Symbol* const> cycle) {
  constexpr std::size_t most_notes = 4;
  std::vector<std::string> names;
  for (const Symbol* link : cycle) names.push_back(in_quotes(link->name()));
  Fault fault(cycle[0]->component->span(),
              cycle.size() == 1 ? concat("the value of ", names[0], " depends on itself")
                                : concat("the values of ", list_in_words(names), " depend on each other"));
  for (std::size_t k = 1; k < std::min(cycle.size(), most_notes); ++k) {
    fault.notes.emplace_back(cycle[k]->component->span(), concat(names[k], " needs ", names[(k + 1) % cycle.size()]));
  }
  throw Fault(std::move(fault));
}

int Symbols::first_of(Component& component) {
  if (component.first_symbol >= 0) return component.first_symbol;
  const std::size_t count = element_count(component);
  if (symbols_.size() + count > most_scalars) exceed(component.span(), "the model", most_scalars, "variables");
  component.first_symbol = static_cast<int>(symbols_.size());
  for (std::size_t k = 0; k < count; ++k) symbols_.push_back({&component, static_cast<int>(k)});
  return component.first_symbol;
}

Expr Symbols::add_twin(Expr variable) {
  const Symbol original = symbols_[variable.index()];
  symbols_.push_back({original.component, original.element});
  return symbol(static_cast<int>(symbols_.size()) - 1);
}

void Symbols::clear() {
  symbols_ = {};
  follows_ = {};
}

bool Symbols::is_variable(Expr expr) const {
  return expr.op() == Op::symbol && symbols_[expr.index()].component->variability > Variability::parameter;
}

const std::string* Symbols::override_of(const Component& component, const std::string& name) const {
  if (component.is_final || component.variability != Variability::parameter) return nullptr;
  const auto found = overrides_.find(name);
  return found == overrides_.end() ? nullptr : &found->second;
}

const std::string* Symbols::override_of(const Symbol& symbol) const {
  return overrides_.empty() ? nullptr : override_of(*symbol.component, symbol.name());
}

bool Symbols::is_certain(const Symbol& symbol) {
  Component& component = *symbol.component;
  if (component.variability > Variability::parameter || !is_fixed(component, symbol.element)) return false;
  if (const std::string* text = override_of(symbol)) return !is_range(*text);
  const auto earlier = std::ranges::find(being_followed_, &symbol);
  if (earlier != being_followed_.end()) fail_for_cycle({earlier, being_followed_.end()});
  const Nesting nesting(component.span());
  std::vector<const Symbol*> longer = being_followed_;
  longer.push_back(&symbol);
  const Temporarily following(being_followed_, std::move(longer));
  return follows_from_parameters(value_of(component).elements[symbol.element].scalar);
}

bool Symbols::follows_from_parameters(Expr expr) {
  if (const auto known = follows_.find(expr); known != follows_.end()) return known->second;
  const auto is_leaf = [&](Expr node) { return node.is_constant() || is_atom(node) || follows_.contains(node); };
  for (const Expr node : post_order({&expr, 1}, is_leaf)) {
    if (follows_.contains(node)) continue;
    const Op op = node.op();
    bool follows = node.is_constant();
    if (op == Op::symbol) {
      follows = is_certain(symbols_[node.index()]);
    } else if (op == Op::local) {
      follows = true;
    } else if (!follows && !is_atom(node) && op != Op::between && op != Op::increasing && op != Op::decreasing) {
      follows = std::ranges::all_of(node.arguments(), [&](Expr argument) { return follows_.at(argument); });
    }
    follows_[node] = follows;
  }
  return follows_.at(expr);
}

bool Symbols::can_fix(Expr expr) {
  if (expr.is_constant()) return true;
  if (!follows_from_parameters(expr)) return false;
  return open_locals_.empty() || std::ranges::none_of(find_all({&expr, 1}, Op::local),
                                                      [&](Expr found) { return open_locals_.contains(found); });
}

Expr Symbols::value_in_place_of(Expr node) {
  if (node.op() != Op::symbol) return {};
  const Symbol& symbol = symbols_[node.index()];
  const Nesting nesting(symbol.component->span());
  if (const std::string* text = override_of(symbol)) return parse_override(symbol, *text);
  return with_values_(value_of(*symbol.component).elements[symbol.element].scalar);
}

int Symbols::value_for_now(Expr expr) { return static_cast<int>(settle::evaluate(with_values_(expr), Point())); }

bool Symbols::is_in_doubt(Expr expr) { return !expr.is_constant() && !has_sure_value(with_values_(expr)); }

void Symbols::fix_symbol(Symbol& symbol) {
  if (symbol.known.exists()) return;
  Component& component = *symbol.component;
  const Nesting nesting(component.span());
  const std::string* text = override_of(symbol);
  symbol.known = text != nullptr ? Expr(parse_override(symbol, *text))
                                 : fix(value_of(component).elements[symbol.element].scalar, component.span(),
                                       concat("the value of ", in_quotes(symbol.name())));
}

Expr Symbols::fix(Expr expr, ast::Span span, std::string_view what) {
  if (expr.is_constant() && std::isfinite(expr.value())) return expr;
  if (!can_fix(expr)) {
    for (const Expr atom : atoms_in(expr)) {
      const bool is_parameter = atom.op() == Op::symbol && !is_variable(atom);
      if (is_parameter && is_fixed(*symbols_[atom.index()].component, symbols_[atom.index()].element)) {
        fix_symbol(symbols_[atom.index()]);  // so that the error names the parameter at fault
      }
    }
    fail_for_these_values(span, concat(what, " shapes the model, so it must follow from parameters with known values"));
  }
  if (!expr.is_constant()) {
    for (const Expr atom : atoms_in(expr)) {
      if (atom.op() == Op::symbol) fix_symbol(symbols_[atom.index()]);
    }
    expr = Rewriter([&](Expr node) { return node.op() == Op::symbol ? symbols_[node.index()].known : Expr(); })(expr);
  }
  const double value = expr.is_constant() ? expr.value() : settle::evaluate(expr, Point());
  if (!std::isfinite(value)) fail_for_these_values(span, concat(what, " is not a finite number"));
  if (!doubtful_decision_ && !has_sure_value(expr)) doubtful_decision_ = span;
  return expr.is_constant() ? expr : Expr(value);
}

Expr Symbols::open_local() { return *open_locals_.insert(local(local_count_++)).first; }

}  // namespace settle::flattening
