#include "runtime/kernel/model_recorder.h"

#include <algorithm>
#include <deque>
#include <map>
#include <tuple>

#include "runtime/expression/graph.h"
#include "runtime/kernel/compiled_plan.h"
#include "runtime/kernel/simulator.h"
#include "runtime/model/conservation.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

Place place_of(At at, std::string_view text) {
  return {at.file, at.line, at.column, std::max(1, static_cast<int>(text.size()))};
}

std::string name_with_subscripts(const VariableFacts& facts) {
  std::string name;
  const int* subscript = facts.subscripts.begin();
  bool quoted = false;
  for (const char* letter = facts.name; *letter != '\0'; ++letter) {
    name += *letter;
    if (quoted && *letter == '\\' && letter[1] != '\0') {
      name += *++letter;
    } else if (*letter == '\'') {
      quoted = !quoted;
    } else if (!quoted && (*letter == '[' || *letter == ',') && subscript != facts.subscripts.end()) {
      name += concat(*subscript++);
    }
  }
  return name;
}

}  // namespace

struct ModelRecorder::State {
  Simulator simulator;
  FlatModel& model = simulator.model;
  std::deque<std::vector<Expr>> storage;
  std::map<void (*)(const double*, double*), int> functions;
  std::map<std::tuple<std::string_view, int, int, std::string_view>, int> origins;

  int origin_of(At at, const char* text) {
    const auto [entry, is_new] = origins.try_emplace({at.file, at.line, at.column, text}, model.origins.size());
    if (is_new) model.origins.push_back({place_of(at, text), text});
    return entry->second;
  }
};

ModelRecorder::ModelRecorder() : state_(new State) {}
ModelRecorder::~ModelRecorder() { delete state_; }

Simulator ModelRecorder::finish() && {
  add_origin_of_totals(state_->model);
  return std::move(state_->simulator);
}

Expr* ModelRecorder::shared(int count) { return state_->storage.emplace_back(count + 1).data(); }

const Expr* ModelRecorder::new_symbols(int count) {
  Expr* const symbols = shared(count);
  const auto first = static_cast<int>(state_->model.variables.size());
  for (int k = 0; k < count; ++k) symbols[k] = symbol(first + k);
  state_->model.variables.resize(first + count);
  return symbols;
}

Expr ModelRecorder::call_c(const char* name, void (*wrapper)(const double*, double*), int result_count,
                           std::initializer_list<Expr> arguments) {
  const auto [known, is_new] = state_->functions.try_emplace(wrapper);
  if (is_new) known->second = Graph::current().add_function({name, 0, result_count, wrapper});
  return foreign_call(known->second, arguments);
}

void ModelRecorder::describe(const char* name, At at, const char* description) {
  state_->model.name = name;
  state_->model.place = place_of(at, "");
  state_->model.description = description;
}

void ModelRecorder::declare(Role role, Expr symbol, const VariableFacts& facts) {
  std::vector<Declaration>& declarations = state_->model.declarations;
  Declaration declaration{.place = place_of(facts.at, ""),
                          .role = role,
                          .type = facts.type,
                          .unit = facts.unit,
                          .description = facts.description,
                          .literals = {facts.literals.begin(), facts.literals.end()},
                          .fixed = facts.fixed,
                          .tearing = facts.tearing,
                          .method = facts.method};
  // The elements of an array come one after the other.
  if (declarations.empty() || declarations.back() != declaration) declarations.push_back(std::move(declaration));
  state_->model.variables[symbol.index()] = {.name = name_with_subscripts(facts),
                                             .declaration = static_cast<int>(declarations.size()) - 1,
                                             .value = facts.value,
                                             .start = facts.start,
                                             .min = facts.min,
                                             .max = facts.max,
                                             .nominal = facts.nominal};
}

void ModelRecorder::equation(At at, const char* text, Expr left, Expr right) {
  state_->model.equations.push_back({left, right, state_->origin_of(at, text)});
}

void ModelRecorder::initial_equation(At at, const char* text, Expr left, Expr right) {
  state_->model.initial_equations.push_back({left, right, state_->origin_of(at, text)});
}

void ModelRecorder::assert_that(At at, const char* text, Expr condition, const char* message) {
  state_->model.assertions.push_back({condition, message, state_->origin_of(at, text), Severity::error});
}

void ModelRecorder::warn_unless(At at, const char* text, Expr condition, const char* message) {
  state_->model.assertions.push_back({condition, message, state_->origin_of(at, text), Severity::warning});
}

void ModelRecorder::reinit(At at, const char* text, Expr condition, Expr state, Expr value) {
  state_->model.reinits.push_back({condition, state, value, state_->origin_of(at, text)});
}

void ModelRecorder::terminate(At at, const char* text, Expr condition, const char* message) {
  state_->model.terminations.push_back({condition, message, state_->origin_of(at, text)});
}

void ModelRecorder::start_time(double time) { state_->model.experiment.start_time = time; }
void ModelRecorder::stop_time(double time) { state_->model.experiment.stop_time = time; }
void ModelRecorder::interval(double time) { state_->model.experiment.interval = time; }
void ModelRecorder::tolerance(double relative) { state_->model.experiment.tolerance = relative; }

void ModelRecorder::steady_plan(const PlanFunctions& plan) {
  auto compiled = std::make_shared<CompiledPlan>(record_plan(plan, static_cast<int>(state_->model.variables.size())));
  state_->simulator.steady_loops = compiled->torn_loops;
  state_->simulator.steady_code = std::move(compiled);
}

void ModelRecorder::dynamic_plan(const PlanFunctions& plan) {
  state_->simulator.dynamic_code =
      std::make_shared<CompiledPlan>(record_plan(plan, static_cast<int>(state_->model.variables.size())));
}

Expr sum_over(int first, int last, Expr (*term)(const void* context, int index), const void* context) {
  std::vector<Expr> terms;
  for (int index = first; index <= last; ++index) terms.push_back(term(context, index));
  return sum(terms);
}

}  // namespace settle
