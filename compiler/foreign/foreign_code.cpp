#include "compiler/foreign/foreign_code.h"

#include "compiler/foreign/c_bundle.h"
#include "compiler/foreign/c_program.h"
#include "compiler/foreign/c_survey.h"
#include "compiler/foreign/lifter.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/walk.h"
#include "runtime/support/text.h"

namespace settle::foreign {
namespace {

constexpr const char* wrapper_name = "settle_wrapper";

}  // namespace

struct ForeignCode::Compiled {
  CBundle bundle;
  std::unique_ptr<CProgram> program;  ///< made at the first call
  std::map<int, CProgram::Entry> addresses;

  CProgram::Entry address_of(int entry) {
    if (!program) program = std::make_unique<CProgram>("#define SETTLE_OWN(name) own_##name\n" + bundle.source());
    if (!addresses.contains(entry)) addresses[entry] = program->entry(concat("own_call_", entry));
    return addresses[entry];
  }
};

ForeignCode::ForeignCode(FileNote note_file)
    : note_file_(std::move(note_file)), compiled_(std::make_shared<Compiled>()) {}
ForeignCode::~ForeignCode() = default;

std::string ForeignCode::source() const { return compiled_->bundle.source(); }
int ForeignCode::entry_count() const { return compiled_->bundle.entry_count(); }

const CUnit& ForeignCode::unit_for(const CCall& call) {
  const std::string wrapper = wrapper_of(call, wrapper_name);
  std::unique_ptr<CUnit>& unit = units_[concat(join(call.folders, "\n"), '\0', call.include, '\0', wrapper)];
  if (unit) return *unit;
  auto parsed = std::make_unique<CUnit>(call.include, wrapper, call.folders);
  for (const auto& [path, bytes] : parsed->files()) note_file_(path, bytes);
  require_definitions(*parsed, parsed->function(wrapper_name));
  unit = std::move(parsed);
  return *unit;
}

CallResult ForeignCode::lift(const CCall& call) {
  const CUnit& unit = unit_for(call);
  Cells inputs;
  for (const CArgument& argument : call.arguments) {
    for (const Expr value : argument.values) {
      const Interval range = value.is_constant() ? Interval(value.value()) : WholeType().range();
      inputs.push_back({{value, argument.type == CType::real ? Interval::empty() : range}});
    }
  }
  Lifter lifter(unit);
  try {
    return lifter.lift(unit.function(wrapper_name), std::move(inputs), call.result_count());
  } catch (const NotLiftable& obstacle) {
    return {.obstacle = CMessage{lifter.place(), obstacle.reason}, .might_lift_with_counts = obstacle.is_about_a_count};
  }
}

Expr ForeignCode::compile(const CCall& call, Expr guard, int serial) {
  const CUnit& unit = unit_for(call);
  if (!functions_.contains(&unit)) {
    const int entry = compiled_->bundle.add(unit, call);
    compiled_->addresses.clear();
    compiled_->program = nullptr;
    const auto run = [compiled = compiled_, entry](const double* inputs, double* results) {
      compiled->address_of(entry)(inputs, results);
    };
    functions_[&unit] = Graph::current().add_function({call.function, entry, call.result_count(), run});
  }
  std::vector<Expr> inputs = call.inputs();
  if (inputs.empty()) inputs.emplace_back(0.0);
  // Both branches of an `if` are evaluated, and C may hang or crash where it was never meant to be called.
  inputs[0] = select(guard, inputs[0], no_value());
  if (serial != 0) inputs.emplace_back(serial);
  return foreign_call(functions_.at(&unit), inputs);
}

}  // namespace settle::foreign
