#include "compiler/codegen/table_writer.h"

#include <algorithm>
#include <bit>

#include "compiler/codegen/cpp_text.h"
#include "runtime/expression/graph.h"
#include "runtime/program/table_reader.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

Outline::Name without_subscripts(const Variable& variable) {
  constexpr int largest_to_extend = 100'000'000;
  Outline::Name name{.declaration = variable.declaration};
  bool is_in_number = false;
  for (const char letter : variable.name) {
    is_in_number = is_in_number && letter >= (name.subscripts.back() == 0 ? '1' : '0') && letter <= '9' &&
                   name.subscripts.back() < largest_to_extend;
    if (is_in_number) {
      name.subscripts.back() = 10 * name.subscripts.back() + (letter - '0');
      continue;
    }
    name.pattern += letter;
    is_in_number = letter == '[' || letter == ',';
    if (is_in_number) name.subscripts.push_back(0);
  }
  return name;
}

struct Run {
  std::size_t length = 0;
  std::size_t period = 0;
};

Run longest_run_from(std::span<const int> numbers, std::size_t first) {
  // Any longer period would only be a multiple.
  constexpr std::size_t long_enough = 4 * TableReader::longest_period;
  const auto at = [&](std::size_t place) { return static_cast<unsigned>(numbers[place]); };
  Run best;
  const std::size_t longest_period = std::min(TableReader::longest_period, first / 2);
  for (std::size_t period = 1; period <= longest_period && best.length < long_enough; ++period) {
    std::size_t end = first;
    while (end < numbers.size() && at(end) == 2 * at(end - period) - at(end - 2 * period)) ++end;
    if (end - first > best.length) best = {end - first, period};
  }
  return best;
}

/// These lists are too long for the formatter.
template <class Items, class Literal>
std::string array_of(std::string_view declaration, const Items& items, const Literal& literal) {
  constexpr std::size_t line_width = 120;
  std::string text = concat("constexpr ", declaration, "[] = {");
  std::size_t used = line_width;
  for (const auto& item : items) {
    const std::string word = literal(item);
    if (used + word.size() + 2 > line_width) {
      text += "\n   ";
      used = 3;
    }
    (text += ' ').append(word) += ',';
    used += word.size() + 2;
  }
  return text + (items.empty() ? "{}};\n" : "\n};\n");
}

}  // namespace

void TableWriter::write(double real) {
  const auto [known, is_new] = place_of_real_.try_emplace(std::bit_cast<std::uint64_t>(real), reals_.size());
  if (is_new) reals_.push_back(real);
  write(known->second);
}

void TableWriter::write(const std::string& text) {
  const auto [known, is_new] = place_of_text_.try_emplace(text, texts_.size());
  if (is_new) texts_.push_back(text);
  write(known->second);
}

void TableWriter::write(const Place& place) {
  Place portable = place;
  portable.file = file_name_of(place);
  write(members_of(portable));
}

void TableWriter::write_outline(const FlatModel& model) {
  const auto count = static_cast<int>(model.variables.size());
  Outline outline{model.name,    model.description, model.place, model.declarations,      {},
                  model.origins, model.experiment,  model.texts, model.doubtful_decision, count};
  for (int k = 0; k < count; ++k) {
    const Variable& variable = model.variables[k];
    if (model.declaration_of(variable).role == Role::structural)
      outline.structural_values.push_back({k, variable.value.value()});
  }
  write(outline);
  for (const Variable& variable : model.variables) write(without_subscripts(variable));
}

/// First the C functions, then each node after its arguments.
void TableWriter::write_nodes(std::span<const Expr> roots) {
  const std::vector<Expr> nodes = post_order(roots);
  std::vector<const ForeignFunction*> functions;
  for (const Expr node : nodes) {
    if (node.op() == Op::foreign && std::ranges::count(functions, &function_of(node)) == 0)
      functions.push_back(&function_of(node));
  }
  write(functions.size());
  for (const ForeignFunction* function : functions)
    write(std::tie(function->name, function->entry, function->result_count));
  write(nodes.size());
  int count = 0;
  for (const Expr node : nodes) {
    write(node.op());
    write(node.constant_size());
    if (node.is_constant()) {
      write(node.value());
    } else if (node.op() == Op::foreign) {
      write(std::ranges::find(functions, &function_of(node)) - functions.begin());
    } else if (node.op() == Op::local) {
      write(Graph::current().kind_of_local(node.index()));
    } else {
      write(node.op() == Op::symbol ? node.index() : 0);
    }
    write(std::vector(node.arguments().begin(), node.arguments().end()));
    nodes_.set(node, ++count);
  }
}

void TableWriter::write_equations(const FlatModel& model) {
  auto& whole = const_cast<FlatModel&>(model);
  std::vector<Expr> roots;
  const auto add = [&](const auto&... each) { (roots.push_back(each), ...); };
  for (Variable& variable : whole.variables) std::apply(add, expressions_of(variable));
  for (const Equation& each : model.equations) add(each.left, each.right);
  for (const Equation& each : model.initial_equations) add(each.left, each.right);
  for (const Assertion& each : model.assertions) add(each.condition);
  for (const Reinit& each : model.reinits) add(each.condition, each.state, each.value);
  for (const Termination& each : model.terminations) add(each.condition);
  for (const ImpureCall& each : model.impure_calls) add(each.condition, each.call);
  for (const ConservedQuantity& each : model.hidden_invariants) add(each.numerator, each.denominator);
  std::erase(roots, Expr());

  // A body calls only lower numbers. Those above are slopes, which lowering has added.
  int definition_count = 0;
  for (const Expr call : find_all(roots, Op::call)) definition_count = std::max(definition_count, call[0].index() + 1);
  const Graph& graph = Graph::current();
  for (int k = 0; k < definition_count; ++k) {
    std::ranges::for_each(graph.definition(k).inputs, add);
    std::ranges::for_each(graph.definition(k).results, add);
  }
  write_nodes(roots);
  write(definition_count);
  for (int k = 0; k < definition_count; ++k) {
    const FunctionDefinition& definition = graph.definition(k);
    write(std::tie(definition.name, definition.inputs, definition.results));
  }
  for (Variable& variable : whole.variables) write(expressions_of(variable));
  write(statements_of(whole));
}

std::vector<int> TableWriter::packed_numbers() const {
  constexpr std::size_t shortest_run = 6;
  std::vector<int> packed;
  std::optional<std::size_t> open_count;  // its place, while a run is being written out
  for (std::size_t place = 0; place < numbers_.size();) {
    if (const Run run = longest_run_from(numbers_, place); run.length >= shortest_run) {
      packed.insert(packed.end(), {-static_cast<int>(run.length), static_cast<int>(run.period)});
      place += run.length;
      open_count.reset();
      continue;
    }
    if (!open_count) {
      open_count = packed.size();
      packed.push_back(0);
    }
    ++packed[*open_count];
    packed.push_back(numbers_[place++]);
  }
  return packed;
}

std::string TableWriter::as_cpp(std::string_view name) const {
  const auto real_literal = [](double real) { return real == 0 && std::signbit(real) ? "-0.0" : number_literal(real); };
  return concat(array_of(concat("int ", name, "_numbers"), packed_numbers(), [](int n) { return std::to_string(n); }),
                array_of(concat("double ", name, "_reals"), reals_, real_literal),
                array_of(concat("const char* ", name, "_texts"), texts_, string_literal), "constexpr ::settle::Tables ",
                name, "{", name, "_numbers, ", name, "_reals, ", name, "_texts};\n");
}

}  // namespace settle
