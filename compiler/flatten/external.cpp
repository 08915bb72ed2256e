#include "compiler/flatten/external.h"

#include <algorithm>
#include <array>
#include <filesystem>

#include "compiler/flatten/component.h"
#include "compiler/flatten/external_objects.h"
#include "compiler/flatten/function.h"
#include "compiler/flatten/resources.h"
#include "compiler/flatten/table_functions.h"
#include "compiler/foreign/c_math.h"
#include "compiler/foreign/c_numbers.h"
#include "compiler/foreign/lapack.h"
#include "runtime/expression/foreign.h"
#include "runtime/expression/graph.h"
#include "runtime/io/csv_reader.h"
#include "runtime/number/interval.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

using foreign::CArgument;
using foreign::CType;

bool is_input(const Component* variable) { return variable->causality == ast::Causality::input; }
bool is_output(const Component* variable) { return variable->causality == ast::Causality::output; }

bool is_object(ElementType type) { return type.kind == Kind::record && is_external_object(*type.definition); }

/// The elements of an array in Fortran's order, in which the first subscript varies fastest. Reversed sizes undo it.
std::vector<Expr> by_columns(std::span<const Expr> by_rows, const Sizes& sizes) {
  std::vector<Expr> reordered(by_rows.size());
  for (std::size_t offset = 0; offset < by_rows.size(); ++offset) {
    const std::vector<int> subscripts = subscripts_at(sizes, offset);
    std::size_t place = 0;
    for (std::size_t k = sizes.size(); k-- > 0;) place = place * sizes[k] + subscripts[k];
    reordered[place] = by_rows[offset];
  }
  return reordered;
}

/// Follows section 12.9 of the Modelica specification.
class ExternalCall {
 public:
  ExternalCall(Scope& scope, std::span<Component* const> variables, const Call& call)
      : scope_(scope),
        external_(*scope.definition().external),
        context_(declaration_context(scope)),
        world_(scope.world()),
        variables_(variables),
        call_(call),
        is_fortran_(external_.language == "FORTRAN 77") {
    c_.function = external_.function.empty() ? scope.definition().name : external_.function;
  }

  std::vector<Value> run() && {
    if (c_.function == "ModelicaInternal_print") {
      world_.warn(call_.span(), "Settle ignores print()");
      return {};
    }
    if (c_.function == "ModelicaError" && external_.arguments.size() == 1) {
      add_assertion(context_, 0, evaluate_message(external_.arguments[0], context_), call_.span());
      return {};
    }
    if (c_.function == "ModelicaInternal_fullPathName" && external_.arguments.size() == 1) return {full_path()};
    if (std::optional<Value> value = call_table_function(c_.function, variables_, context_, call_.span()))
      return {std::move(*value)};
    try {
      if (!prepare()) return outputs_from(from_math_library());
      if (c_.return_type == CType::handle) return {construct()};
      return outputs_from(can_run_now() ? run_now() : from_own_code());
    } catch (const foreign::CError& error) {
      fail_for(error);
    }
  }

 private:
  /// Sets up the arguments and finds the code. False if no source is given.
  bool prepare() {
    constexpr std::array<std::string_view, 8> dialects{"", "builtin", "C", "C89", "C99", "C11", "C17", "C23"};
    if ((std::ranges::count(dialects, external_.language) == 0 && !is_fortran_) || c_.function.starts_with('\''))
      refuse("");
    external_.function.empty() ? pass_by_default() : pass_as_written();
    std::vector<std::string> libraries = annotated_texts("Library");
    std::ranges::transform(libraries, libraries.begin(), in_lower_case);
    if (is_fortran_) {
      if (std::ranges::count(libraries, "lapack") + std::ranges::count(libraries, "blas") == 0)
        refuse(", which is Fortran, but not of LAPACK or BLAS");
      foreign::take_from_lapack(c_);
      is_from_library_ = true;
      return true;
    }
    c_.include = join(annotated_texts("Include"), "\n");
    c_.folders = include_folders();
    if (!libraries.empty()) c_.library_folders = library_folders(libraries);
    is_from_library_ = world_.foreign_code.take_from_library(c_);
    return is_from_library_ || annotation("Include") != nullptr;
  }

