#include "compiler/flatten/kept_call.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "compiler/flatten/declared_slopes.h"
#include "compiler/flatten/gaps.h"
#include "compiler/flatten/partial_derivative.h"
#include "compiler/flatten/unit_check.h"
#include "runtime/expression/given_slopes.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/outline.h"
#include "runtime/expression/slice.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

/// Up to here a body without a loop is inlined, so that equations can be solved through it.
constexpr std::size_t most_operations_to_inline = 60;

/// How far a body is made for one call's circumstances. The less, the more calls share it.
struct Specialization {
  bool binds_real_constants = false;
  /// It is told whether the call is reached, so that a loop that might not end is not run in an untaken branch.
  bool takes_guard = false;
};

/// Sorts the scalars of a call's arguments into those that a body is made for, and those that it has placeholders for.
class Signature {
 public:
  Signature(ClassEntry& callee, const Arguments& arguments, const Context& context, Specialization specialization)
      : symbols_(context.symbols()), specialization_(specialization) {
    // Its address will not do: a class that is declared in a function lives only as long as one call.
    if (callee.number == 0) callee.number = ++context.world().callee_count;
    key = {callee.number, specialization.takes_guard};
    for (const std::optional<Argument>& argument : arguments) {
      key.push_back(argument.has_value());
      if (argument) add(argument->value);
    }
    if (specialization.takes_guard) passed.push_back(context.guard);
  }

  BodyKey key;
  std::vector<bool> is_passed;  ///< of each scalar
  std::vector<Expr> passed;     ///< one for each placeholder
  bool passes_constant = false;
  bool is_constant = true;
  bool can_keep = true;

 private:
  void add(const Value& value) {
    key.insert(key.end(),
               {static_cast<std::uintptr_t>(value.type.kind), reinterpret_cast<std::uintptr_t>(value.type.definition),
                static_cast<std::uintptr_t>(value.variability), value.rank()});
    key.insert(key.end(), value.sizes.begin(), value.sizes.end());
    for (const Element& element : value.elements) {
      if (!element.record) {
        add(value.type.kind, element.scalar);
        continue;
      }
      can_keep = can_keep && element.record->function == nullptr;
      for (const Field& field : element.record->fields) add(field.value);
    }
  }

  void add(Kind kind, Expr scalar) {
    if (!scalar.exists() || (kind == Kind::string && !scalar.is_constant())) {
      can_keep = false;
      return;
    }
    // A factor of zero takes other arguments out of the structure.
    const bool is_bound = kind != Kind::real
                              ? symbols_.can_fix(scalar)
                              : scalar.is(0) || (specialization_.binds_real_constants && scalar.is_constant());
    key.push_back(is_bound ? scalar.id() + 1 : 0);
    is_passed.push_back(!is_bound);
    if (!is_bound) passed.push_back(scalar);
    passes_constant = passes_constant || (!is_bound && scalar.is_constant());
    is_constant = is_constant && scalar.is_constant();
  }

  Symbols& symbols_;
  Specialization specialization_;
};

bool has_open_string(const Value& value) {
  return std::ranges::any_of(value.elements, [&](const Element& element) {
    if (element.record) return std::ranges::any_of(element.record->fields, has_open_string, &Field::value);
    return value.type.kind == Kind::string && element.scalar.exists() && !element.scalar.is_constant();
  });
}

/// One for each `assert` in the text, however many calls reach it.
std::vector<Assertion> merged(std::vector<Assertion> assertions) {
  std::vector<Assertion> distinct;
  std::map<std::tuple<int, Severity, std::string>, std::size_t> positions;
  for (Assertion& assertion : assertions) {
    const auto [entry, is_new] =
        positions.try_emplace({assertion.origin, assertion.severity, assertion.message}, distinct.size());
    if (is_new) {
      distinct.push_back(std::move(assertion));
    } else {
      distinct[entry->second].condition = distinct[entry->second].condition && assertion.condition;
    }
  }
  return distinct;
}

