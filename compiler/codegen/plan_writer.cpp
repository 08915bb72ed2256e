#include "compiler/codegen/plan_writer.h"

#include <algorithm>
#include <map>
#include <utility>

#include "compiler/codegen/cpp_text.h"
#include "compiler/codegen/declaration_writer.h"
#include "compiler/codegen/line_writer.h"
#include "compiler/codegen/roll.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

struct PlanContents {
  std::vector<Expr> formulas;
  std::vector<Expr> unknowns;
  std::map<int, int> uses_of_origin;

  explicit PlanContents(const SolvePlan& plan) {
    add(plan.steps);
    for (const Alias& alias : plan.aliases) add(alias.unknown, alias.value, alias.origin);
  }

  void add(const Unknown& unknown, Expr formula, int origin) {
    unknowns.push_back(unknown.atom);
    formulas.push_back(formula);
    ++uses_of_origin[origin];
  }

  void add(const std::vector<Step>& steps) {
    for (const Step& step : steps) {
      if (const auto* assignment = std::get_if<Assignment>(&step)) {
        add(assignment->unknown, assignment->value, assignment->equation.origin);
        formulas.push_back(assignment->requirement);
        continue;
      }
      const Loop& loop = std::get<Loop>(step);
      add(loop.steps);
      for (std::size_t k = 0; k < loop.tears.size(); ++k) {
        add(loop.tears[k], loop.residuals[k].residual(), loop.residuals[k].origin);
      }
    }
  }
};

bool searches_for_a_discrete(const std::vector<Step>& steps) {
  return std::ranges::any_of(steps, [](const Step& step) {
    const auto* loop = std::get_if<Loop>(&step);
    return loop != nullptr &&
           (std::ranges::any_of(loop->tears, &Unknown::discrete) || searches_for_a_discrete(loop->steps));
  });
}

/// An atom such as pre(h > 3) is written out whole, so it must not hide a large graph.
bool has_long_atom(std::span<const Expr> formulas) {
  constexpr int longest = 200;
  ExprMap<int> sizes;
  for (const Expr node : post_order(atoms_in(formulas))) {
    int size = 1;
    for (const Expr argument : node.arguments()) size += sizes.at(argument);
    if (size > longest) return true;
    sizes.emplace(node, size);
  }
  return false;
}

/// Leaves out the names that `body` does not use, which compilers would warn of.
std::string function(std::string_view name, std::string_view real, std::string_view last, const std::string& body) {
  const auto uses = [&](std::string_view argument) {
    for (std::size_t at = body.find(argument); at != std::string::npos; at = body.find(argument, at + 1)) {
      const bool in_comment = body.find("//", body.rfind('\n', at) + 1) < at;
      const bool starts_word =
          at == 0 || (underscored(body.substr(at - 1, 1)).empty() && body[at - 1] != '_' && body[at - 1] != '.');
      if (starts_word && !in_comment && std::string_view(".,()").find(body[at + argument.size()]) != std::string::npos)
        return true;
    }
    return false;
  };
  std::vector<std::string> arguments{concat("const Parameters<", real, ">& p"), concat("Variables<", real, ">& v"),
                                     concat("Work<", real, ">& w")};
  if (!last.empty()) arguments.emplace_back(last);
  for (std::string& argument : arguments) {
    const std::size_t space = argument.rfind(' ');
    if (!uses(argument.substr(space + 1))) argument.resize(space);
  }
  return concat(real == "Real" ? "template <Number Real>\n" : "", "static void ", name, "(", join(arguments, ", "),
                ") {\n", body, "}\n");
}

class PlanWriter {
 public:
  PlanWriter(const FlatModel& model, const std::vector<std::string>& paths) : model_(model), lines_(model, paths) {}

  std::string write(const SolvePlan& plan, PlanCode* parts) && {
    const PlanContents contents(plan);
    lines_.give_slots_to(contents.unknowns);
    lines_.give_slots_to(atoms_in(contents.formulas));
    struct_names_.add("Plan");

    std::string solve;
    std::vector<Line> pending;
    for (const Step& step : plan.steps) {
      if (const auto* assignment = std::get_if<Assignment>(&step)) {
        for (Line& line : lines_of(*assignment)) pending.push_back(std::move(line));
        continue;
      }
      solve += lines_.write_outside_loops(std::exchange(pending, {}));
      solve += concat("solver.template solve<", write_loop(lower_loop(std::get<Loop>(step))), ">(p, v, w);\n");
    }
    solve += lines_.write_outside_loops(pending);
    solve += lines_.write_aliases(plan.aliases);

    parts_.plan =
        concat("struct Plan {\n",
               "/// What depends on the parameters alone. A sweep repeats only the parts that its columns change.\n",
               function("hoist", "Expr", "", lines_.hoisted()), "\n/// Every unknown, in solving order.\n",
               function("solve", "Real", "Solver<Real>& solver", solve), "};\n");
    if (parts != nullptr) *parts = parts_;
    return concat("/// What is worked out ahead, or kept from one function to the next.\n",
                  "template <Number Real>\nstruct Work {\n", lines_.work_members(), "};\n\n", loops_, parts_.plan);
  }