  [[nodiscard]] Value full_path() const {
    const ast::Expression& argument = external_.arguments[0];
    const std::string name = texts_in(evaluate_scalar(argument, context_, {Kind::string}, "a path"), argument.span)[0];
    const std::filesystem::path path = path_of_uri(name, world_, call_.span()).value_or(name.empty() ? "." : name);
    return world_.string_value(std::filesystem::absolute(path).lexically_normal());
  }

  [[noreturn]] void refuse(std::string_view why) const {
    unsupported(call_.span(), concat("the external function ", in_quotes(c_.function), why));
  }

  [[nodiscard]] const ast::Expression* annotation(std::string_view name) const {
    const ast::Modification* entry = annotation_entry(external_.annotation, name);
    return entry == nullptr ? nullptr : entry->value.get();
  }

  [[nodiscard]] std::vector<std::string> texts_in(const Value& value, ast::Span span) const {
    if (value.type.kind != Kind::string) fail(span, "this must be a string, or an array of strings");
    std::vector<std::string> texts;
    texts.reserve(value.elements.size());
    for (const Element& each : value.elements) texts.push_back(text_of(each.scalar, context_, span));
    return texts;
  }

  [[nodiscard]] std::vector<std::string> annotated_texts(std::string_view name) const {
    const ast::Expression* given = annotation(name);
    return given == nullptr ? std::vector<std::string>() : texts_in(evaluate(*given, context_), given->span);
  }

  [[nodiscard]] const ast::Class& top_class() const {
    const ClassEntry* top = scope_.entry;
    while (top->enclosing->entry->enclosing != nullptr) top = top->enclosing->entry;
    return *top->definition;
  }

  /// A plain path starts from the function's file.
  [[nodiscard]] std::vector<std::string> named_folders() const {
    std::vector<std::string> folders = annotated_texts("IncludeDirectory");
    for (std::string& folder : folders) {
      folder = path_of_uri(folder, world_, annotation("IncludeDirectory")->span)
                   .value_or(folder_of(scope_.definition(), world_) / folder);
    }
    return folders;
  }

  [[nodiscard]] std::vector<std::string> include_folders() const {
    std::vector<std::string> folders = named_folders();
    folders.push_back(folder_of(top_class(), world_) / "Resources/Include");
    folders.push_back(folder_of(scope_.definition(), world_));
    std::ranges::replace(folders, std::string(), std::string("."));
    return folders;
  }

  [[nodiscard]] std::vector<std::string> library_folders(const std::vector<std::string>& libraries) const {
    std::vector<std::string> folders = c_source_folders(top_class(), world_);
    std::vector<std::string> others = named_folders();
    if (std::ranges::any_of(libraries, [](const std::string& name) { return name.starts_with("modelica"); }))
      others.push_back(c_source_folders(*world_.library.top_level("Modelica"), world_)[0]);
    for (const std::string& folder : others) {
      if (std::ranges::count(folders, folder) == 0) folders.push_back(folder);
    }
    return folders;
  }

  [[nodiscard]] CType type_for(ElementType type) const {
    if (type.kind == Kind::record) refuse(", which takes or gives a record");
    return type.kind == Kind::real ? CType::real : type.kind == Kind::string ? CType::text : CType::whole;
  }

  /// In the order in which the external code has them.
  [[nodiscard]] std::vector<Expr> numbers_in(const Value& value) const {
    std::vector<Expr> numbers = scalars_of(value);
    if (value.type.kind == Kind::boolean) {
      for (Expr& number : numbers) number = foreign::from_truth(number).value;
    }
    return is_fortran_ ? by_columns(numbers, value.sizes) : numbers;
  }

  void pass_object(const Value& value, ast::Span span) {
    const ExternalObject& object = object_in(value, world_, span);
    if (object.table) refuse(", which takes a standard table");
    c_.arguments.push_back(object.argument);
  }