/// Does it call a function that calls others? Such a body is too large to make again for a message's sake.
bool has_nested_calls(const KeptBody& body) {
  std::vector<Expr> conditions;
  std::ranges::transform(body.assertions, std::back_inserter(conditions), &Assertion::condition);
  return std::ranges::any_of(find_all(conditions, Op::call),
                             [](Expr call) { return !find_all(definition_of(call).results, Op::call).empty(); });
}

/// Makes one KeptBody. The placeholders are open for as long as it lives, so nothing can be decided from them.
class BodyElaboration {
 public:
  BodyElaboration(ClassEntry& callee, const Call& call) : callee_(callee), call_(call), world_(call.context.world()) {
    const ast::Class& text = *resolve(callee).core->definition;
    const Place place = world_.library.place(callee.definition->name_span);
    const std::string& description = callee.definition->description.text;
    whole_ = {callee.definition->name, description.empty() ? text.description.text : description, place.file,
              place.line};
  }
  ~BodyElaboration() {
    for (const Expr placeholder : body_.placeholders) world_.symbols.close_local(placeholder);
  }
  BodyElaboration(const BodyElaboration&) = delete;
  BodyElaboration& operator=(const BodyElaboration&) = delete;

  /// Nothing if the body does not fit a FunctionDefinition.
  std::optional<KeptBody> run(Arguments arguments, const Signature& signature, bool takes_guard) {
    put_placeholders(arguments, signature);
    Effects effects;
    Context context = call_.context;
    context.effects = &effects;
    context.guard = guard_ = takes_guard ? add_placeholder("is_reached") : Expr(1);
    context.is_initial = false;
    OpenChoices choices;
    try {
      const Temporarily noting(world_.open_choices, &choices);
      body_.outputs = inline_call(callee_, arguments, {call_.syntax, context});
    } catch (const Fault&) {
      return std::nullopt;
    }
    const auto is_open = [&](const Value& output) { return has_open_string(output) || has_gap(world_, output); };
    if (!effects.terminations.empty() || std::ranges::any_of(body_.outputs, is_open)) return std::nullopt;
    body_.assertions = merged(std::move(effects.assertions));
    body_.subscripts = deciders_of(choices.subscripts);
    body_.ranges = deciders_of(choices.ranges);
    body_.has_open_loop = choices.has_open_loop;
    collect_results();
    const Slice slice = slice_of(whole_.results);
    if (!close_over(slice)) return std::nullopt;
    const auto is_real = [](const Value& output) { return output.type.kind == Kind::real && is_complete(output); };
    const bool wants_slopes = body_.has_open_loop && captured_.empty() && declares_slopes(callee_) &&
                              std::ranges::all_of(body_.outputs, is_real) && output_count() > 0;
    body_.is_small = !slice.has_loop && slice.operation_count <= most_operations_to_inline && !wants_slopes;
    if (body_.is_small) return body_;
    // A loop would be written twice if the assertions were apart.
    std::vector<Expr> formulas = slice.has_loop ? outline(whole_) : outline_assertions_apart();
    if (wants_slopes) wrap_outputs(std::move(arguments), formulas);
    replace_results(formulas);
    return body_;
  }

  /// Once the body is known to the world, since a function's derivative usually calls the function.
  void declare_slopes() const {
    if (!wrapper_) return;
    const FunctionDefinition& definition = Graph::current().definition(wrapper_->number);
    Context context = call_.context;
    context.guard = guard_;
    const SymbolicCall symbolic{wrapper_->arguments, definition.inputs, wrapper_->results, definition.results};
    if (const auto slopes = declared_slopes(callee_, symbolic, {call_.syntax, context}))
      give_slopes(wrapper_->number, *slopes);
  }

 private:
  /// One definition of all the outputs in all the inputs, which can be given slopes.
  struct Wrapper {
    int number;
    Arguments arguments;
    std::vector<Expr> results;
  };

