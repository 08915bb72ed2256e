#include "compiler/foreign/foreign_code.h"

#include <bit>
#include <cmath>
#include <deque>
#include <filesystem>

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

/// C libraries ask in this way whether they may use zlib. The compiler has it loaded, but a simulator has not.
/// Its header defines STDC99, which a file must see alike when it is parsed alone and when it follows others.
constexpr std::string_view offer_of_zlib = "#if __has_include(<zlib.h>)\n#define HAVE_ZLIB 1\n#define STDC99\n#endif\n";

/// Whoever needs a file of a library includes it in this same way, and so all share its static variables.
void include_file(CCall& call, const std::filesystem::path& file, std::string_view lead) {
  call.include = concat(lead, "#include \"", file.filename().string(), "\"");
  call.folders = call.library_folders;
  call.folders.insert(call.folders.begin(), file.parent_path());
}

double address_of(const std::string& text) { return static_cast<double>(std::bit_cast<std::uintptr_t>(text.data())); }

CValue value_of_result(CType type, double number) {
  if (type != CType::text || !(number > 0)) return {number};
  return {0, std::bit_cast<const char*>(static_cast<std::uintptr_t>(number))};
}

}  // namespace

struct ForeignCode::Compiled {
  CProgram::Use use = CProgram::Use::many_calls;
  CBundle bundle = {};
  std::unique_ptr<CProgram> program = {};  ///< made at the first call
  std::map<int, CProgram::Entry> addresses = {};

  CProgram::Entry address_of(int entry) {
    if (!program) program = std::make_unique<CProgram>("#define SETTLE_OWN(name) own_##name\n" + bundle.source(), use);
    if (!addresses.contains(entry)) addresses[entry] = program->entry(concat("own_call_", entry));
    return addresses[entry];
  }
};

ForeignCode::ForeignCode(FileNote note_file)
    : note_file_(std::move(note_file)), compiled_(std::make_shared<Compiled>()) {}
ForeignCode::~ForeignCode() = default;

std::string ForeignCode::source() const { return compiled_->bundle.source(); }
int ForeignCode::entry_count() const { return compiled_->bundle.entry_count(); }

const CUnit& ForeignCode::unit_for(const CCall& call) { return unit_for(call, wrapper_of(call, wrapper_name)); }

const CUnit& ForeignCode::unit_for(const CCall& call, const std::string& wrapper) {
  std::unique_ptr<CUnit>& unit = units_[concat(join(call.folders, "\n"), '\0', call.include, '\0', wrapper)];
  if (unit) return *unit;
  auto parsed = std::make_unique<CUnit>(call.include, wrapper, call.folders);
  for (const auto& [path, bytes] : parsed->files()) note_file_(path, bytes);
  if (!wrapper.empty() && call.library_folders.empty()) require_definitions(*parsed, parsed->function(wrapper_name));
  unit = std::move(parsed);
  return *unit;
}

bool ForeignCode::take_from_library(CCall& call) {
  const std::optional<std::string> file = sources_.file_with(call.function, call.library_folders);
  if (!file || (!call.include.empty() && has_function(unit_for(call, ""), call.function))) return false;
  include_file(call, *file, "");
  return true;
}

/// With the files of its library that it needs, as a linker would find them. Each of those starts with `lead`.
std::size_t ForeignCode::add_section(CBundle& bundle, const CUnit& unit, const CCall& call, std::string_view lead) {
  const auto [section, is_new] = bundle.add_section(unit, call);
  if (!is_new || call.library_folders.empty()) return section;
  for (const clang::FunctionDecl* missing : missing_functions(unit)) {
    if (!missing->isUsed()) continue;
    CCall owner{.function = missing->getNameAsString(), .include = {}, .library_folders = call.library_folders};
    const std::optional<std::string> file = sources_.file_with(owner.function, call.library_folders);
    if (file) include_file(owner, *file, lead);
    if (!file || !has_function(unit_for(owner, ""), owner.function)) {
      throw CError{{unit.place_of(missing->getLocation()),
                    concat("not supported: '", owner.function, "' has no source among the C files of the library")}};
    }
    bundle.link(owner.function, section, add_section(bundle, unit_for(owner, ""), owner, lead));
  }
  return section;
}

int ForeignCode::add_entry(Compiled& compiled, const CCall& call) {
  compiled.addresses.clear();
  compiled.program = nullptr;
  const std::string_view lead = compiled.use == CProgram::Use::few_calls ? offer_of_zlib : "";
  return compiled.bundle.add_entry(add_section(compiled.bundle, unit_for(call), call, lead), call);
}

std::vector<CValue> ForeignCode::run(CCall call) {
  // Texts are passed by their addresses, so that one program serves for all.
  std::deque<std::string> texts;
  std::vector<double> inputs;
  std::vector<CType> result_types(call.returns_value ? 1 : 0, call.return_type);
  for (CArgument& argument : call.arguments) {
    for (const Expr value : argument.values) inputs.push_back(value.value());
    for (std::string& text : std::exchange(argument.texts, {})) {
      inputs.push_back(address_of(texts.emplace_back(std::move(text))));
      argument.values.emplace_back(0.0);
    }
    if (argument.is_output) result_types.insert(result_types.end(), argument.count, argument.type);
  }
  std::unique_ptr<Compiled>& compiled = single_calls_[&unit_for(call)];
  if (!compiled) {
    auto made = std::make_unique<Compiled>(Compiled{CProgram::Use::few_calls});
    add_entry(*made, call);
    compiled = std::move(made);
  }
  const CProgram::Entry entry = compiled->address_of(1);
  char* error = compiled->program->characters("own_last_error");
  *error = '\0';
  std::vector<double> numbers(result_types.size());
  entry(inputs.data(), numbers.data());
  if (*error != '\0' || (!numbers.empty() && std::ranges::all_of(numbers, [](double x) { return std::isnan(x); }))) {
    std::string reason = *error != '\0' ? error : "it gives no value";
    std::ranges::replace(reason, '\n', ' ');
    reason.erase(reason.find_last_not_of(' ') + 1);
    throw CError{.message = {{}, reason}, .is_in_run = true};
  }
  std::vector<CValue> results(numbers.size());
  std::ranges::transform(result_types, numbers, results.begin(), value_of_result);
  return results;
}

int ForeignCode::add_constructor(const CCall& constructor, const CCall& destructor) {
  const std::pair units{&unit_for(constructor), &unit_for(destructor)};
  if (const auto known = object_kinds_.find(units); known != object_kinds_.end()) return known->second;
  const int constructor_entry = add_entry(*compiled_, constructor);
  const int destructor_entry = add_entry(*compiled_, destructor);
  compiled_->bundle.add_object_kind(constructor_entry, destructor_entry, constructor.inputs().size() + 1);
  return object_kinds_.emplace(units, static_cast<int>(object_kinds_.size())).first->second;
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
    const int entry = add_entry(*compiled_, call);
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