  void pass_value(const Value& value, ast::Span span) {
    if (is_object(value.type)) return pass_object(value, span);
    CArgument argument{type_for(value.type), value.rank() > 0, false, value.elements.size()};
    if (argument.type == CType::text) {
      argument.texts = texts_in(value, span);
    } else {
      argument.values = numbers_in(value);
      argument.is_pointer = argument.is_pointer || is_fortran_;
    }
    c_.arguments.push_back(std::move(argument));
  }

  void pass_variable(Component& variable) {
    const bool is_text = variable.type->type.kind == Kind::string;
    if (is_input(&variable) || variable.variability <= Variability::parameter || (is_text && !is_output(&variable)))
      return pass_value(value_of(variable), variable.span());
    const Value* first = is_text ? nullptr : binding_of(variable);
    c_.arguments.push_back({type_for(variable.type->type), true, is_output(&variable), element_count(variable),
                            first != nullptr ? numbers_in(*first) : std::vector<Expr>()});
    if (is_output(&variable)) results_.push_back(&variable);
  }

  [[nodiscard]] CArgument size_argument(Expr size) const {
    return {.type = is_fortran_ ? CType::whole : CType::size, .is_pointer = is_fortran_, .values = {size}};
  }

  void return_into(Component& variable) {
    if (!variable.dimensions.empty())
      fail(external_.span, "a C function cannot return an array; pass it as an argument");
    c_.return_type = is_object(variable.type->type) ? CType::handle : type_for(variable.type->type);
    c_.returns_value = true;
    results_.push_back(&variable);
  }

  void pass_by_default() {
    const auto output = std::ranges::find_if(variables_, is_output);
    const bool returns = std::ranges::count_if(variables_, is_output) == 1 && (*output)->dimensions.empty();
    if (returns) return_into(**output);
    for (Component* variable : variables_) {
      if (returns && is_output(variable)) continue;
      pass_variable(*variable);
      for (const int size : sizes_of(*variable)) c_.arguments.push_back(size_argument(size));
    }
  }

  [[nodiscard]] Component* variable_in(const ast::Expression& expression) const {
    const bool is_name = expression.kind == ast::Expression::Kind::reference && expression.path.size() == 1 &&
                         expression.path[0].subscripts.empty();
    const auto found =
        is_name ? std::ranges::find(variables_, expression.path[0].name, &Component::name) : variables_.end();
    return found == variables_.end() ? nullptr : *found;
  }

  void pass_as_written() {
    if (external_.result) {
      Component* result = variable_in(*external_.result);
      if (result == nullptr || is_input(result)) fail(external_.result->span, "this must be an output of the function");
      return_into(*result);
    }
    for (const ast::Expression& argument : external_.arguments) {
      if (Component* variable = variable_in(argument)) {
        pass_variable(*variable);
        continue;
      }
      const auto is_its_output = [&](const Component* each) {
        return is_output(each) && each->name() == argument.path[0].name;
      };
      if (argument.kind == ast::Expression::Kind::reference && std::ranges::any_of(variables_, is_its_output))
        unsupported(argument.span, "a part of an output as an argument of C code");
      pass_value(evaluate(argument, context_), argument.span);
      const bool is_size = argument.kind == ast::Expression::Kind::call && argument.path[0].name == "size";
      if (is_size && !c_.arguments.back().is_pointer)
        c_.arguments.back() = size_argument(c_.arguments.back().values[0]);
    }
  }

  [[nodiscard]] std::vector<Expr> from_math_library() const {
    const bool is_plain = c_.returns_value && std::ranges::none_of(c_.arguments, [](const CArgument& each) {
                            return each.is_pointer || each.type >= CType::text;
                          });
    const Expr result = is_plain ? foreign::c_math_function(c_.function, c_.inputs()) : Expr();
    if (!result.exists()) refuse(", whose source no Include annotation gives");
    return {result};
  }