  [[nodiscard]] std::size_t output_count() const { return whole_.results.size() - body_.assertions.size(); }

  [[nodiscard]] FunctionDefinition part_with(std::size_t first, std::size_t end) const {
    FunctionDefinition part = whole_;
    const auto cut = [&](auto& items) {
      items.resize(end);
      items.erase(items.begin(), items.begin() + static_cast<std::ptrdiff_t>(first));
    };
    cut(part.results);
    cut(part.result_names);
    return part;
  }

  /// A solver asks for the outputs many times, and for the assertions once.
  [[nodiscard]] std::vector<Expr> outline_assertions_apart() const {
    std::vector<Expr> formulas = outline(part_with(0, output_count()));
    FunctionDefinition assertions = part_with(output_count(), whole_.results.size());
    assertions.description = concat("The assertions of ", assertions.name);
    assertions.name += "_assertions";
    std::ranges::copy(outline(assertions), std::back_inserter(formulas));
    return formulas;
  }

  void wrap_outputs(Arguments arguments, std::vector<Expr>& formulas) {
    FunctionDefinition wrapper = part_with(0, output_count());
    std::copy_n(formulas.begin(), output_count(), wrapper.results.begin());
    wrapper_ = {Graph::current().add_definition(wrapper), std::move(arguments), {}};
    for (std::size_t k = 0; k < output_count(); ++k) {
      formulas[k] = result_of(call_of(wrapper_->number, wrapper.inputs), static_cast<int>(k));
      wrapper_->results.push_back(formulas[k]);
    }
  }

  Expr add_input(const std::string& name) {
    whole_.input_names.push_back(name);
    return whole_.inputs.emplace_back(Graph::current().new_local(name));
  }

  Expr add_placeholder(const std::string& name) {
    return body_.placeholders.emplace_back(world_.symbols.open_local(add_input(name)));
  }

  void put_placeholders(Arguments& arguments, const Signature& signature) {
    const std::vector<Component*> inputs = inputs_of(package_of(callee_), ast::Restriction::function);
    auto is_passed = signature.is_passed.begin();
    for (std::size_t k = 0; k < inputs.size(); ++k) {
      std::optional<Argument>& argument = arguments[k];
      if (!argument) continue;
      const std::vector<std::string> names = scalar_names(argument->value, inputs[k]->name());
      std::size_t next = 0;
      argument->value = map_scalars(std::move(argument->value), [&](Expr scalar) {
        const std::string& name = names[next++];
        return *is_passed++ ? add_placeholder(name) : scalar;
      });
    }
  }

  /// Leaves out the choices that no arguments can decide, since they change within a loop.
  [[nodiscard]] std::vector<std::vector<std::size_t>> deciders_of(std::span<const Expr> choices) const {
    std::vector<std::vector<std::size_t>> all;
    for (const Expr choice : choices) {
      std::vector<std::size_t> positions;
      for (const Expr leaf : slice_of(choice).leaves) {
        if (leaf.op() == Op::local)
          positions.push_back(std::ranges::find(body_.placeholders, leaf) - body_.placeholders.begin());
      }
      if (std::ranges::count(positions, body_.placeholders.size()) == 0 && std::ranges::count(all, positions) == 0)
        all.push_back(std::move(positions));
    }
    return all;
  }

  void add_result(Expr result, std::string name) {
    whole_.results.push_back(result);
    whole_.result_names.push_back(std::move(name));
  }

  void collect_results() {
    const std::vector<Component*> outputs = outputs_of(package_of(callee_));
    for (std::size_t k = 0; k < outputs.size(); ++k) {
      const std::vector<std::string> names = scalar_names(body_.outputs[k], outputs[k]->name());
      const std::vector<Expr> scalars = scalars_of(body_.outputs[k]);
      for (std::size_t each = 0; each < scalars.size(); ++each) {
        if (scalars[each].exists()) add_result(scalars[each], names[each]);
      }
    }
    for (std::size_t k = 0; k < body_.assertions.size(); ++k)
      add_result(body_.assertions[k].condition, concat("assertion_", k + 1));
  }

