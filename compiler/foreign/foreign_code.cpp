#include "compiler/foreign/foreign_code.h"

#include "compiler/foreign/c_program.h"
#include "compiler/foreign/c_survey.h"
#include "compiler/foreign/lifter.h"
#include "runtime/expression/graph.h"
#include "runtime/support/text.h"

namespace settle::foreign {
namespace {

constexpr const char* wrapper_name = "settle_wrapper";

std::string entry_for(const CCall& call, int number) {
  const std::string wrapper = concat(wrapper_name, "_", number);
  return concat("\n", wrapper_of(call, wrapper), "\nvoid SETTLE_OWN(call_", number,
                ")(const double* settle_inputs, double* settle_results) {\n  if (setjmp(settle_way_back) == 0) {\n    ",
                wrapper, "(settle_inputs, settle_results);\n  } else {\n    for (int settle_k = 0; settle_k < ",
                call.result_count(), "; ++settle_k) settle_results[settle_k] = __builtin_nan(\"\");\n  }\n}\n");
}

}  // namespace

struct ForeignCode::Compiled {
  std::set<std::string> exported_names;
  std::set<std::string> includes;
  std::string users_code;
  std::string entries;
  std::unique_ptr<CProgram> program;  ///< made at the first call
  std::map<int, CProgram::Entry> addresses;

  [[nodiscard]] std::string source() const {
    if (entries.empty()) return "";
    std::string renamings;
    for (const std::string& name : exported_names) renamings += concat("#define ", name, " SETTLE_OWN(", name, ")\n");
    return concat(c_prelude(), "\n", renamings, users_code, "\n#line 1 \"the calls of the model\"", entries);
  }

  CProgram::Entry address_of(int entry) {
    if (!program) program = std::make_unique<CProgram>("#define SETTLE_OWN(name) own_##name\n" + source());
    if (!addresses.contains(entry)) addresses[entry] = program->entry(concat("own_call_", entry));
    return addresses[entry];
  }
};

ForeignCode::ForeignCode(FileNote note_file)
    : note_file_(std::move(note_file)), compiled_(std::make_shared<Compiled>()) {}
ForeignCode::~ForeignCode() = default;

std::string ForeignCode::source() const { return compiled_->source(); }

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

std::vector<Expr> ForeignCode::compile(const CCall& call) {
  const CUnit& unit = unit_for(call);
  if (!functions_.contains(&unit)) {
    if (compiled_->includes.insert(concat(join(call.folders, "\n"), '\0', call.include)).second) {
      compiled_->users_code += unit.self_contained(spliced_);
      compiled_->exported_names.merge(unit.exported_names());
    }
    const int entry = static_cast<int>(functions_.size()) + 1;
    compiled_->entries += entry_for(call, entry);
    compiled_->addresses.clear();
    compiled_->program = nullptr;
    const auto run = [compiled = compiled_, entry](const double* inputs, double* results) {
      compiled->address_of(entry)(inputs, results);
    };
    functions_[&unit] = Graph::current().add_function({call.function, entry, call.result_count(), run});
  }
  const Expr node = foreign_call(functions_.at(&unit), call.inputs());
  std::vector<Expr> results(call.result_count());
  for (int k = 0; k < call.result_count(); ++k) results[k] = result_of(node, k);
  return results;
}

}  // namespace settle::foreign
