#include "compiler/codegen/family_writer.h"

#include <algorithm>

#include "compiler/codegen/block_writer.h"
#include "compiler/codegen/family_names.h"
#include "compiler/codegen/part_names.h"
#include "runtime/program/runner.h"
#include "runtime/support/encoding.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

using Lines = std::vector<FamilySource::Line>;

/// `Pump.mo:12  dp = k*q^2, solved for q`
std::string comment_on(const FlatModel& model, const Program& program, const Statement& statement,
                       const std::string& target) {
  constexpr std::size_t longest_text = 200;
  const auto at = [](const Place& place) {
    return place.line == 0 ? "" : concat(file_name_of(place), ":", place.line, "  ");
  };
  if (statement.origin < Statement::no_origin) {
    const Declaration& declaration = model.declarations[declaration_in(statement.origin)];
    return concat("// ",
                  comment_text(at(declaration.place) +
                               (declaration.description.empty() ? "as declared" : declaration.description)),
                  "\n");
  }
  const Origin* const origin = origin_of(program, statement);
  if (origin == nullptr) return "";
  const std::string_view text = slice_characters(origin->text, 0, longest_text);
  const std::string how = statement.purpose == Statement::Purpose::rearranged    ? concat(", solved for ", target)
                          : statement.purpose == Statement::Purpose::closed_form ? ", solved together with its block"
                                                                                 : "";
  return concat(
      "// ", comment_text(concat(at(origin->place), text, text.size() < origin->text.size() ? "..." : "", how)), "\n");
}

class BodyWriter {
 public:
  BodyWriter(const FlatModel& model, const Program& program, const Family& family, const FamilySource& source,
             const FamilyNames& names, const FunctionCode& functions)
      : model_(model), program_(program), family_(family), source_(source), names_(names), printer_(functions.names) {
    for (int k = 0; k < std::ssize(names.paths); ++k) printer_.name(symbol(k), names.paths[k]);
    for (const auto& [formula, of, by] : source.named_slopes) {
      slope_names_.try_emplace(formula, concat("d", names.words[of], "_d", names.words[by]));
    }
  }

  [[nodiscard]] std::string write(std::string_view function, const Lines& lines, BodyKind kind) {
    if (lines.empty()) return "";
    std::vector<Expr> formulas;
    for (const FamilySource::Line& line : lines) formulas.push_back(line.formula);
    BlockWriter block(printer_, names_.identifiers, [this](Expr part) { return name_for(part); }, formulas);
    std::string last_comment;
    for (const FamilySource::Line& line : lines) {
      owner_ = kind == BodyKind::values ? names_.words[line.target] : "";
      if (kind == BodyKind::values) {
        const std::string comment =
            comment_on(model_, program_, source_.statements[line.statement], value_of(line.statement));
        if (comment != std::exchange(last_comment, comment)) block.add(comment);
      }
      if (kind == BodyKind::slopes) {
        block.assign(concat("slopes[", line.target, "]"), line.formula, meaning_of_slope(line.target));
      } else {
        block.assign(names_.paths[line.target], line.formula);
      }
    }
    return function_around(function, block.text(), arguments_used(lines, kind), kind);
  }

 private:
  [[nodiscard]] std::string name_for(Expr part) const {
    if (const auto slope = slope_names_.find(part); slope != slope_names_.end()) return slope->second;
    const std::vector<Expr> atoms = atoms_in(part);
    const auto is_fixed = [this](Expr atom) { return source_.arguments[atom.index()].is_fixed; };
    const bool is_all_fixed = std::ranges::all_of(atoms, is_fixed);
    return name_for_part(part, owner_, [&](Expr leaf) {
      return leaf.op() == Op::symbol && (is_all_fixed || !is_fixed(leaf)) ? names_.words[leaf.index()] : "";
    });
  }

  [[nodiscard]] const std::string& value_of(int statement) const {
    const auto line = std::ranges::find_if(source_.values, [&](const FamilySource::Line& each) {
      return each.statement == statement && !source_.arguments[each.target].part.exists();
    });
    return names_.paths[line->target];
  }

  [[nodiscard]] std::string meaning_of_slope(int result) const {
    const FamilySlope& slope = *std::ranges::find(source_.derivatives, result, &FamilySlope::result);
    return concat(slope.factor < 0 ? "minus " : "", names_.words[slope.of], " by ", names_.words[slope.by]);
  }