  /// Closure conversion: the model's symbols that the body reads become further inputs. False if it holds anything
  /// else that a definition cannot.
  bool close_over(const Slice& slice) {
    const auto is_misfit = [](Expr node) { return is_mark(node.op()) || node.op() == Op::foreign; };
    if (std::ranges::any_of(slice.nodes, is_misfit)) return false;
    const ExprSet own(body_.placeholders.begin(), body_.placeholders.end());
    ExprMap<Expr> inputs;
    for (const Expr leaf : slice.leaves) {
      if (own.contains(leaf)) continue;
      if (leaf.op() != Op::symbol) return false;
      const Symbol& read = world_.symbols[leaf.index()];
      const Expr input = add_input(read.component->name() + subscript_text(read.component->sizes, read.element));
      inputs.emplace(leaf, input);
      captured_.emplace(input, leaf);
    }
    Rewriter hide_symbols = substitution(inputs);
    for (Expr& result : whole_.results) result = hide_symbols(result);
    return true;
  }

  void replace_results(const std::vector<Expr>& formulas) {
    Rewriter restore_symbols = substitution(captured_);
    auto next = formulas.begin();
    const auto replace = [&](Expr result) { return result.exists() ? restore_symbols(*next++) : result; };
    for (Value& output : body_.outputs) output = map_scalars(std::move(output), replace);
    for (Assertion& assertion : body_.assertions) assertion.condition = replace(assertion.condition);
  }

  ClassEntry& callee_;
  const Call& call_;
  World& world_;
  FunctionDefinition whole_;
  KeptBody body_;
  ExprMap<Expr> captured_;  ///< the symbol that each further input stands for
  Expr guard_;
  std::optional<Wrapper> wrapper_;
};

/// One call, which looks for a body that gives what inlining would.
class KeptCall {
 public:
  KeptCall(ClassEntry& callee, Arguments arguments, const Call& call)
      : callee_(callee), arguments_(std::move(arguments)), call_(call), world_(call.context.world()) {
    // A whole number that is given to a Real input does not shape the body.
    const std::vector<Component*> inputs = inputs_of(package_of(callee), ast::Restriction::function);
    for (std::size_t k = 0; k < inputs.size(); ++k) {
      std::optional<Argument>& argument = arguments_[k];
      if (!argument || argument->value.type.kind != Kind::integer || inputs[k]->type->type.kind != Kind::real) continue;
      if (std::ranges::all_of(scalars_of(argument->value), &Expr::is_constant)) argument->value.type.kind = Kind::real;
    }
  }

  /// Nothing if it must be inlined.
  std::optional<std::vector<Value>> outputs(Specialization specialization = {}) {
    const Signature signature(callee_, arguments_, call_.context, specialization);
    if (!signature.can_keep || signature.is_constant) return std::nullopt;
    const std::optional<KeptBody>& body = body_for(signature, specialization);
    // Constants may decide branches in a small body, or show an error there.
    if (body && body->is_small && signature.passes_constant) return std::nullopt;
    if (!body || !fits(*body, signature)) {
      if (!signature.passes_constant) return std::nullopt;
      return outputs({.binds_real_constants = true, .takes_guard = specialization.takes_guard});
    }
    if (body->has_open_loop && !specialization.takes_guard && !call_.context.guard.is_constant())
      return outputs({.binds_real_constants = specialization.binds_real_constants, .takes_guard = true});
    return instantiate(*body, signature.passed);
  }