  [[nodiscard]] ast::Span span_of(const foreign::CPlace& place, ast::Span otherwise) const {
    if (place.file.empty()) return otherwise;
    // After an error, the files have not been noted.
    const Source& source = world_.library.add_foreign_file(place.file, try_read_file(place.file).value_or(""));
    const std::string_view line = source.line(place.line);
    if (line.empty()) return otherwise;
    const std::size_t begin = line.data() - source.text().data() + std::min<std::size_t>(place.column, line.size()) - 1;
    return {source.number(), static_cast<std::uint32_t>(begin), static_cast<std::uint32_t>(begin + 1)};
  }

  [[noreturn]] void fail_for(const foreign::CError& error) const {
    if (error.is_in_run)
      fail_for_these_values(call_.span(), concat(in_quotes(call_.name()), " fails: ", error.message.text));
    const ast::Span include = annotation("Include") != nullptr ? annotation("Include")->span : external_.span;
    const std::string lead =
        error.is_in_call ? concat("this does not fit the C function ", in_quotes(c_.function), ": ") : "";
    Fault fault(span_of(error.message.place, error.is_in_call ? external_.span : include), lead + error.message.text);
    for (const foreign::CMessage& note : error.notes) fault.notes.emplace_back(span_of(note.place, include), note.text);
    if (!error.message.place.file.empty()) fault.notes.emplace_back(include, "the model includes the C code here");
    if (error.message.text.ends_with("file not found"))
      fault.help = "it was looked for in " + list_in_words(c_.folders);
    throw Fault(std::move(fault));
  }

  [[nodiscard]] bool has_argument(bool (*holds)(const CArgument&)) const {
    return std::ranges::any_of(c_.arguments, holds);
  }

  [[nodiscard]] bool takes_object() const {
    return has_argument([](const CArgument& each) { return each.type == CType::object; });
  }

  [[nodiscard]] bool takes_text() const {
    return has_argument([](const CArgument& each) { return !each.texts.empty(); });
  }

  /// A simulator can pass only single Strings, and get none back.
  [[nodiscard]] bool needs_strings() const {
    return c_.return_type == CType::text ||
           has_argument([](const CArgument& each) { return each.type == CType::text && each.is_pointer; });
  }

  [[nodiscard]] bool is_declared_impure() const { return std::ranges::any_of(world_.calls, &ast::Class::is_impure); }

  /// With the arguments of a call it may be run or lifted after all.
  void refuse_in_kept_body() const {
    if (world_.open_choices != nullptr) unsupported(call_.span(), "C code in a function that is not inlined");
  }

  [[nodiscard]] Value construct() {
    refuse_in_kept_body();
    if (needs_strings()) refuse(", which is a constructor that takes an array of Strings");
    const ResolvedClass& type = *results_[0]->type;
    ClassEntry& destructor = function_of_object(*type.core, "destructor");
    const ResolvedClass& function = resolve(destructor);
    Instance instance;
    instance.world = &world_;
    instance.purpose = Instance::Purpose::call;
    instance.call = &context_;
    expand(instance, *function.core, function.modifier);
    const std::vector<Component*> inputs = inputs_of(instance, function.restriction);
    if (inputs.size() != 1 || inputs[0]->type->core != type.core || !outputs_of(instance).empty())
      fail(destructor.definition->name_span, "a destructor takes only its object, and has no output");
    const CArgument handle{.type = CType::handle, .values = {Expr(0.0)}};
    pass_argument(*inputs[0], object_value(world_, type.type, {.argument = handle}), call_.span());
    ExternalCall destruction(instance.scope, inputs, call_);
    if (!destruction.prepare()) destruction.refuse(", whose source no Include annotation gives");

    CArgument object{.type = CType::object, .values = c_.inputs()};
    object.values.emplace_back(++world_.serial_number);
    object.object_kind = world_.foreign_code.add_constructor(c_, destruction.c_);
    return object_value(world_, type.type, {.argument = std::move(object)});
  }

