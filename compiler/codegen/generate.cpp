#include "compiler/codegen/generate.h"

#include <algorithm>
#include <optional>

#include "compiler/codegen/block_writer.h"
#include "compiler/codegen/format.h"
#include "compiler/codegen/plan_writer.h"
#include "compiler/codegen/proof_writer.h"
#include "compiler/codegen/table_writer.h"
#include "compiler/lowering/pipeline.h"
#include "runtime/dynamics/dynamic_system.h"
#include "runtime/support/digest.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr std::array<std::string_view, 6> verb_names{"steady", "sweep", "simulate", "bounds", "envelope", "verify"};

constexpr std::string_view nested_opening =
    "// The feedback tree that `explain` shows, as `--solver hierarchical` runs it.\n"
    "// A loop's `residuals` are for one trial of its tears. `trial.solve` searches for a child's tears in turn, and "
    "where it finds none, the parent's trial fails too.\n";
constexpr std::string_view bounds_opening =
    "// The equations at rest, on intervals. `evaluate` passes ranges forward to the residual, and `contract` passes "
    "the "
    "residual's zero back to narrow them (HC4). The chain rule takes the same way back.\n"
    "// A literal is an operand like a parameter, since it reaches an interval as an enclosure.\n"
    "#include \"runtime/bounds/formula_code.h\"\n";
constexpr std::string_view envelope_opening =
    "// The model in time. `evaluate` runs on Taylor models, and on intervals for the differential inequalities.\n"
    "// A literal is an operand like a parameter, since it reaches a proof as an enclosure.\n"
    "#include \"runtime/envelope/taylor_product.h\"\n";

Diagnostic warning_about_proof_code(const Place& place, const std::string& verb) {
  return {.place = place,
          .message = concat("from this equation on, '", verb,
                            "' interprets some formulas, as more code would be slow to compile"),
          .help = "the answers are the same",
          .severity = Severity::warning};
}

/// One of the model's two programs, or the faults that kept it from being lowered.
struct LoweredPart {
  std::string kind;  ///< `steady` or `dynamic`
  bool is_generated;
  Program program = {};
  Plan plan = {};
  ProgramSource source = {};
  std::string tables = {};
};

template <class Part>
LoweredPart lowered_part(const FlatModel& model, std::string kind,
                         Part (*lower)(const FlatModel&, ProgramSource*, Trace), System Part::* system,
                         bool is_generated) {
  LoweredPart lowered{std::move(kind), is_generated};
  TableWriter tables;
  try {
    Part part = lower(model, &lowered.source, {});
    for (Family& family : part.program.families) {
      if (!is_generated) family.code_number = -1;
      if (family.code_number < 0) continue;
      for (Body* body : {&family.prepare, &family.values, &family.slopes}) *body = {body->reads, body->writes};
    }
    tables.write(std::vector<Diagnostic>());
    tables.write(part);
    lowered.program = std::move(part.program);
    lowered.plan = std::move((part.*system).plan);
  } catch (const TearingError&) {
    throw;
  } catch (const InputError& error) {
    // A model without a steady state can still be simulated, and the other way round.
    tables.write(error.diagnostics());
    lowered.is_generated = false;
  }
  lowered.tables = tables.as_cpp(lowered.kind);
  return lowered;
}

/// Otherwise a simulation is one solve, which is not worth a second copy of the code.
bool can_move(const FlatModel& model) {
  return changes_in_time(model) || std::ranges::count(model.declarations, Role::input, &Declaration::role) > 0;
}

/// A model's namespace would hide a type of the runtime that has its name.
std::string unhiding(const std::string& name) {
  constexpr std::array<std::string_view, 5> types{"AsWritten", "Families", "Instances", "ModelRecorder", "Passes"};
  return std::ranges::count(types, name) == 0 ? "" : concat("using ::settle::", name, ";\n\n");
}

class SimulatorWriter {
 public:
  SimulatorWriter(const FlatModel& model, const CodeOptions& options)
      : model_(model),
        options_(options),
        code_{Identifiers().add(options.name.empty() ? split_flat_name(model.name).back().name : options.name),
              options.verbs},
        stem_(options.name.empty() ? code_.identifier : options.name),
        scope_(concat("settle::models::", code_.identifier)),
        c_prefix_(concat("c_of_", code_.identifier, "_")) {}