 private:
  const std::optional<KeptBody>& body_for(const Signature& signature, Specialization specialization) {
    if (const auto known = world_.kept_bodies.find(signature.key); known != world_.kept_bodies.end())
      return known->second;
    BodyElaboration elaboration(callee_, call_);
    std::optional<KeptBody> body = elaboration.run(arguments_, signature, specialization.takes_guard);
    const auto entry = world_.kept_bodies.try_emplace(signature.key, std::move(body)).first;
    elaboration.declare_slopes();
    return entry->second;
  }

  /// False if inlining would know more: a subscript, a range, or a number in a message.
  [[nodiscard]] bool fits(const KeptBody& body, const Signature& signature) const {
    const auto is_decided = [&](const std::vector<std::size_t>& deciders) {
      return std::ranges::all_of(deciders, [&](std::size_t k) { return world_.symbols.can_fix(signature.passed[k]); });
    };
    const auto prints_number = [](const Assertion& assertion) {
      return assertion.message.find('{') != std::string::npos;
    };
    return std::ranges::none_of(body.subscripts, is_decided) && std::ranges::none_of(body.ranges, is_decided) &&
           !(signature.passes_constant && std::ranges::any_of(body.assertions, prints_number) &&
             !has_nested_calls(body));
  }

  /// What is open in the body is open in the function that calls it.
  void pass_on_choices(const KeptBody& body, std::span<const Expr> passed) const {
    OpenChoices* outer = world_.open_choices;
    if (outer == nullptr) return;
    const auto formula_in = [&](const std::vector<std::size_t>& deciders) {
      Expr all = 0;
      for (const std::size_t k : deciders) all = all + abs(passed[k]);
      return all;
    };
    std::ranges::transform(body.subscripts, std::back_inserter(outer->subscripts), formula_in);
    std::ranges::transform(body.ranges, std::back_inserter(outer->ranges), formula_in);
    outer->has_open_loop = outer->has_open_loop || body.has_open_loop;
  }

  [[nodiscard]] std::vector<Value> instantiate(const KeptBody& body, std::span<const Expr> passed) const {
    world_.spend(steps_per_call, call_.span());
    pass_on_choices(body, passed);
    ExprMap<Expr> arguments;
    for (std::size_t k = 0; k < passed.size(); ++k) arguments.emplace(body.placeholders[k], passed[k]);
    Rewriter put_arguments = substitution(arguments);
    std::vector<Value> outputs;
    outputs.reserve(body.outputs.size());
    for (const Value& output : body.outputs) outputs.push_back(map_scalars(output, std::ref(put_arguments)));
    const std::vector<Assertion>& assertions = call_.context.effects->assertions;
    const std::size_t earlier = assertions.size();
    for (Assertion assertion : body.assertions) {
      assertion.condition = put_arguments(assertion.condition);
      add_assertion(call_.context, std::move(assertion));
    }
    exempt_from_unit_check(world_, outputs, std::span(assertions).subspan(earlier));
    return outputs;
  }

  ClassEntry& callee_;
  Arguments arguments_;
  const Call& call_;
  World& world_;
};

bool might_keep(ClassEntry& callee, const Context& context) {
  const World& world = context.world();
  const ResolvedClass& resolved = resolve(callee);
  return world.keeps_calls && resolved.restriction == ast::Restriction::function && !context.in_message &&
         !context.guard.is(0) && !generates_events(*resolved.core->definition) &&
         std::ranges::count(world.calls, resolved.core->definition) == 0;
}

}  // namespace

std::vector<Value> call_function(ClassEntry& callee, Arguments arguments, const Call& call) {
  if (!differentiated_inputs(callee).empty()) return call_partial_derivative(callee, std::move(arguments), call);
  if (might_keep(callee, call.context)) {
    try {
      if (auto outputs = KeptCall(callee, arguments, call).outputs()) return std::move(*outputs);
    } catch (const Fault& fault) {
      // It came from asking whether an argument follows from parameters, which inlining may not need to know.
      if (fault.reach == Fault::Reach::fatal) throw;
    }
  }
  return inline_call(callee, std::move(arguments), call);
}

}  // namespace settle::flattening
