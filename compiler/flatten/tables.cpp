#include "compiler/flatten/tables.h"

#include <algorithm>

#include "compiler/flatten/component.h"
#include "compiler/flatten/evaluate.h"
#include "compiler/flatten/world.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

/// Public names are those of the library's blocks. The caller of `lookUp` compares the argument with the knots, since
/// only there do the relations make events.
constexpr std::string_view tables_package = R"mo(package __Settle_tables
  import Modelica.Blocks.Interfaces;
  import Modelica.Blocks.Types.{Extrapolation, Smoothness, TimeEvents};

  function line "Through two rows; level if they share their knot"
    input Real u, x0, y0, x1, y1, level;
    output Real y = if x1 > x0 or x1 < x0 then y0 + (y1 - y0)/(x1 - x0)*(u - x0) else level;
  end line;

  function lookUp
    input Real u, knots[:], values[:];
    input Boolean reached[:], isLinear, extrapolates;
    output Real y = values[1];
  protected
    Integer n = size(knots, 1);
  algorithm
    if n > 1 then
      if extrapolates then
        y := line(u, knots[1], values[1], knots[2], values[2], values[1]);
      end if;
      for i in 1:n - 1 loop
        if reached[i] then
          y := if isLinear then line(u, knots[i], values[i], knots[i + 1], values[i + 1], values[i]) else values[i];
        end if;
      end for;
      if reached[n] then
        y := if extrapolates then line(u, knots[n], values[n], knots[n - 1], values[n - 1], values[n]) else values[n];
      end if;
    end if;
  end lookUp;

  partial block Table
    parameter Boolean tableOnFile = false;
    parameter Real table[:, :] = fill(0.0, 0, 2) "The argument in the first column, the values in the others";
    parameter String tableName = "NoName", fileName = "NoName", delimiter = ",";
    parameter Integer nHeaderLines = 0;
    parameter Boolean verboseRead = true, verboseExtrapolation = false;
    parameter Integer columns[:] = 2:size(table, 2);
    parameter Smoothness smoothness = Smoothness.LinearSegments;
    parameter Extrapolation extrapolation = Extrapolation.LastTwoPoints;
  protected
    final parameter String __Settle_refusal =
      if tableOnFile then "not supported: tables on file"
      elseif smoothness <> Smoothness.LinearSegments and smoothness <> Smoothness.ConstantSegments then
        "not supported: tables with a smoothness other than LinearSegments or ConstantSegments"
      elseif size(table, 1) < 1 or size(table, 2) < 2 then "this table needs at least one row and two columns"
      elseif min(cat(1, {1}, columns)) < 1 or max(cat(1, {1}, columns)) > size(table, 2) then
        "'columns' names a column that this table does not have"
      else "";
    final parameter Integer rows = size(table, 1);
    final parameter Boolean isLinear = smoothness == Smoothness.LinearSegments annotation(Evaluate = true);
    final parameter Boolean extrapolates = extrapolation == Extrapolation.LastTwoPoints annotation(Evaluate = true);
    final parameter Boolean repeats = extrapolation == Extrapolation.Periodic and rows > 1 annotation(Evaluate = true);
    final parameter Boolean mustStayWithin = extrapolation == Extrapolation.NoExtrapolation and rows > 1;
  equation
    assert(not repeats or table[rows, 1] > table[1, 1], "a periodic table needs a period above 0");
  end Table;

  block CombiTimeTable "Looks up the time in a table"
    extends Table;
    extends Interfaces.MO(final nout = max(size(columns, 1), size(offset, 1)));
    parameter Real timeScale(unit = "s") = 1;
    parameter Real offset[:] = {0};
    parameter Real startTime(unit = "s") = 0 "Until then the output is the offset";
    parameter Real shiftTime(unit = "s") = startTime;
    parameter TimeEvents timeEvents = TimeEvents.Always;
    final parameter Real t_minScaled = table[1, 1], t_maxScaled = table[rows, 1];
    final parameter Real t_min(unit = "s") = t_minScaled*timeScale, t_max(unit = "s") = t_maxScaled*timeScale;
  protected
    final parameter Real knots[rows] = shiftTime .+ timeScale*table[:, 1];
    final parameter Real period = knots[rows] - knots[1];
  equation
    for i in 2:rows loop
      assert(table[i, 1] >= table[i - 1, 1], "the times in a table must not decrease");
    end for;
    if mustStayWithin then
      assert(time < startTime or (time >= knots[1] and time <= knots[rows]), "the time lies outside the table");
    end if;
    for k in 1:nout loop
      if repeats then
        // Rounding must not carry the time past either end of the period.
        y[k] = offset[min(k, size(offset, 1))] + (if time < startTime then 0 else lookUp(
          time - period*floor((time - knots[1])/period), knots, table[:, columns[k]],
          {i < rows and (knots[i] <= knots[1] or
            (knots[i] < knots[rows] and time - period*floor((time - knots[1])/period) >= knots[i])) for i in 1:rows},
          isLinear, false));
      else
        y[k] = offset[min(k, size(offset, 1))] + (if time < startTime then 0 else lookUp(
          time, knots, table[:, columns[k]], {time >= knots[i] for i in 1:rows}, isLinear, extrapolates));
      end if;
    end for;
  end CombiTimeTable;

  function valueAt
    input Real u, knots[:], values[:];
    input Boolean isLinear, extrapolates, repeats;
    output Real y;
  protected
    Real period = knots[end] - knots[1], x = u;
  algorithm
    if repeats then
      x := if u > knots[end] then max(knots[1], u - period*ceil((u - knots[end])/period))
           elseif u < knots[1] then u + period*ceil((knots[1] - u)/period) else u;
    end if;
    y := lookUp(x, knots, values, {x >= knots[i] for i in 1:size(knots, 1)}, isLinear, extrapolates);
  end valueAt;

  partial block Table1D
    extends Table;
    final parameter Real u_min = table[1, 1], u_max = table[rows, 1];
  equation
    for i in 2:rows loop
      assert(table[i, 1] > table[i - 1, 1], "the first column of a table must increase");
    end for;
  end Table1D;

  block CombiTable1Ds "Looks up one input in a table"
    extends Table1D;
    extends Interfaces.SIMO(final nout = size(columns, 1));
  equation
    if mustStayWithin then
      assert(noEvent(u >= u_min and u <= u_max), "the input lies outside the table");
    end if;
    for k in 1:nout loop
      y[k] = valueAt(u, table[:, 1], table[:, columns[k]], isLinear, extrapolates, repeats);
    end for;
  end CombiTable1Ds;

  block CombiTable1Dv "Looks up each input in a column of its own"
    extends Table1D;
    extends Interfaces.MIMOs(final n = size(columns, 1));
  equation
    for k in 1:n loop
      if mustStayWithin then
        assert(noEvent(u[k] >= u_min and u[k] <= u_max), "the input lies outside the table");
      end if;
      y[k] = valueAt(u[k], table[:, 1], table[:, columns[k]], isLinear, extrapolates, repeats);
    end for;
  end CombiTable1Dv;
