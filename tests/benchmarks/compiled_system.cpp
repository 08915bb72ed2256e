#include "tests/benchmarks/compiled_system.h"

#include <dlfcn.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

#include "compiler/codegen/block_writer.h"
#include "compiler/codegen/function_writer.h"
#include "runtime/expression/differentiate.h"
#include "runtime/expression/tape.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"
#include "tests/benchmarks/measure.h"

namespace settle::benchmark {
namespace {

/// A, B and C stand for the arguments.
std::string_view c_pattern(Op op) {
  static const std::map<Op, std::string_view> patterns{{Op::add, "A + B"},
                                                       {Op::subtract, "A - B"},
                                                       {Op::multiply, "A * B"},
                                                       {Op::divide, "A / B"},
                                                       {Op::negate, "-A"},
                                                       {Op::square, "A * A"},
                                                       {Op::power, "pow(A, B)"},
                                                       {Op::sqrt, "sqrt(A)"},
                                                       {Op::exp, "exp(A)"},
                                                       {Op::log, "log(A)"},
                                                       {Op::log10, "log10(A)"},
                                                       {Op::sin, "sin(A)"},
                                                       {Op::cos, "cos(A)"},
                                                       {Op::tan, "tan(A)"},
                                                       {Op::asin, "asin(A)"},
                                                       {Op::acos, "acos(A)"},
                                                       {Op::atan, "atan(A)"},
                                                       {Op::atan2, "atan2(A, B)"},
                                                       {Op::sinh, "sinh(A)"},
                                                       {Op::cosh, "cosh(A)"},
                                                       {Op::tanh, "tanh(A)"},
                                                       {Op::abs, "fabs(A)"},
                                                       {Op::sign, "(A > 0) - (A < 0)"},
                                                       {Op::floor, "floor(A)"},
                                                       {Op::ceil, "ceil(A)"},
                                                       {Op::min, "A < B ? A : B"},
                                                       {Op::max, "A > B ? A : B"},
                                                       {Op::less, "A < B"},
                                                       {Op::less_equal, "A <= B"},
                                                       {Op::equal, "A == B"},
                                                       {Op::logical_and, "A && B"},
                                                       {Op::logical_or, "A || B"},
                                                       {Op::logical_not, "!A"},
                                                       {Op::select, "A ? B : C"}};
  return patterns.at(op);
}

std::string c_literal(double value) {
  const std::string digits = shortest_digits(value);
  return concat("(", digits, digits.find_first_of(".e") == std::string::npos ? ".0)" : ")");
}

/// Prints one tape as three functions that run one after the other: for a case, for residuals, for their Jacobian.
/// A value that a later function needs goes through the array `work`; all others stay local.
class CPrinter {
 public:
  /// The tape's outputs are `size` start values, `size` residuals and the Jacobian's entries.
  CPrinter(const Tape& tape, std::span<const Expr> varied, int size) : tape_(tape), slots_(tape.slot_count()) {
    for (int i = 0; i < size; ++i) slots_[i].text = concat("in[", i, "]");
    for (const Tape::Constant& constant : tape.constants()) slots_[constant.slot].text = c_literal(constant.value);
    int slot = size;
    for (const Expr given : tape.givens()) {
      define(slot++, 0, concat("in[", std::ranges::find(varied, given) - varied.begin(), "]"));
    }
    print_instructions(tape.outputs().subspan(size, size));
    for (int k = 0; k < std::ssize(tape.outputs()); ++k) {
      const int stage = std::min(k / size, 2);
      const std::string value = use(tape.outputs()[k], stage);
      bodies_[stage] += concat("  out[", k - stage * size, "] = ", value, ";\n");
    }
  }

  [[nodiscard]] int work_size() const { return work_size_; }

  [[nodiscard]] std::string source() const {
    constexpr std::array names{"begin_case", "residuals", "jacobian"};
    std::string text = "#include <math.h>\n";
    for (std::size_t stage = 0; stage < names.size(); ++stage) {
      text +=
          concat("\nvoid ", names[stage],
                 "(const double* restrict in, double* restrict work, double* restrict out) {\n", bodies_[stage], "}\n");
    }
    return text;
  }