  GeneratedCode write() && {
    // Before lowering adds functions of its own to the graph.
    add_tables("outline", &TableWriter::write_outline);
    declarations_ += "model.outline = tables::outline;\n";
    if (options_.verbs.needs_equations()) add_tables("equations", &TableWriter::write_equations);

    std::vector<LoweredPart> parts;
    if (options_.verbs.needs_steady_program())
      parts.push_back(lowered_part(model_, "steady", lower_steady_state, &SteadyProgram::system, true));
    if (options_.verbs.needs_dynamic_program())
      parts.push_back(lowered_part(model_, "dynamic", lower_dynamics, &DynamicProgram::instant, can_move(model_)));

    const SymbolStructs symbols = lay_out_symbols(model_);
    add_header(".h", concat("#include \"runtime/program/code.h\"\n\nnamespace settle {\nclass ModelRecorder;\n}\n",
                            in_scope(unhiding(code_.identifier) + symbols.definitions +
                                     "\n/// Gives the model's tables and code to the engines.\n" +
                                     "void declare(ModelRecorder& model);\n")));
    std::vector<Expr> formulas;
    for (const LoweredPart& part : parts) add_generated_formulas(part.program, part.source, formulas);
    const FunctionCode functions = write_functions(formulas, model_.c_entry_count, c_prefix_);
    if (!functions.text.empty()) add_header("_functions.h", include(".h") + in_scope(functions.text));
    const std::string base = include(functions.text.empty() ? ".h" : "_functions.h");
    for (const LoweredPart& part : parts) {
      declare_program(part);
      if (part.is_generated)
        add_program(part, base, write_program(model_, symbols, functions, part.program, part.plan, part.source));
    }
    if (options_.verbs.needs_equations()) add_proofs();
    add_declaration(base);
    add_entry_points();
    return std::move(code_);
  }

 private:
  [[nodiscard]] std::string include(std::string_view ending) const {
    return concat("#include \"", stem_, ending, "\"\n");
  }

  [[nodiscard]] std::string in_scope(const std::string& code, std::string_view inner = "") const {
    return concat("\nnamespace ", scope_, inner, " {\n\n", code, "\n}\n");
  }

  [[nodiscard]] GeneratedFile file(std::string_view ending, const std::string& code,
                                   bool keeps_its_lines = false) const {
    const std::string text = concat("// Generated by Settle from ", comment_text(file_name_of(model_.place)),
                                    ", model ", comment_text(model_.name), ". Edit the model, not this file.\n",
                                    ending.ends_with(".h") ? "#pragma once\n" : "", code);
    return {concat(stem_, ending), options_.layout == Layout::formatted && !keeps_its_lines ? format_cpp(text) : text};
  }

  void add_header(std::string_view ending, const std::string& code) { code_.headers.push_back(file(ending, code)); }

  void add_tables(std::string_view name, void (TableWriter::*write)(const FlatModel&)) {
    TableWriter writer;
    (writer.*write)(model_);
    tables_ += writer.as_cpp(name) + "\n";
  }

  void add_program(const LoweredPart& part, const std::string& base, const ProgramCode& code) {
    const std::string& kind = part.kind;
    const bool is_steady = kind == "steady";
    add_header(concat("_", kind, ".h"), concat(is_steady ? "// How the model at rest is solved.\n"
                                                         : "// How all else follows from the states at one instant.\n",
                                               "// Each struct is a family: formulas that are written once, and run "
                                               "for each row of a table. `prepare` runs when a "
                                               "parameter changes, and `slopes` gives the derivatives of `values`.\n",
                                               base, in_scope(code.plan, "::" + kind)));
    const std::string last_header = concat("_", kind, code.nested.empty() ? ".h" : "_nested.h");
    if (!code.nested.empty()) {
      add_header(last_header,
                 concat(nested_opening, include(concat("_", kind, ".h")),
                        "#include \"runtime/program/nested_code.h\"\n", in_scope(code.nested, "::" + kind)));
    }
    add_header(concat("_", kind, "_equations.h"),
               concat("// The equations as they were written. Answers are checked against these, and they serve where "
                      "the plan fails.\n",
                      include(last_header), in_scope(code.equations, "::" + kind)));
    const auto for_its_lanes = [&](const std::string& line) {
      return is_steady ? line : concat("#ifndef SETTLE_LANES\n", line, "#endif\n");
    };
    kernel_includes_ += for_its_lanes(include(concat("_", kind, "_equations.h")));
    kernel_definitions_ += for_its_lanes(concat("SETTLE_DEFINE_CODE(", kind, ");\n"));
  }

