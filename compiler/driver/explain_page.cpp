#include "compiler/driver/explain_page.h"

#include <algorithm>

#include "compiler/analysis/explain.h"
#include "compiler/codegen/generate.h"
#include "runtime/io/json.h"
#include "runtime/support/encoding.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

class ExplanationPage {
 public:
  ExplanationPage(const TextSink& sink, const FlatModel& model, const Library& library)
      : model_(model), library_(library), json_(sink) {}

  void write(const SolvePlan& plan) && {
    code_ = code_of_steady_plan(model_);
    json_.begin_object().member("iterated", iterated_atoms(plan.steps).size()).member("code", code_.plan).key("loops");
    write_loops(plan.steps);
    for (const auto& [unknown, value, origin] : plan.aliases)
      rows_.push_back({unknown.atom, {unknown.atom, value, origin}});
    write_rows();
    json_.key("origins").begin_array();
    for (const Origin& origin : model_.origins) {
      json_.begin_object().member("place", line_of(origin)).member("text", source_of(origin)).end_object();
    }
    json_.end_array().end_object();
  }

 private:
  struct Row {
    Expr unknown;
    Equation equation;
    bool is_residual = false;
  };

  /// It collects their rows on the way.
  void write_loops(std::span<const Step> steps) {
    json_.begin_array();
    for (const Step& step : steps) {
      if (const auto* assignment = std::get_if<Assignment>(&step)) {
        rows_.push_back({assignment->unknown.atom, assignment->equation});
        continue;
      }
      const Loop& loop = std::get<Loop>(step);
      const std::size_t first = rows_.size();
      const std::string& code = code_.loops[loop.tears[0].atom];
      json_.begin_object().member("title", title_of(model_, loop)).member("code", code).key("children");
      write_loops(loop.steps);
      for (std::size_t k = 0; k < loop.tears.size(); ++k)
        rows_.push_back({loop.tears[k].atom, loop.residuals[k], true});
      json_.member("first", first).member("count", rows_.size() - first).end_object();
    }
    json_.end_array();
  }

  void write_rows() {
    ExprMap<std::size_t> column_of;
    for (const Row& row : rows_) column_of.emplace(row.unknown, column_of.size());
    json_.key("rows").begin_array();
    for (const auto& [unknown, equation, is_residual] : rows_) {
      json_.begin_object().member("unknown", name_of(model_, unknown)).member("origin", equation.origin);
      json_.member("equation", concat(to_modelica(model_, equation.left), " = ", to_modelica(model_, equation.right)));
      if (is_residual) json_.member("is_residual", true);
      json_.key("uses").begin_array();
      for (const Expr atom : atoms_in(std::array{equation.left, equation.right})) {
        if (const auto column = column_of.find(atom); column != column_of.end()) json_.value(column->second);
      }
      json_.end_array().end_object();
    }
    json_.end_array();
  }

  /// Its whole lines, as they were written.
  [[nodiscard]] std::string source_of(const Origin& origin) const {
    constexpr std::size_t most_characters = 600;
    const Source* const source = library_.source(origin.place.file);
    if (source == nullptr || origin.place.line == 0) return origin.text;
    const std::size_t reach = origin.place.column - 1 + origin.place.length;
    std::string text(source->line(origin.place.line));
    for (int line = origin.place.line + 1; count_characters(text) < std::min(reach, most_characters); ++line) {
      text += concat("\n", source->line(line));
    }
    return count_characters(text) < most_characters ? text.erase(0, text.find_first_not_of(" \t")) : origin.text;
  }

  const FlatModel& model_;
  const Library& library_;
  JsonWriter json_;
  PlanCode code_;
  std::vector<Row> rows_;
};

}  // namespace

void write_explanation_page(const TextSink& sink, const FlatModel& model, const SolvePlan& plan,
                            const Library& library) {
  ExplanationPage(sink, model, library).write(plan);
}

}  // namespace settle
