#include "compiler/codegen/line_writer.h"

#include "compiler/codegen/declaration_writer.h"
#include "compiler/codegen/part_names.h"
#include "compiler/codegen/roll.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

void place_in_running_order(const LoopCode& code, int level, std::vector<PlacedLine>& placed) {
  for (const Line& line : code.levels[level].lines) {
    placed.push_back({&line, level});
    if (line.kind == Line::Kind::solve_child) place_in_running_order(code, line.row, placed);
  }
}

}  // namespace

LineWriter::LineWriter(const FlatModel& model, const std::vector<std::string>& paths)
    : model_(model),
      print_(paths, FormulaPrinter::Target::any_number),
      print_expression_(paths, FormulaPrinter::Target::expressions) {}

std::string LineWriter::new_member(std::string_view name, Expr formula) {
  constexpr std::size_t longest_remark = 70;
  const std::string member = members_.add(name);
  const std::string remark = to_modelica(model_, formula);
  work_members_ +=
      concat("Real ", member, ";", remark.size() > longest_remark ? "" : "  ///< " + comment_text(remark), "\n");
  return "w." + member;
}

void LineWriter::give_slots_to(std::span<const Expr> atoms) {
  for (const Expr atom : atoms) {
    if (print_.has_name(atom)) continue;
    const std::string member = new_member(name_for_part(model_, atom, {}), atom);
    hoisted_ += fill_holes(concat(member, " = ", print_expression_(atom), ";\n"));
    print_.name(atom, member);
  }
}

std::string LineWriter::hoist(std::span<const PlacedLine> lines, const ExprSet& unknowns) {
  std::vector<const Line*> plain;
  plain.reserve(lines.size());
  for (const PlacedLine& placed : lines) plain.push_back(placed.line);
  std::string prepare;
  for (const auto& [part, owner, pace] : parts_to_hoist(model_, plain, unknowns, print_)) {
    const std::string member = new_member(name_for_part(model_, part, owner), part);
    if (pace == Pace::once_for_the_parameters) {
      hoisted_ += fill_holes(concat(member, " = ", print_expression_(part), ";\n"));
      print_expression_.name(part, member);
    } else {
      prepare += fill_holes(concat(member, " = ", print_(part), ";\n"));
    }
    print_.name(part, member);
  }
  return prepare;
}

std::string LineWriter::as_expression(Expr formula) {
  const Line line{Line::Kind::requirement, {mark_remover()(formula)}};
  const PlacedLine placed{&line, 0};
  hoist({&placed, 1}, {});
  return print_expression_(line.formulas[0]);
}

std::string LineWriter::comment_on(const Line& line) const {
  if (line.equation == nullptr) return "";
  const Origin& origin = model_.origins[line.equation->origin];
  std::string text = concat(file_name_of(origin.place), ":", origin.place.line, "  ", origin.text);
  if (line.is_closed_form) {
    text += concat(", with the rest of its block: ", name_of(model_, line.target), " in closed form");
  } else if (line.kind == Line::Kind::assign && line.equation->left != line.target) {
    text += concat(", solved for ", name_of(model_, line.target));
  }
  return concat("// ", comment_text(text), line.kind == Line::Kind::balance ? ", left minus right" : "", "\n");
}

std::string LineWriter::statement_for(const Line& line, std::span<const std::string> level_names) const {
  std::vector<std::string> formulas;
  formulas.reserve(line.formulas.size());
  for (const Expr formula : line.formulas) formulas.push_back(print_(formula));
  switch (line.kind) {
    case Line::Kind::assign: return concat(print_(line.target), " = ", formulas[0], ";\n");
    case Line::Kind::requirement: return concat("solver.require(", formulas[0], ");\n");
    case Line::Kind::solve_child: return concat("trial.template solve<", level_names[line.row], ">(p, v, w);\n");
    case Line::Kind::balance: return concat("trial.balance(", line.row, ", ", join(formulas, ", "), ");\n");
    case Line::Kind::slope: return concat("slope(", line.row, ", ", line.column, ") = ", formulas[0], ";\n");
  }
  return {};
}