 private:
  static constexpr int every_stage = -1;

  struct Slot {
    std::string text;
    int stage = every_stage;
    std::string stored = {};
  };

  void print_instructions(std::span<const int> residual_slots) {
    const int last_for_residuals = std::ranges::max(residual_slots);
    for (int k = 0; k < std::ssize(tape_.instructions()); ++k) {
      const Tape::Instruction& step = tape_.instructions()[k];
      const int stage = k < tape_.first_varying() ? 0 : step.result <= last_for_residuals ? 1 : 2;
      std::string formula;
      bool is_constant = true;
      for (const char letter : c_pattern(step.op)) {
        if (letter < 'A' || letter > 'C') {
          formula += letter;
          continue;
        }
        const int argument = std::array{step.a, step.b, step.c}[letter - 'A'];
        is_constant = is_constant && argument >= tape_.input_count() && slots_[argument].stage == every_stage;
        formula += use(argument, stage);
      }
      if (is_constant) {
        slots_[step.result].text = concat("(double)(", formula, ")");  // for the C compiler to fold
      } else {
        define(step.result, stage, formula);
      }
    }
  }

  void define(int slot, int stage, const std::string& formula) {
    slots_[slot] = {concat("v", slot), stage};
    bodies_[stage] += concat("  const double v", slot, " = ", formula, ";\n");
  }

  std::string use(int number, int stage) {
    Slot& slot = slots_[number];
    if (slot.stage == every_stage || slot.stage == stage) return slot.text;
    if (slot.stored.empty()) {
      slot.stored = concat("work[", work_size_++, "]");
      bodies_[slot.stage] += concat("  ", slot.stored, " = ", slot.text, ";\n");
    }
    return slot.stored;
  }

