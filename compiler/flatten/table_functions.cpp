#include "compiler/flatten/table_functions.h"

#include <algorithm>

#include "compiler/flatten/component.h"
#include "compiler/flatten/external_objects.h"
#include "compiler/flatten/interpolation.h"
#include "compiler/flatten/table_file.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

enum class TableKind { curves, surface, in_time };

/// The library's time table counts its events in C. The block that stands in for it has functions of its own.
constexpr std::pair<std::string_view, TableKind> prefixes[] = {
    {"ModelicaStandardTables_CombiTable1D_", TableKind::curves},
    {"ModelicaStandardTables_CombiTable2D_", TableKind::surface},
    {"Settle_TimeTable_", TableKind::in_time}};

class TableCall {
 public:
  TableCall(TableKind kind, std::span<Component* const> variables, const Context& context, ast::Span span)
      : kind_(kind), variables_(variables), context_(context), world_(context.world()), span_(span) {}

  [[nodiscard]] Value run(std::string_view function) const {
    // Inlined, all that follows from the entries alone is calculated once.
    if (world_.open_choices != nullptr) unsupported(span_, "a table in a function that is not inlined");
    if (function.starts_with("init")) return construct();
    const Table* table = object_in(input(0), world_, span_).table.get();
    if (table == nullptr) fail(span_, "this function needs one of the standard tables");
    if (function == "getValue") return scalar_value({Kind::real}, look_up(*table));
    if (function != "minimumAbscissa" && function != "maximumAbscissa")
      unsupported(span_, concat("the function ", in_quotes(function), " of a standard table"));
    const auto end_of = [&](const std::vector<Expr>& knots) {
      return function == "minimumAbscissa" ? knots.front() : knots.back();
    };
    const Grid<Expr>& grid = table->first_grid();
    if (kind_ != TableKind::surface) return scalar_value({Kind::real}, end_of(grid.rows));
    return {{Kind::real}, Variability::constant, {2}, {{end_of(grid.rows)}, {end_of(grid.columns)}}};
  }

 private:
  [[nodiscard]] const Value& input(std::size_t position) const {
    if (position >= variables_.size() || variables_[position]->causality != ast::Causality::input)
      fail(span_, "this function lacks an input that the standard tables need");
    return value_of(*variables_[position]);
  }

  [[nodiscard]] Expr number(std::size_t position) const {
    require_fit(input(position), {Kind::real}, {}, span_, "an argument of a table");
    return input(position).scalar();
  }

  /// Null if the function has no such input, as in older versions of the library.
  [[nodiscard]] const Value* named(const char* name, Kind kind, std::size_t rank) const {
    const auto found = std::ranges::find(variables_, name, &Component::name);
    if (found == variables_.end()) return nullptr;
    const Value& value = value_of(**found);
    return value.type.kind == kind && value.rank() == rank ? &value : nullptr;
  }

  [[nodiscard]] int fixed(Expr whole_number, std::string_view what) const {
    return static_cast<int>(std::clamp(world_.symbols.fix(whole_number, span_, what).value(), -1e9, 1e9));
  }

  [[nodiscard]] int setting(const char* name, Kind kind, int otherwise) const {
    const Value* given = named(name, kind, 0);
    return given != nullptr ? fixed(given->scalar(), in_quotes(name)) : otherwise;
  }

  [[nodiscard]] std::string text(const char* name, const char* otherwise) const {
    const Value* given = named(name, Kind::string, 0);
    return given != nullptr ? text_of(given->scalar(), context_, span_) : otherwise;
  }

  [[nodiscard]] Expr look_up(const Table& table) const {
    if (kind_ == TableKind::surface) return table.value_at(0, number(1), number(2), context_, span_);
    const int output = fixed(number(1), "the column of a table") - 1;
    if (output < 0 || std::cmp_greater_equal(output, table.output_count()))
      fail_for_these_values(span_, concat("this table has no output ", output + 1));
    if (kind_ == TableKind::curves) return table.value_at(output, number(2), 0, context_, span_);
    const bool wants_events = !table.is_searched() || setting("wantsEvents", Kind::boolean, 1) != 0;
    return table.value_in_time(output, {number(2), number(3), wants_events}, context_, span_);
  }

  [[nodiscard]] Matrix matrix() const {
    const std::string file = text("fileName", "NoName");
    const bool has_file = file != "NoName" && !file.empty();
    if (setting("tableOnFile", Kind::boolean, has_file ? 1 : 0) == 0) {
      const Value* table = named("table", Kind::real, 2);
      return table != nullptr ? Matrix{static_cast<std::size_t>(table->sizes[1]), scalars_of(*table)} : Matrix();
    }
    if (!has_file) fail(span_, "a table on file needs its 'fileName'");
    return read_table(
        {file, text("tableName", "NoName"), text("delimiter", ","), setting("nHeaderLines", Kind::integer, 0)}, world_,
        span_);
  }