void LineWriter::write(std::span<const PlacedLine> lines, const LoopCode& code,
                       std::span<const std::string> level_names, Identifiers& locals,
                       std::vector<std::string>& bodies) {
  const Temporaries temporaries = choose_temporaries(lines, print_, [&](Expr part) {
    return code.derivatives.contains(part) && !code.derivatives.at(part).is_partial;
  });
  std::vector<Expr> local_parts;
  const Line* previous = nullptr;
  for (std::size_t k = 0; k < lines.size(); ++k) {
    const Line& line = *lines[k].line;
    std::string& body = bodies[lines[k].function];
    const bool continues_row =
        line.kind == Line::Kind::slope && previous->kind == line.kind && previous->row == line.row;
    if (!continues_row) body += comment_on(line);
    for (const Expr part : temporaries.defined_before[k]) {
      const auto derivative = code.derivatives.find(part);
      const std::string wanted = derivative != code.derivatives.end() && line.kind == Line::Kind::slope
                                     ? name_for_derivative(model_, derivative->second)
                                     : name_for_part(model_, part, line.target);
      const bool outlives = temporaries.outliving.contains(part);
      const std::string name = outlives ? new_member(wanted, part) : locals.add(wanted);
      body += fill_holes(concat(outlives ? "" : "const Real ", name, " = ", print_(part), ";\n"));
      print_.name(part, name);
      if (!outlives) local_parts.push_back(part);
    }
    body += fill_holes(statement_for(line, level_names));
    const bool keeps_formula = line.kind == Line::Kind::assign && !line.formulas[0].is_constant();
    if (keeps_formula && !print_.has_name(line.formulas[0])) print_.name(line.formulas[0], print_(line.target));
    previous = &line;
  }
  for (const Expr part : local_parts) print_.forget(part);
}

std::string LineWriter::write_outside_loops(const std::vector<Line>& lines) {
  std::vector<PlacedLine> placed;
  placed.reserve(lines.size());
  for (const Line& line : lines) placed.push_back({&line, 0});
  std::vector<std::string> bodies{hoist(placed, {})};
  write(placed, {}, {}, locals_of_solve_, bodies);
  return bodies[0];
}

LoopBodies LineWriter::write_loop(const LoopCode& code, std::span<const std::string> level_names) {
  const auto level_count = static_cast<int>(code.levels.size());
  std::vector<PlacedLine> placed;
  place_in_running_order(code, level_count - 1, placed);
  for (const Line& line : code.jacobian) placed.push_back({&line, level_count});

  LoopBodies bodies{.prepare = hoist(placed, code.unknowns), .residuals = std::vector<std::string>(level_count + 1)};
  Identifiers locals;
  write(placed, code, level_names, locals, bodies.residuals);
  bodies.jacobian = std::move(bodies.residuals.back());
  bodies.residuals.pop_back();
  return bodies;
}

std::string LineWriter::write_aliases(const std::vector<Alias>& aliases) {
  std::vector<std::string> copies;
  std::vector<Equation> equations;
  equations.reserve(aliases.size());
  std::vector<Line> formulas;
  for (const Alias& alias : aliases) {
    const Expr atom = alias.unknown.atom;
    if (is_atom(alias.value.op() == Op::negate ? alias.value[0] : alias.value)) {
      copies.push_back(concat(print_(atom), " = ", print_(alias.value), ";\n"));
    } else {
      equations.push_back({atom, alias.value, alias.origin});
      formulas.push_back({Line::Kind::assign, {mark_remover()(alias.value)}, atom, &equations.back()});
    }
  }
  return concat(write_outside_loops(formulas), copies.empty() ? "" : "// Other names for the same values.\n",
                roll_in_any_order(copies));
}

}  // namespace settle
