#include "compiler/flatten/external.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <filesystem>

#include "compiler/flatten/component.h"
#include "compiler/foreign/c_math.h"
#include "compiler/foreign/c_numbers.h"
#include "runtime/expression/foreign.h"
#include "runtime/expression/graph.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

using foreign::CArgument;
using foreign::CType;

bool is_input(const Component* variable) { return variable->causality == ast::Causality::input; }
bool is_output(const Component* variable) { return variable->causality == ast::Causality::output; }

std::string percent_decoded(std::string_view text) {
  std::string decoded;
  for (std::size_t at = 0; at < text.size(); ++at) {
    unsigned byte = 0;
    const bool is_escape = text[at] == '%' && at + 2 < text.size() &&
                           std::from_chars(&text[at + 1], &text[at + 2] + 1, byte, 16).ptr == &text[at + 2] + 1;
    decoded += is_escape ? static_cast<char>(byte) : text[at];
    if (is_escape) at += 2;
  }
  return decoded;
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
        call_(call) {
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
    constexpr std::array<std::string_view, 8> dialects{"", "builtin", "C", "C89", "C99", "C11", "C17", "C23"};
    const bool is_c = std::ranges::count(dialects, external_.language) > 0;
    const ast::Expression* include = annotation("Include");
    if (!is_c || c_.function.starts_with('\'')) refuse("");
    external_.function.empty() ? pass_by_default() : pass_as_written();
    if (include == nullptr) return outputs_from(from_math_library());
    c_.include = join(texts_in(*include), "\n");
    c_.folders = include_folders();
    try {
      return outputs_from(from_own_code());
    } catch (const foreign::CError& error) {
      fail_for(error, include->span);
    }
  }

 private:
  [[noreturn]] void refuse(std::string_view why) const {
    unsupported(call_.span(), concat("the external function ", in_quotes(c_.function), why));
  }

  [[nodiscard]] const ast::Expression* annotation(std::string_view name) const {
    const ast::Modification* entry = annotation_entry(external_.annotation, name);
    return entry == nullptr ? nullptr : entry->value.get();
  }

  [[nodiscard]] std::vector<std::string> texts_in(const ast::Expression& expression) const {
    const Value value = evaluate(expression, context_);
    if (value.type.kind != Kind::string) fail(expression.span, "this must be a string, or an array of strings");
    std::vector<std::string> texts;
    texts.reserve(value.elements.size());
    for (const Element& each : value.elements) texts.push_back(text_of(each.scalar, context_, expression.span));
    return texts;
  }

  [[nodiscard]] std::filesystem::path folder_of(const ast::Class& definition) const {
    return std::filesystem::path(world_.library.place(definition.name_span).file).parent_path();
  }

  /// `modelica://A.B/path` lies in the folder of the package A.B, and a plain path starts from the function's file.
  [[nodiscard]] std::string folder_named(std::string_view uri, ast::Span span) const {
    const std::size_t colon = uri.find(":/");
    std::string scheme(uri.substr(0, colon == std::string_view::npos ? 0 : colon));
    for (char& letter : scheme) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    if (scheme != "file" && scheme != "modelica") return folder_of(scope_.definition()) / uri;
    std::string path = percent_decoded(uri.substr(std::min(uri.size(), uri.find_first_not_of('/', colon + 1))));
    if (scheme == "file")
      return uri.substr(colon).starts_with(":///") || !uri.substr(colon).starts_with("://") ? "/" + path : path;
    std::replace(path.begin(), std::ranges::find(path, '/'), '.', '/');
    const std::string top = path.substr(0, path.find('/'));
    const ast::Class* library = world_.library.top_level(top);
    if (library == nullptr) fail(span, concat("this names the library ", in_quotes(top), ", which is not found"));
    return folder_of(*library) / path.substr(std::min(path.size(), top.size() + 1));
  }

  [[nodiscard]] std::vector<std::string> include_folders() const {
    std::vector<std::string> folders;
    if (const ast::Expression* given = annotation("IncludeDirectory")) {
      for (const std::string& uri : texts_in(*given)) folders.push_back(folder_named(uri, given->span));
    }
    const ClassEntry* top = scope_.entry;
    while (top->enclosing->entry->enclosing != nullptr) top = top->enclosing->entry;
    folders.push_back(folder_of(*top->definition) / "Resources/Include");
    folders.push_back(folder_of(scope_.definition()));
    std::ranges::replace(folders, std::string(), std::string("."));
    return folders;
  }

  [[nodiscard]] CType type_for(ElementType type, bool is_plain_input) const {
    if (type.kind == Kind::record) refuse(", which takes or gives a record");
    if (type.kind == Kind::string && !is_plain_input) refuse(", which gives a string or takes several");
    return type.kind == Kind::real ? CType::real : type.kind == Kind::string ? CType::text : CType::whole;
  }

  [[nodiscard]] static std::vector<Expr> numbers_in(const Value& value) {
    std::vector<Expr> numbers = scalars_of(value);
    if (value.type.kind != Kind::boolean) return numbers;
    for (Expr& number : numbers) number = foreign::from_truth(number).value;
    return numbers;
  }

  void pass_value(const Value& value, ast::Span span) {
    CArgument argument{type_for(value.type, value.rank() == 0), value.rank() > 0, false, value.elements.size()};
    if (argument.type == CType::text) {
      argument.text = text_of(value.scalar(), context_, span);
    } else {
      argument.values = numbers_in(value);
    }
    c_.arguments.push_back(std::move(argument));
  }

  void pass_variable(Component& variable) {
    if (is_input(&variable) || variable.variability <= Variability::parameter) {
      return pass_value(value_of(variable), variable.span());
    }
    const Value* first = binding_of(variable);
    c_.arguments.push_back({type_for(variable.type->type, false), true, is_output(&variable), element_count(variable),
                            first != nullptr ? numbers_in(*first) : std::vector<Expr>()});
    if (is_output(&variable)) results_.push_back(&variable);
  }

  void return_into(Component& variable) {
    if (!variable.dimensions.empty())
      fail(external_.span, "a C function cannot return an array; pass it as an argument");
    std::ignore = type_for(variable.type->type, false);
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
      for (const int size : sizes_of(*variable)) c_.arguments.push_back({.type = CType::size, .values = {Expr(size)}});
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
      if (is_size && !c_.arguments.back().is_pointer) c_.arguments.back().type = CType::size;
    }
  }

  [[nodiscard]] std::vector<Expr> from_math_library() const {
    const bool is_plain = c_.returns_value && std::ranges::none_of(c_.arguments, [](const CArgument& each) {
                            return each.is_pointer || each.type == CType::text;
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

  [[noreturn]] void fail_for(const foreign::CError& error, ast::Span include) const {
    const std::string lead =
        error.is_in_call ? concat("this does not fit the C function ", in_quotes(c_.function), ": ") : "";
    Fault fault(span_of(error.message.place, error.is_in_call ? external_.span : include), lead + error.message.text);
    for (const foreign::CMessage& note : error.notes) fault.notes.emplace_back(span_of(note.place, include), note.text);
    if (!error.message.place.file.empty()) fault.notes.emplace_back(include, "the model includes the C code here");
    if (error.message.text.ends_with("file not found"))
      fault.help = "it was looked for in " + list_in_words(c_.folders);
    throw Fault(std::move(fault));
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

  /// In a when-clause, and if it is impure in an initial section, the call is made just once each time.
  std::vector<Expr> call_as_it_is() {
    const bool is_impure = c_.result_count() == 0 || std::ranges::any_of(world_.calls, &ast::Class::is_impure);
    const bool is_made_once = context_.is_momentary || (is_impure && context_.is_initial);
    const Expr call =
        world_.foreign_code.compile(c_, context_.guard, is_made_once || is_impure ? ++world_.serial_number : 0);
    if (is_made_once) {
      const Expr condition = context_.is_initial ? initial() && context_.guard : context_.guard;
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
    foreign::CallResult lifted = world_.foreign_code.lift(c_);
    if (lifted.might_lift_with_counts) fix_counts_if_it_helps(lifted);
    world_.spend(Graph::current().size() - nodes_before, call_.span());
    if (lifted.obstacle) {
      // With the arguments of a call it may be lifted after all.
      if (world_.open_choices != nullptr) unsupported(call_.span(), "C code in a function that is not inlined");
      world_.warn(external_.span,
                  concat("the C function ", in_quotes(c_.function),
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
      for (const Expr number : results.first(element_count(*variable))) {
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
  foreign::CCall c_;
  std::vector<Component*> results_;  ///< in the order in which the call gives them
};

}  // namespace

std::vector<Value> call_external(Scope& scope, std::span<Component* const> variables, const Call& call) {
  return ExternalCall(scope, variables, call).run();
}

}  // namespace settle::flattening