  void add_proofs() {
    std::string includes = "#include \"runtime/bounds/formula_code.h\"\n";
    std::vector<std::string> formulas;
    std::vector<std::string> products;
    const auto add = [&](const std::string& kind, std::string_view opening, const ProofText& text) {
      add_header(concat("_", kind, ".h"), concat(opening, in_scope(text.definitions, "::" + kind)));
      includes += include(concat("_", kind, ".h"));
      for (const std::string& name : text.formulas)
        formulas.push_back(concat("code_of_formula<", kind, "::", name, ">"));
      for (const std::string& name : text.products)
        products.push_back(concat("code_of_product<", kind, "::", name, ">"));
      if (text.left_out && !options_.verbs.is_all())
        code_.warnings.push_back(warning_about_proof_code(*text.left_out, kind));
    };
    if (options_.verbs.has("bounds")) add("bounds", bounds_opening, write_bounds_code(model_));
    if ((options_.verbs.has("envelope") || options_.verbs.has("verify")) && changes_in_time(model_))
      add("envelope", envelope_opening, write_envelope_code(model_));
    std::string body;
    if (!formulas.empty())
      body += concat("static constexpr ::settle::FormulaCode formulas[] = {", join(formulas, ", "), "};\n");
    if (!products.empty()) {
      body +=
          concat("using ::settle::flowpipe::code_of_product;\nstatic constexpr ::settle::ProductCode products[] = {",
                 join(products, ", "), "};\n");
    }
    proof_kernel_ = includes + in_scope(concat("void use_proof_code() {\n", body, "::settle::use_proof_code(",
                                               formulas.empty() ? "{}" : "formulas", ", ",
                                               products.empty() ? "{}" : "products", ");\n}\n"));
    code_declarations_ += "[[gnu::weak]] void use_proof_code();\n";
    declarations_ += "model.use_proof_code = use_proof_code;\n";
  }

  void declare_program(const LoweredPart& part) {
    const std::string& kind = part.kind;
    const bool is_steady = kind == "steady";
    if (part.is_generated) code_declarations_ += concat("SETTLE_DECLARE_CODE(", kind, ");\n");
    declarations_ += concat(is_steady ? "model.steady" : "model.dynamics", " = {read_", kind,
                            "_program, tables::", kind, part.is_generated ? concat(", ", kind, "_code") : "", "};\n");
    tables_ += part.tables + "\n";
    if (is_steady && !part.plan.obstacle.empty()) code_.warnings.push_back(warning_about_lanes(model_, part.plan));
  }

  void add_declaration(const std::string& base) {
    if (options_.verbs.needs_equations()) {
      declarations_ +=
          "model.equations = {read_equations, tables::equations};\nmodel.provers = &::settle::api::provers;\n";
    }
    if (model_.c_entry_count > 0) {
      std::vector<std::string> wrappers;
      for (int entry = 1; entry <= model_.c_entry_count; ++entry) wrappers.push_back(c_wrapper_name(entry));
      declarations_ += concat("static constexpr ModelRecorder::CWrapper wrappers[] = {", join(wrappers, ", "),
                              "};\nmodel.c_wrappers = wrappers;\n");
    }
    code_.tables = file("_tables.inc",
                        concat("// Names, places, and where each instance of a family has its numbers. "
                               "runtime/program/table_reader.h reads them.\n",
                               in_scope(tables_, "::tables")),
                        true);
    code_.declaration = file(
        ".cpp",
        concat(base, "#include \"runtime/program/model_recorder.h\"\n\n// These need the above.\n",
               include("_tables.inc"),
               in_scope(concat(code_declarations_, "\nvoid declare(ModelRecorder& model) {\n", declarations_, "}\n"))));
    const std::string numeric = concat("#include \"runtime/program/define_code.h\"\n\n// These need the above.\n",
                                       kernel_includes_, in_scope(kernel_definitions_));
    code_.kernel =
        file("_kernel.cpp", proof_kernel_.empty() ? concat("// Compiled once for single cases, and once for each set "
                                                           "of vector instructions.\n#ifndef SETTLE_PROOFS\n",
                                                           numeric, "#endif\n")
                                                  : concat("// Compiled once for single cases, once for each set of "
                                                           "vector instructions, and once for the proofs.\n"
                                                           "#ifndef SETTLE_PROOFS\n",
                                                           numeric, "\n#else\n", proof_kernel_, "#endif\n"));
    if (!options_.name.empty()) {
      // A build system cannot know beforehand which headers there are, so this file changes whenever one does.
      Digest digest;
      for (const GeneratedFile& header : code_.headers) digest.add(header.text);
      code_.kernel.text += concat("\n// The headers' digest: ", digest.hex(), "\n");
    }
    if (!model_.c_code.empty()) {
      code_.foreign =
          file("_foreign.c", concat("#define SETTLE_OWN(name) ", c_prefix_, "##name\n", model_.c_code), true);
    } else if (!options_.name.empty()) {
      code_.foreign = file("_foreign.c", "typedef int no_c_is_called_as_it_is;\n", true);
    }
  }