  [[nodiscard]] static std::vector<int> arguments_used(const Lines& lines, BodyKind kind) {
    std::vector<int> used;
    for (const FamilySource::Line& line : lines) {
      for (const Expr atom : atoms_in(line.formula)) used.push_back(atom.index());
      if (kind != BodyKind::slopes) used.push_back(line.target);
    }
    return used;
  }

  [[nodiscard]] std::string function_around(std::string_view function, std::string body, std::span<const int> used,
                                            BodyKind kind) const {
    const auto if_used = [&](std::string_view name) {
      const auto is_member = [&](int k) { return names_.paths[k].starts_with(concat(name, ".")); };
      return std::ranges::any_of(used, is_member) ? concat(" ", name) : "";
    };
    std::string parameters = concat(source_.form == Form::binding ? "" : "const ", "Parameters<Real>&", if_used("p"),
                                    ", Variables<Real>&", if_used("v"), ", Work<Real>&", if_used("w"));
    const bool reads_a_row =
        std::ranges::any_of(used, [this](int k) { return source_.arguments[k].number < family_.width; });
    // Each row has its own slopes, even where they are all the same.
    if (reads_a_row || (kind == BodyKind::slopes && family_.width > 0)) {
      parameters += concat(", Instances<Real, ", family_.width, "> instances");
      const std::string row =
          reads_a_row ? concat("auto [", join(names_.columns, ", "), "]") : "[[maybe_unused]] auto each";
      body = concat("for (", row, " : instances) {\n", body,
                    kind == BodyKind::slopes ? concat("slopes += ", family_.slope_count, ";\n") : "", "}\n");
    }
    if (kind == BodyKind::slopes) parameters += ", Real* slopes";
    return concat("template <class Real>\nstatic void ", function, "(", parameters, ") {\n", body, "}\n\n");
  }

  const FlatModel& model_;
  const Program& program_;
  const Family& family_;
  const FamilySource& source_;
  const FamilyNames& names_;
  FormulaPrinter printer_;
  ExprMap<std::string> slope_names_;
  std::string owner_;
};

}  // namespace

FamilyWriter::FamilyWriter(const FlatModel& model, const SymbolStructs& symbols, const FunctionCode& functions,
                           const Program& program, const ProgramSource& source)
    : model_(model),
      functions_(functions),
      program_(program),
      source_(source),
      slots_(model, symbols, source),
      identifiers_(functions.identifiers),
      titles_(program.families.size()) {}

std::string FamilyWriter::write(int number, const std::string& title) {
  const Family& family = program_.families[number];
  if (family.code_number < 0 || !titles_[number].empty()) return "";
  const FamilySource& source = source_.families[number];
  const FamilyNames names = name_family(model_, family, source, slots_, functions_.identifiers);
  titles_[number] = identifiers_.add(!title.empty()                  ? title
                                     : source.form == Form::equation ? concat("Written", names.title)
                                     : source.form == Form::nested   ? concat("Nested", names.title)
                                                                     : names.title);
  BodyWriter bodies(model_, program_, family, source, names, functions_);
  const std::string_view base = source.form == Form::equation ? " : AsWritten"
                                : source.form == Form::nested ? " : InFeedbackTree"
                                                              : "";
  std::string text = concat("struct ", titles_[number], base, " {\n");
  text += bodies.write("prepare", source.prepare, BodyKind::prepare);
  text += bodies.write("values", source.values, BodyKind::values);
  text += bodies.write("slopes", source.slopes, BodyKind::slopes);
  return text + "};\n\n";
}

std::string FamilyWriter::list_of_all(std::span<const std::string> loops) const {
  std::vector<std::string> titles = titles_;
  std::erase(titles, "");
  const std::string families = concat("Families<", join(titles, ", "), ">");
  return concat("/// The tables refer to a family", loops.empty() ? "" : " or a loop",
                " by its place in this list.\nusing All = ",
                loops.empty() ? families : concat("WithLoops<", families, ", ", join(loops, ", "), ">"), ";\n");
}

void add_generated_formulas(const Program& program, const ProgramSource& source, std::vector<Expr>& formulas) {
  for (std::size_t number = 0; number < program.families.size(); ++number) {
    if (program.families[number].code_number < 0) continue;
    const FamilySource& family = source.families[number];
    for (const Lines* lines : {&family.prepare, &family.values, &family.slopes}) {
      for (const FamilySource::Line& line : *lines) formulas.push_back(line.formula);
    }
  }
}

}  // namespace settle
