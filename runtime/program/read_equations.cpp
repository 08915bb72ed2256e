// See `tables_of_equations` in the compiler for the other direction.
#include "runtime/expression/graph.h"
#include "runtime/program/table_reader.h"

namespace settle {
namespace {

/// Nodes are taken as they are, without simplifying them again. Only the numbers of functions change with the graph.
void read_nodes(TableReader& reader, std::span<const int> c_functions) {
  Graph& graph = Graph::current();
  const int first_definition = graph.definition_count();
  std::vector<Expr> arguments;
  for (int left = reader.next(); left > 0; --left) {
    const auto op = static_cast<Op>(reader.next());
    const int constant_size = reader.next();
    double value = 0;
    if (constant_size != 0) {
      reader.read(value);
    } else {
      value = reader.next();
    }
    reader.read(arguments);
    if (op == Op::call) arguments[0] = first_definition + arguments[0].value();
    if (op == Op::foreign) arguments[0] = c_functions[static_cast<std::size_t>(value)];
    reader.nodes.push_back(op == Op::local ? graph.new_local("", static_cast<LocalKind>(value))
                                           : graph.intern(op, arguments, op == Op::foreign ? 0 : value, constant_size));
  }
}

}  // namespace

FlatModel read_equations(const ModelRecorder& model, const FlatModel& outline) {
  if (model.use_proof_code != nullptr) model.use_proof_code();
  TableReader reader(model.equations.tables);
  std::vector<int> c_functions(reader.next());
  for (int& number : c_functions) {
    ForeignFunction function;
    reader.read(std::tie(function.name, function.entry, function.result_count));
    function.run = model.c_wrappers[function.entry - 1];
    number = Graph::current().add_function(std::move(function));
  }
  read_nodes(reader, c_functions);
  for (int left = reader.next(); left > 0; --left) {
    FunctionDefinition definition;
    reader.read(std::tie(definition.name, definition.inputs, definition.results));
    definition.input_names.resize(definition.inputs.size());
    definition.result_names.resize(definition.results.size());
    Graph::current().add_definition(std::move(definition));
  }
  FlatModel whole = outline;
  for (Variable& variable : whole.variables) reader.read(expressions_of(variable));
  reader.read(statements_of(whole));
  return with_calls_expanded(std::move(whole));
}

}  // namespace settle