  void add_entry_points() {
    const std::string declare = scope_ + "::declare";
    std::vector<std::string> verbs;
    for (const std::string& name : options_.verbs.names()) {
      verbs.push_back(concat(
          "settle::", name == "steady" && options_.verbs.needs_equations() ? "analysing_steady" : name, "_verb"));
    }
    code_.main =
        file("_main.cpp",
             concat(include(".h"), "#include \"runtime/app/main.h\"\n\nint main(int argc, char** argv) {\n",
                    verbs.empty() ? "" : concat("constexpr settle::VerbMaker verbs[] = {", join(verbs, ", "), "};\n"),
                    "return settle::run_main(", declare, ", argc, argv", verbs.empty() ? "" : ", verbs", "); }\n"));
    add_header("_api.h", concat(include(".h"), "#include \"runtime/api/model.h\"\n",
                                in_scope("/// Answers `steady`, `batch`, `bounds` and `envelope`.\n"
                                         "using Model = ::settle::api::Model<Parameters, Variables, declare>;\n")));
    const std::string opening = concat("open() { return settle::api::open_for_c(", declare, "); }\n");
    code_.c_interface = file(
        "_shared.cpp",
        concat(
            include(".h"), "#include \"runtime/api/c_interface.h\"\n\n", "extern \"C\" settle_model* settle_", opening,
            code_.identifier == "settle" ? "" : concat("extern \"C\" settle_model* ", code_.identifier, "_", opening)));
    code_.fmu =
        file("_fmu.cpp", concat(include(".h"), "#include \"runtime/fmi/fmi3.h\"\n\n",
                                "void settle::fmi::declare_model(ModelRecorder& model) { ::", declare, "(model); }\n"));
  }

  const FlatModel& model_;
  const CodeOptions& options_;
  GeneratedCode code_;
  std::string stem_;
  std::string scope_;
  std::string c_prefix_;  // of the C code's symbols, because two models can have the same C
  std::string tables_;
  std::string kernel_includes_;
  std::string kernel_definitions_;
  std::string proof_kernel_;
  std::string code_declarations_;
  std::string declarations_;
};

}  // namespace

VerbChoice::VerbChoice(std::string_view list) {
  const std::string commas = concat(",", list, ",");
  std::size_t covered = 1;
  for (const std::string_view name : verb_names) {
    if (commas.find(concat(",", name, ",")) == std::string::npos) continue;
    names_.emplace_back(name);
    covered += name.size() + 1;
  }
  if (covered != commas.size()) {
    throw UsageError(concat("--verbs takes some of ",
                            join(std::vector<std::string>(verb_names.begin(), verb_names.end()), ","),
                            ", each once, and not '", list, "'"));
  }
}

bool VerbChoice::has(std::string_view verb) const { return is_all() || std::ranges::count(names_, verb) > 0; }

GeneratedCode generate_code(const FlatModel& model, const CodeOptions& options) {
  return SimulatorWriter(model, options).write();
}

PlanCode code_of_steady_plan(const FlatModel& model) {
  ProgramSource source;
  const SteadyProgram steady = lower_steady_state(model, &source);
  std::vector<Expr> formulas;
  add_generated_formulas(steady.program, source, formulas);
  const FunctionCode functions = write_functions(formulas, model.c_entry_count, "");
  const Plan& plan = steady.system.plan;
  const ProgramCode written = write_program(model, lay_out_symbols(model), functions, steady.program, plan, source);
  PlanCode code{format_cpp(functions.text + written.plan + written.nested), {}};
  for (const auto& [tear, loop] : written.loops) code.loops[symbol(tear)] = format_cpp(loop);
  return code;
}

}  // namespace settle