  /// A library's function of constants, or of Strings and whole-numbered parameters, leaves no call in the model.
  [[nodiscard]] bool can_run_now() const {
    const std::vector<Expr> inputs = c_.inputs();
    const auto is_known = [&](Expr value) { return world_.symbols.can_fix(value); };
    if (needs_strings()) {
      if (takes_object() || !std::ranges::all_of(inputs, is_known))
        refuse(", which gives a String or takes several, at run time");
      return true;
    }
    if (!is_from_library_ || c_.result_count() == 0 || takes_object()) return false;
    if (is_declared_impure() && (!takes_text() || context_.is_momentary || context_.is_initial)) return false;
    const bool is_about_strings = takes_text() && !is_fortran_ && !has_argument([](const CArgument& each) {
                                    return each.type == CType::real && !each.values.empty();
                                  });
    return is_about_strings ? std::ranges::all_of(inputs, is_known) : std::ranges::all_of(inputs, &Expr::is_constant);
  }

  /// Whatever file it is told of, it is taken to read.
  void note_named_files() const {
    for (const CArgument& argument : c_.arguments) {
      for (const std::string& text : argument.texts) {
        std::error_code missing;
        if (std::filesystem::is_regular_file(text, missing)) std::ignore = read_data_file(text, world_, call_.span());
      }
    }
  }

  std::vector<Expr> run_now() {
    const auto fixed = [&](Expr value) { return world_.symbols.fix(value, call_.span(), "this argument"); };
    const bool is_decided = is_declared_impure() && world_.symbols.can_fix(context_.guard);
    const bool is_reached = !(is_decided ? fixed(context_.guard) : context_.guard).is(0);
    for (CArgument& argument : c_.arguments) std::ranges::transform(argument.values, argument.values.begin(), fixed);
    if (is_reached && is_declared_impure()) note_named_files();
    const std::vector<foreign::CValue> found =
        is_reached ? world_.foreign_code.run(c_) : std::vector<foreign::CValue>(c_.result_count());
    // Nothing is known of the rounding errors in a calculation, whereas a number in a text is what it says.
    const bool is_calculated = is_fortran_ || !takes_text();
    std::vector<Expr> results;
    for (Component* variable : results_) {
      const Kind kind = variable->type->type.kind;
      for (const auto& [number, text] : std::span(found).subspan(results.size(), element_count(*variable))) {
        results.push_back(kind == Kind::string ? world_.string_value(text).scalar()
                          : kind == Kind::real && is_calculated
                              ? enclosed(number, -Interval::infinity, Interval::infinity)
                              : Expr(number));
      }
    }
    return results;
  }

  /// With other values for the parameters among its whole numbers.
  [[nodiscard]] foreign::CCall with_counts(const std::function<Expr(Expr)>& value_for) const {
    foreign::CCall call = c_;
    for (CArgument& argument : call.arguments) {
      for (Expr& value : argument.values) {
        if (argument.type != CType::real && !value.is_constant() && world_.symbols.can_fix(value))
          value = value_for(value);
      }
    }
    return call;
  }

  /// Asking for their values makes the parameters structural, so a trial first shows whether that would help.
  void fix_counts_if_it_helps(foreign::CallResult& lifted) {
    const foreign::CCall trial = with_counts([](Expr) { return Expr(2); });
    if (trial.inputs() == c_.inputs() || world_.foreign_code.lift(trial).obstacle) return;
    c_ = with_counts([&](Expr count) { return world_.symbols.fix(count, call_.span(), "this argument"); });
    lifted = world_.foreign_code.lift(c_);
  }

  /// As when the binding of a parameter seeds a generator.
  [[nodiscard]] bool sets_up_a_parameter() const {
    return c_.result_count() == 0 && context_.effects == &world_.binding_effects &&
           std::ranges::all_of(c_.inputs(), [&](Expr input) { return world_.symbols.can_fix(input); });
  }