  const Tape& tape_;
  std::vector<Slot> slots_;
  std::array<std::string, 3> bodies_;
  int work_size_ = 0;
};

/// C++ that calls the very functions that Settle generates. `outputs` are the starts, the residuals and the slopes.
std::string source_with_functions(std::span<const Expr> unknowns, std::span<const Expr> varied,
                                  std::span<const Expr> outputs) {
  const FunctionCode functions = write_functions(outputs, 0, "");
  FormulaPrinter printer(functions.names);
  for (std::size_t k = 0; k < unknowns.size(); ++k) printer.name(unknowns[k], concat("in[", k, "]"));
  std::string keep_varied;
  for (std::size_t k = 0; k < varied.size(); ++k) {
    printer.name(varied[k], concat("work[", k, "]"));
    keep_varied += concat("work[", k, "] = in[", k, "];\n");
  }
  const auto stage = [&](std::string_view name, std::string_view first_lines, std::span<const Expr> results) {
    BlockWriter block(printer, functions.identifiers, [](Expr) { return "part"; }, results);
    for (std::size_t k = 0; k < results.size(); ++k) block.assign(concat("out[", k, "]"), results[k]);
    return concat("extern \"C\" void ", name, "(const double* in, double* work, double* __restrict out) {\n",
                  first_lines, block.text(), "}\n");
  };
  const std::size_t size = unknowns.size();
  return concat("#include \"runtime/program/code.h\"\nnamespace settle {\nnamespace {\n", functions.text,
                "}\nusing Real = double;\n", stage("begin_case", keep_varied, outputs.first(size)),
                stage("residuals", "", outputs.subspan(size, size)), stage("jacobian", "", outputs.subspan(2 * size)),
                "}\n");
}

}  // namespace

CompiledSystem::CompiledSystem(const EquationSystem& system, const Problem& problem, const std::string& name)
    : column_starts_(system.unknowns.size() + 1) {
  const std::vector<Expr> unknowns = unknown_atoms(system);
  std::vector<Expr> outputs;
  outputs.reserve(system.unknowns.size());
  for (const Unknown& unknown : system.unknowns) {
    outputs.push_back(unknown.start.exists() ? unknown.start : 0.0);
  }
  for (const Equation& equation : system.equations) outputs.push_back(equation.residual());
  std::vector<Partial> partials = settle::jacobian(std::span(outputs).subspan(size()), unknowns, SlopeForm::cheap);
  std::ranges::stable_sort(partials, {}, &Partial::column);
  for (const Partial& partial : partials) {
    ++column_starts_[partial.column + 1];
    rows_.push_back(partial.row);
    outputs.push_back(partial.slope);
  }
  std::partial_sum(column_starts_.begin(), column_starts_.end(), column_starts_.begin());

  slopes_.resize(rows_.size());
  if (find_all(outputs, Op::call).empty()) {
    const Tape tape(unknowns, outputs);
    const CPrinter printer(tape, problem.varied, size());
    work_.resize(printer.work_size());
    load(printer.source(), concat(problem.folder, "/", name, ".c"));
  } else {
    work_.resize(problem.varied.size());
    load(source_with_functions(unknowns, problem.varied, outputs), concat(problem.folder, "/", name, ".cpp"));
  }
  choose_scales(system, problem);
}

void CompiledSystem::load(const std::string& source, const std::string& path) {
  write_file(path, source);
  run_or_throw({SETTLE_C_COMPILER, path.ends_with(".c") ? "-std=gnu17" : "-std=gnu++20", "-I", SETTLE_SOURCE_DIR, "-O2",
                "-march=native", "-fno-math-errno", "-fPIC", "-shared", path, "-o", path + ".so", "-lm"});
  void* library = ::dlopen((path + ".so").c_str(), RTLD_NOW);
  if (library == nullptr) throw EnvironmentError(::dlerror());
  library_.reset(library, ::dlclose);
  begin_case_ = reinterpret_cast<Stage>(::dlsym(library, "begin_case"));
  residuals_ = reinterpret_cast<Stage>(::dlsym(library, "residuals"));
  jacobian_ = reinterpret_cast<Stage>(::dlsym(library, "jacobian"));
}

void CompiledSystem::choose_scales(const EquationSystem& system, const Problem& problem) {
  const std::vector<double>& varied = problem.cases[problem.cases.size() / 2];
  Point given;
  for (std::size_t i = 0; i < varied.size(); ++i) given.set(problem.varied[i], varied[i]);
  std::vector<double> start(size());
  begin_case(varied.data(), start.data());
  jacobian(start.data(), slopes_.data());
  std::vector<double> largest(size());
  for (int column = 0; column < size(); ++column) {
    const Expr declared = system.unknowns[column].nominal;
    const double nominal = declared.exists() ? std::abs(evaluate(declared, given)) : 1;
    unknown_scales_.push_back(1 / nominal);
    for (int k = column_starts_[column]; k < column_starts_[column + 1]; ++k) {
      largest[rows_[k]] = std::max(largest[rows_[k]], std::abs(slopes_[k]) * nominal);
    }
  }
  for (const double slope : largest) residual_scales_.push_back(slope > 0 ? 1 / slope : 1);
}

void CompiledSystem::begin_case(const double* varied, double* unknowns) {
  begin_case_(varied, work_.data(), unknowns);
  last_unknowns_.clear();
}

void CompiledSystem::residuals(const double* unknowns, double* values) {
  residuals_(unknowns, work_.data(), values);
  last_unknowns_.assign(unknowns, unknowns + size());
}

void CompiledSystem::jacobian(const double* unknowns, double* entries) {
  // A Jacobian has at least as many entries as there are residuals, so they serve as scratch space.
  if (!std::ranges::equal(last_unknowns_, std::span(unknowns, size()))) residuals(unknowns, entries);
  jacobian_(unknowns, work_.data(), entries);
}

void CompiledSystem::dense_jacobian(const double* unknowns, double* matrix) {
  jacobian(unknowns, slopes_.data());
  for (int column = 0; column < size(); ++column, matrix += size()) {
    for (int k = column_starts_[column]; k < column_starts_[column + 1]; ++k) matrix[rows_[k]] = slopes_[k];
  }
}

}  // namespace settle::benchmark
