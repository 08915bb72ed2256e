#include "runtime/program/recorded_simulator.h"

#include "runtime/program/table_reader.h"

namespace settle {
namespace {

std::string with_subscripts(const Outline::Name& name) {
  std::string text;
  auto subscript = name.subscripts.begin();
  for (const char letter : name.pattern) {
    text += letter;
    if (letter != '[' && letter != ',') continue;
    if (const int number = *subscript++; number != 0) text += std::to_string(number);
  }
  return text;
}

FlatModel read_outline(const Tables& tables) {
  TableReader reader(tables);
  Outline outline;
  reader.read(outline);
  FlatModel model{.name = std::move(outline.name),
                  .description = std::move(outline.description),
                  .place = std::move(outline.place),
                  .declarations = std::move(outline.declarations),
                  .variables = std::vector<Variable>(outline.variable_count),
                  .origins = std::move(outline.origins),
                  .texts = std::move(outline.texts),
                  .experiment = outline.experiment,
                  .doubtful_decision = std::move(outline.doubtful_decision)};
  Outline::Name name;
  for (Variable& variable : model.variables) {
    reader.read(name);
    variable = {with_subscripts(name), name.declaration};
  }
  for (const auto& [symbol, value] : outline.structural_values) model.variables[symbol].value = value;
  return model;
}

template <class Part>
std::function<Part(const FlatModel&)> source_for(const RecordedPart<Part>& part, const ModelRecorder& model) {
  if (part.read == nullptr) return nullptr;
  return [read = part.read, model](const FlatModel& outline) { return read(model, outline); };
}

}  // namespace

Simulator recorded_simulator(void (*declare)(ModelRecorder& model)) {
  ModelRecorder model;
  declare(model);
  return {read_outline(model.outline),
          {source_for(model.steady, model), source_for(model.dynamics, model), source_for(model.equations, model)}};
}

}  // namespace settle
