#include "compiler/flatten/declared_slopes.h"

#include <algorithm>

#include "compiler/flatten/component.h"
#include "compiler/flatten/kept_call.h"
#include "compiler/flatten/reference.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/slice.h"

namespace settle::flattening {
namespace {

bool is_entry(const ast::Argument& entry, std::string_view name) {
  return entry.name.parts.size() == 1 && entry.name.parts[0] == name;
}

const ast::Modification* first_derivative_in(const ast::Class& function) {
  for (const ast::Argument& entry : function.description.annotation.arguments) {
    if (!is_entry(entry, "derivative") || !entry.modification.value) continue;
    const ast::Modification* order = annotation_entry(entry.modification, "order");
    if (order == nullptr || (order->value && order->value->number == 1)) return &entry.modification;
  }
  return nullptr;
}

const ast::Modification* inverses_in(const ast::Class& function) {
  return annotation_entry(function.description.annotation, "inverse");
}

/// As in `derivative(noDerivative = x)`.
bool is_listed(const ast::Modification& derivative, std::string_view restriction, const Component& input) {
  return std::ranges::any_of(derivative.arguments, [&](const ast::Argument& entry) {
    const ast::Expression* named = entry.modification.value.get();
    return is_entry(entry, restriction) && named != nullptr && !named->path.empty() &&
           named->path[0].name == input.name();
  });
}

std::vector<Expr> reals_in(const Value& value) {
  std::vector<Expr> reals;
  zip_scalars(value, value, {}, [&](Kind kind, Expr scalar, Expr) {
    if (kind == Kind::real) reals.push_back(scalar);
  });
  return reals;
}

class SlopeElaboration {
 public:
  using Slopes = std::optional<std::vector<Partial>>;

  SlopeElaboration(ClassEntry& function, const SymbolicCall& symbolic, const Call& call)
      : symbolic_(symbolic), call_(call), world_(call.context.world()) {
    instance_.world = &world_;
    instance_.purpose = Instance::Purpose::call;
    instance_.call = &context_;
    expand(instance_, *resolve(function).core, resolve(function).modifier);
    inputs_ = inputs_of(instance_, ast::Restriction::function);
    for (std::size_t k = 0; k < inputs_.size(); ++k) {
      if (const std::optional<Argument>& argument = symbolic.arguments[k])
        pass_argument(*inputs_[k], argument->value, argument->span);
    }
  }
  ~SlopeElaboration() {
    for (const Expr local : own_locals_) world_.symbols.close_local(local);
  }
  SlopeElaboration(const SlopeElaboration&) = delete;
  SlopeElaboration& operator=(const SlopeElaboration&) = delete;

  Slopes run() {
    const ast::Class& text = instance_.scope.definition();
    if (const ast::Modification* derivative = first_derivative_in(text)) return from_derivative(*derivative);
    for (const ast::Argument& inverse : inverses_in(text)->arguments) {
      if (Slopes slopes = from_inverse(inverse)) return slopes;
    }
    return std::nullopt;
  }

 private:
  Expr add_local(const std::string& name) {
    return own_locals_.emplace_back(world_.symbols.open_local(Graph::current().new_local(name)));
  }

  [[nodiscard]] int column_of(Expr local) const {
    return static_cast<int>(std::ranges::find(symbolic_.locals, local) - symbolic_.locals.begin());
  }