end __Settle_tables;
)mo";

/// What takes the place of the library's blocks, in their own packages.
constexpr std::string_view stand_ins = R"mo(package __Settle_stand_ins
  block CombiTimeTable extends .__Settle_tables.CombiTimeTable; end CombiTimeTable;
  block CombiTable1Ds extends .__Settle_tables.CombiTable1Ds; end CombiTable1Ds;
  block CombiTable1Dv extends .__Settle_tables.CombiTable1Dv; end CombiTable1Dv;
end __Settle_stand_ins;
)mo";

}  // namespace

void add_table_packages(Library& library) {
  library.add_built_in("__Settle_tables", std::string(tables_package));
  library.add_built_in("__Settle_stand_ins", std::string(stand_ins));
}

// NOLINTBEGIN(bugprone-return-const-ref-from-parameter): classes live as long as their library
const ast::Class& stand_in_for(const ast::Class& original, Scope& package) {
  if (!original.name.starts_with("CombiT") || package.entry->enclosing == nullptr) return original;
  const std::string home = full_name(*package.entry);
  if (home != "Modelica.Blocks.Sources" && home != "Modelica.Blocks.Tables") return original;
  const std::vector<ast::Class>& blocks = package.world().library.top_level("__Settle_stand_ins")->classes;
  const auto found = std::ranges::find(blocks, original.name, &ast::Class::name);
  return found == blocks.end() ? original : *found;
  // NOLINTEND(bugprone-return-const-ref-from-parameter)
}

void check_table(Instance& instance) {
  static const std::string name = "__Settle_refusal";
  Component* refusal = find_member(instance.scope, name).component;
  if (refusal == nullptr) return;
  const ast::Span span = (instance.component != nullptr ? instance.component : refusal)->span();
  std::string message = text_of(value_of(*refusal).scalar(), declaration_context(instance.scope), span);
  if (!message.empty()) throw Fault(span, std::move(message), {}, Fault::Reach::fatal);
}

}  // namespace settle::flattening