 private:
  /// Gives the outermost struct's name.
  std::string write_loop(const LoopCode& code) {
    std::vector<std::string> names;
    names.reserve(code.levels.size());
    for (const Level& level : code.levels) {
      names.push_back(struct_names_.add(camel_case(name_of(model_, level.loop->tears[0].atom)) + "Loop"));
    }
    const LoopBodies bodies = lines_.write_loop(code, names);
    for (std::size_t k = 0; k < code.levels.size(); ++k) {
      const bool is_outermost = k + 1 == code.levels.size();
      const std::size_t begin = loops_.size();
      loops_ += concat(summary_of(code.levels[k], names), "struct ", names[k], " {\n");
      loops_ += function("tears", "Expr", "Tears tears", tears_of(*code.levels[k].loop));
      if (is_outermost && !bodies.prepare.empty()) {
        loops_ += concat("\n/// What no trial changes.\n", function("prepare", "Real", "", bodies.prepare));
      }
      loops_ += concat("\n", function("residual", "Real", "Trial<Real> trial", bodies.residuals[k]));
      if (is_outermost) {
        loops_ += concat("\n/// Exact, at the last trial. Columns: ", columns_of(code), ".\n",
                         function("jacobian", "Real", "Jacobian<Real> slope", bodies.jacobian));
      }
      loops_ += "};\n\n";
      parts_.loops[code.levels[k].loop->tears[0].atom] = loops_.substr(begin);
    }
    return names.back();
  }

  [[nodiscard]] std::string summary_of(const Level& level, const std::vector<std::string>& names) const {
    std::vector<std::string> followers;
    std::vector<std::string> children;
    for (const Line& line : level.lines) {
      if (line.kind == Line::Kind::assign) followers.push_back(name_of(model_, line.target));
      if (line.kind == Line::Kind::solve_child) children.push_back(names[line.row]);
    }
    std::string text = concat("Searches for ", list_in_words(names_of(model_, tear_atoms(*level.loop))), ".");
    if (!followers.empty()) {
      text += concat(" From ", level.loop->tears.size() == 1 ? "it" : "them",
                     followers.size() == 1 ? " follows " : " follow ", list_in_words(followers), ".");
    }
    if (!children.empty()) text += concat(" Nested in it: ", list_in_words(children), ".");
    return concat("/// ", comment_text(text), "\n");
  }

  [[nodiscard]] std::string columns_of(const LoopCode& code) const {
    std::map<int, std::string> columns;
    for (const Level& level : code.levels) {
      int column = level.first_tear;
      for (const Unknown& tear : level.loop->tears) {
        columns[column] = concat(column, " ", name_of(model_, tear.atom));
        ++column;
      }
    }
    std::vector<std::string> items;
    items.reserve(columns.size());
    for (const auto& column : columns) items.push_back(column.second);
    return comment_text(join(items, ", "));
  }

  std::string tears_of(const Loop& loop) {
    std::vector<std::string> statements;
    for (const Unknown& tear : loop.tears) {
      std::vector<std::string> fields;
      for (const auto& [field, value] :
           {std::pair("start", tear.start), {"min", tear.min}, {"max", tear.max}, {"nominal", tear.nominal}}) {
        if (value.exists()) fields.push_back(concat(".", field, " = ", lines_.as_expression(value)));
      }
      statements.push_back(concat("tears.add(", lines_.slot_of(tear.atom), ", {", join(fields, ", "), "});\n"));
    }
    const bool has_method = loop.method != LoopMethod::automatic;
    return roll_statements(statements) + (has_method ? concat("tears.use(", method_in_cpp(loop.method), ");\n") : "");
  }

  const FlatModel& model_;
  LineWriter lines_;
  Identifiers struct_names_;
  std::string loops_;
  PlanCode parts_;
};

}  // namespace

bool suits_a_kernel(const SolvePlan& plan) {
  constexpr int most_uses_of_one_equation = 200;
  constexpr std::size_t most_operations = 8000;
  const PlanContents contents(plan);
  const std::vector<Expr> nodes = post_order(contents.formulas);
  return nodes.size() <= most_operations && !searches_for_a_discrete(plan.steps) && !has_long_atom(contents.formulas) &&
         std::ranges::none_of(nodes, [](Expr node) { return node.op() == Op::loop_result; }) &&
         std::ranges::all_of(contents.uses_of_origin,
                             [](auto& uses) { return uses.second <= most_uses_of_one_equation; });
}

std::string write_plan(const FlatModel& model, const SolvePlan& plan, const std::vector<std::string>& paths,
                       PlanCode* parts) {
  return PlanWriter(model, paths).write(plan, parts);
}

}  // namespace settle