  /// Entries that lie `step` apart. They must increase, or in a time table that is not smooth at least not decrease.
  [[nodiscard]] std::vector<Expr> knots_in(const Matrix& matrix, std::size_t first, std::size_t step, std::size_t count,
                                           Smoothness smoothness) const {
    const bool may_jump = kind_ == TableKind::in_time && !is_smooth(smoothness);
    const char* rule = may_jump    ? "the times in a table must not decrease"
                       : step == 1 ? "the first row of a table must increase"
                                   : "the first column of a table must increase";
    std::vector<Expr> knots = splines::strided(matrix.entries, first, step, count);
    for (std::size_t k = 1; k < count; ++k) {
      if (!knots[k].is_constant() || !knots[k - 1].is_constant()) {
        add_assertion(context_, may_jump ? knots[k] >= knots[k - 1] : knots[k] > knots[k - 1], rule, span_);
      } else if (may_jump ? knots[k].value() < knots[k - 1].value() : knots[k].value() <= knots[k - 1].value()) {
        fail(matrix.spans.empty() ? span_ : matrix.spans[first + k * step],
             concat(rule, ", but ", knots[k].value(), " follows ", knots[k - 1].value()));
      }
    }
    return knots;
  }

  [[nodiscard]] Grid<Expr> surface_in(const Matrix& matrix, Smoothness smoothness) const {
    const std::size_t width = matrix.columns;
    if (matrix.rows() < 2 || width < 2) fail(span_, "this table needs at least two rows and two columns");
    if (is_smooth(smoothness) && smoothness != Smoothness::akima)
      fail(span_, "the only smooth table in two dimensions is ContinuousDerivative");
    Grid<Expr> grid{knots_in(matrix, width, width, matrix.rows() - 1, smoothness),
                    knots_in(matrix, 1, 1, width - 1, smoothness), std::vector<std::vector<Expr>>(1)};
    for (std::size_t k = width; k < matrix.entries.size(); ++k) {
      if (k % width != 0) grid.layers[0].push_back(matrix.entries[k]);
    }
    return grid;
  }

  [[nodiscard]] std::vector<Grid<Expr>> curves_in(const Matrix& matrix, Smoothness smoothness) const {
    if (matrix.rows() < 1 || matrix.columns < 2) fail(span_, "this table needs at least one row and two columns");
    const std::vector<Expr> knots = knots_in(matrix, 0, matrix.columns, matrix.rows(), smoothness);
    const Value* given = named("columns", Kind::integer, 1);
    std::vector<Grid<Expr>> grids;
    for (const Expr each : given != nullptr && !given->elements.empty() ? scalars_of(*given) : std::vector{Expr(1)}) {
      const int column = fixed(each, "'columns'");
      if (column < 1 || std::cmp_greater(column, matrix.columns))
        fail(span_, "'columns' names a column that this table does not have");
      grids.push_back(
          {knots, {Expr(0.0)}, {splines::strided(matrix.entries, column - 1, matrix.columns, knots.size())}});
    }
    return grids;
  }

  [[nodiscard]] Value construct() const {
    const auto output = std::ranges::find(variables_, ast::Causality::output, &Component::causality);
    if (output == variables_.end() || !is_external_object(*(*output)->type))
      fail(span_, "this function must give an external object");
    const auto smoothness = static_cast<Smoothness>(setting("smoothness", Kind::enumeration, 1));
    const auto extrapolation = static_cast<Extrapolation>(setting("extrapolation", Kind::enumeration, 2));
    const Matrix entries = matrix();
    const auto table = std::make_shared<const Table>(
        kind_ == TableKind::surface ? std::vector{surface_in(entries, smoothness)} : curves_in(entries, smoothness),
        smoothness, extrapolation);
    const std::vector<Expr>& knots = table->first_grid().rows;
    if (kind_ == TableKind::in_time && extrapolation == Extrapolation::periodic && knots.size() > 1)
      add_assertion(context_, knots.back() > knots.front(), "a periodic table needs a period above 0", span_);
    if (table->is_searched()) {
      world_.warn(
          entries.spans.empty() ? span_ : entries.spans[0],
          concat("this table has more than ", Table::most_points_in_formula,
                 " points, so C code searches it, one lane after the other, and nothing can be proved about it"));
    }
    return object_value(world_, (*output)->type->type, {.table = table});
  }

  TableKind kind_;
  std::span<Component* const> variables_;
  const Context& context_;
  World& world_;
  ast::Span span_;
};

}  // namespace

std::optional<Value> call_table_function(std::string_view name, std::span<Component* const> variables,
                                         const Context& context, ast::Span span) {
  for (const auto& [prefix, kind] : prefixes) {
    if (name.starts_with(prefix)) return TableCall(kind, variables, context, span).run(name.substr(prefix.size()));
  }
  return std::nullopt;
}

}  // namespace settle::flattening