  /// The derivative function is linear in the rates of the inputs, and the slopes are its coefficients.
  Slopes from_derivative(const ast::Modification& annotation) {
    const Context context = declaration_context(instance_.scope);
    const Value named = evaluate(*annotation.value, context);
    const Record* derivative = function_in(named);
    if (derivative == nullptr) return std::nullopt;
    Arguments arguments;
    for (Component* input : inputs_) arguments.emplace_back(Argument{whole_value(*input), call_.span()});
    ExprMap<Expr> rates;
    std::vector<int> columns;  // of `own_locals_`
    std::vector<Expr> assumed_constant;
    for (Component* input : inputs_) {
      const Value value = whole_value(*input);
      const std::vector<Expr> reals = reals_in(value);
      if (is_listed(annotation, "zeroDerivative", *input)) {
        assumed_constant.insert(assumed_constant.end(), reals.begin(), reals.end());
        continue;
      }
      if (is_listed(annotation, "noDerivative", *input) || (reals.empty() && input->type->type.kind != Kind::real))
        continue;
      for (const Expr real : reals) {
        if (real.op() != Op::local || rates.contains(real)) continue;
        rates.emplace(real, add_local("der_" + input->name()));
        columns.push_back(column_of(real));
      }
      const auto rate_of = [&](Expr node) { return rates.contains(node) ? rates.at(node) : Expr(); };
      arguments.emplace_back(Argument{
          map_scalars(value, [&](Expr scalar) { return directional_derivative(scalar, rate_of); }), call_.span()});
    }
    if (inputs_of(package_of(*derivative->function), ast::Restriction::function).size() != arguments.size())
      return std::nullopt;
    std::vector<Expr> rates_of_results;
    for (const Value& output : call_function(*derivative->function, std::move(arguments), {call_.syntax, context})) {
      if (!is_complete(output)) return std::nullopt;
      std::ranges::copy(scalars_of(output), std::back_inserter(rates_of_results));
    }
    if (rates_of_results.size() != symbolic_.results.size() || std::ranges::count(rates_of_results, Expr()) > 0)
      return std::nullopt;

    ExprMap<Expr> zeros;
    for (const Expr rate : own_locals_) zeros.emplace(rate, 0.0);
    Rewriter at_rest = substitution(zeros);
    std::vector<Partial> slopes;
    for (const auto& [row, column, slope] : jacobian(rates_of_results, own_locals_))
      slopes.push_back({row, columns[column], at_rest(slope)});
    // The annotation says nothing of these.
    std::erase_if(assumed_constant, [](Expr real) { return real.op() != Op::local; });
    for (const auto& [row, column, slope] : jacobian(symbolic_.body, assumed_constant))
      slopes.push_back({row, column_of(assumed_constant[column]), slope});
    return slopes;
  }

  /// By the implicit function theorem, from x = g(y, others).
  Slopes from_inverse(const ast::Argument& inverse) {
    const auto input = std::ranges::find_if(inputs_, [&](Component* each) { return is_entry(inverse, each->name()); });
    const std::vector<Component*> outputs = outputs_of(instance_);
    if (input == inputs_.end() || !inverse.modification.value || outputs.size() != 1 || !sizes_of(*outputs[0]).empty())
      return std::nullopt;
    const std::vector<Expr> solved_for = reals_in(whole_value(**input));
    if (symbolic_.results.size() != 1 || solved_for.size() != 1 || solved_for[0].op() != Op::local) return std::nullopt;

    const Expr y = add_local(outputs[0]->name());
    const Store store{{outputs[0], scalar_value({Kind::real}, y, Variability::continuous)}};
    Context context = declaration_context(instance_.scope);
    context.store = &store;
    const Expr x = evaluate_scalar(*inverse.modification.value, context, {Kind::real}, "an inverse").scalar();
    const Expr by_y = derivative(x, y);
    if (by_y.is(0)) return std::nullopt;
    const ExprMap<Expr> result{{y, symbolic_.results[0]}};
    Rewriter at_result = substitution(result);
    const Expr residual = solved_for[0] - x;
    std::vector<Partial> slopes = jacobian({&residual, 1}, symbolic_.locals);
    for (Partial& partial : slopes) partial.slope = at_result(partial.slope / by_y);
    return slopes;
  }

  const SymbolicCall& symbolic_;
  const Call& call_;
  World& world_;
  Effects ignored_;
  Context context_{.effects = &ignored_, .guard = call_.context.guard, .makes_events = false, .in_function = true};
  Instance instance_;
  std::vector<Component*> inputs_;
  std::vector<Expr> own_locals_;
};

}  // namespace

bool declares_slopes(ClassEntry& function) {
  const ast::Class& text = *resolve(function).core->definition;
  return first_derivative_in(text) != nullptr || inverses_in(text) != nullptr;
}

std::optional<std::vector<Partial>> declared_slopes(ClassEntry& function, const SymbolicCall& symbolic,
                                                    const Call& call) try {
  OpenChoices ignored;
  const Temporarily noting(call.context.world().open_choices, &ignored);
  std::optional<std::vector<Partial>> slopes = SlopeElaboration(function, symbolic, call).run();
  const auto is_misfit = [](Expr node) { return is_atom(node) || is_mark(node.op()); };
  for (const Partial& partial : slopes.value_or(std::vector<Partial>())) {
    if (std::ranges::any_of(slice_of(partial.slope).nodes, is_misfit)) return std::nullopt;
  }
  return slopes;
} catch (const Fault& fault) {
  if (fault.reach == Fault::Reach::fatal) throw;
  return std::nullopt;
}

}  // namespace settle::flattening