  /// In a when-clause, and if it is impure in an initial section, the call is made just once each time.
  std::vector<Expr> call_as_it_is() {
    const bool is_impure = c_.result_count() == 0 || is_declared_impure();
    const bool is_initial = context_.is_initial || sets_up_a_parameter();
    const bool is_made_once = context_.is_momentary || (is_impure && is_initial);
    const Expr call =
        world_.foreign_code.compile(c_, context_.guard, is_made_once || is_impure ? ++world_.serial_number : 0);
    if (is_made_once) {
      const Expr condition = is_initial ? initial() && context_.guard : context_.guard;
      context_.effects->impure_calls.push_back({condition, call, world_.origin_of(call_.span())});
    } else if (c_.result_count() == 0) {
      world_.warn(call_.span(),
                  "this call is not made: it has no output, and stands in no when-clause or initial section");
    }
    std::vector<Expr> results(c_.result_count());
    for (int k = 0; k < c_.result_count(); ++k) results[k] = result_of(call, k);
    return results;
  }

  std::vector<Expr> from_own_code() {
    const std::size_t nodes_before = Graph::current().size();
    foreign::CallResult lifted =
        is_fortran_      ? foreign::CallResult{.obstacle = foreign::CMessage{{}, "it comes compiled, without a source"}}
        : takes_object() ? foreign::CallResult{.obstacle = foreign::CMessage{{}, "it takes an external object"}}
                         : world_.foreign_code.lift(c_);
    if (lifted.might_lift_with_counts) fix_counts_if_it_helps(lifted);
    world_.spend(Graph::current().size() - nodes_before, call_.span());
    if (lifted.obstacle) {
      refuse_in_kept_body();
      world_.warn(external_.span,
                  concat("the ", is_fortran_ ? "Fortran" : "C", " function ", in_quotes(c_.function),
                         " is called as it is: its slopes are differences, and nothing can be proved about it"),
                  {}, {{world_.library.place(span_of(lifted.obstacle->place, external_.span)), lifted.obstacle->text}});
      return call_as_it_is();
    }
    for (const auto& [when, message] : lifted.failures) {
      ast::Span span = span_of(message.place, external_.span);
      const std::string rest = world_.library.text({span.source, span.begin, span.begin + 200});
      if (!message.place.file.empty()) span.end = span.begin + std::min(rest.size(), rest.find_first_of(";\n"));
      add_assertion(context_, !when, message.text, span);
    }
    return std::move(lifted.values);
  }

  std::vector<Value> outputs_from(std::span<const Expr> results) const {
    std::map<const Component*, Value> given;
    for (Component* variable : results_) {
      Value& value = given[variable] = {.type = variable->type->type, .sizes = sizes_of(*variable)};
      const std::span<const Expr> own = results.first(element_count(*variable));
      for (const Expr number : is_fortran_ ? by_columns(own, Sizes(value.sizes.rbegin(), value.sizes.rend()))
                                           : std::vector(own.begin(), own.end())) {
        if (value.type.kind == Kind::enumeration) {
          add_assertion(context_, number >= 1 && number <= static_cast<double>(value.type.definition->literals.size()),
                        concat("the C function ", in_quotes(c_.function), " gives a number that no literal has"),
                        external_.span);
        }
        value.elements.push_back({value.type.kind == Kind::boolean ? foreign::truth_of(number) : number});
      }
      results = results.subspan(value.elements.size());
    }
    std::vector<Value> outputs;
    for (Component* variable : variables_) {
      if (is_output(variable)) outputs.push_back(given.contains(variable) ? given[variable] : value_of(*variable));
    }
    return outputs;
  }

  Scope& scope_;
  const ast::External& external_;
  Context context_;
  World& world_;
  std::span<Component* const> variables_;
  const Call& call_;
  bool is_fortran_;
  bool is_from_library_ = false;
  foreign::CCall c_;
  std::vector<Component*> results_;  ///< in the order in which the call gives them
};

}  // namespace

std::vector<Value> call_external(Scope& scope, std::span<Component* const> variables, const Call& call) {
  return ExternalCall(scope, variables, call).run();
}

}  // namespace settle::flattening
