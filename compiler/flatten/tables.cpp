#include "compiler/flatten/tables.h"

#include <algorithm>

#include "compiler/flatten/component.h"
#include "compiler/flatten/world.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

/// Public names are those of the library's blocks. The external functions are those of table_functions.h.
constexpr std::string_view tables_package = R"mo(package __Settle_tables
  import Modelica.Blocks.Interfaces;
  import Modelica.Blocks.Types.{Extrapolation, Smoothness, TimeEvents};

  class Object extends ExternalObject; end Object;

  partial function make
    input Boolean tableOnFile;
    input String tableName, fileName, delimiter;
    input Integer nHeaderLines;
    input Real table[:, :];
    input Smoothness smoothness;
    input Extrapolation extrapolation;
    input Integer columns[:] = {2};
    output Object object;
  end make;
  function makeCurves extends make; external "C" ModelicaStandardTables_CombiTable1D_init(); end makeCurves;
  function makeSurface extends make; external "C" ModelicaStandardTables_CombiTable2D_init(); end makeSurface;
  function makeInTime extends make; external "C" Settle_TimeTable_init(); end makeInTime;

  function first input Object object; output Real u;
    external "C" ModelicaStandardTables_CombiTable1D_minimumAbscissa(); end first;
  function last input Object object; output Real u;
    external "C" ModelicaStandardTables_CombiTable1D_maximumAbscissa(); end last;
  function firsts input Object object; output Real u[2];
    external "C" ModelicaStandardTables_CombiTable2D_minimumAbscissa(); end firsts;
  function lasts input Object object; output Real u[2];
    external "C" ModelicaStandardTables_CombiTable2D_maximumAbscissa(); end lasts;

  function onCurve input Object object; input Integer column; input Real u; output Real y;
    external "C" ModelicaStandardTables_CombiTable1D_getValue(); end onCurve;
  function onSurface input Object object; input Real u1, u2; output Real y;
    external "C" ModelicaStandardTables_CombiTable2D_getValue(); end onSurface;
  function inTime
    input Object object;
    input Integer column;
    input Real shift, scale;
    input Boolean wantsEvents;
    input Real now "Only says that the value varies";
    output Real y;
  external "C" Settle_TimeTable_getValue();
  end inTime;

  partial block Table
    parameter Boolean tableOnFile = false;
    parameter Real table[:, :] = fill(0.0, 0, 2) "The argument in the first column, the values in the others";
    parameter String tableName = "NoName", fileName = "NoName", delimiter = ",";
    parameter Integer nHeaderLines = 0;
    parameter Boolean verboseRead = true, verboseExtrapolation = false;
    parameter Smoothness smoothness = Smoothness.LinearSegments;
    parameter Extrapolation extrapolation = Extrapolation.LastTwoPoints;
  end Table;

  block CombiTimeTable "Looks up the time in a table"
    extends Table;
    parameter Integer columns[:] = 2:size(table, 2);
    extends Interfaces.MO(final nout = max(size(columns, 1), size(offset, 1)));
    parameter Real timeScale(unit = "s") = 1;
    parameter Real offset[:] = {0};
    parameter Real startTime(unit = "s") = 0 "Until then the output is the offset";
    parameter Real shiftTime(unit = "s") = startTime;
    parameter TimeEvents timeEvents = TimeEvents.Always;
    final parameter Real t_minScaled = first(__Settle_table), t_maxScaled = last(__Settle_table);
    final parameter Real t_min(unit = "s") = t_minScaled*timeScale, t_max(unit = "s") = t_maxScaled*timeScale;
  protected
    parameter Object __Settle_table =
      makeInTime(tableOnFile, tableName, fileName, delimiter, nHeaderLines, table, smoothness, extrapolation, columns);
  equation
    for k in 1:nout loop
      y[k] = offset[min(k, size(offset, 1))] + (if time < startTime then 0 else
        inTime(__Settle_table, k, shiftTime, timeScale, timeEvents <> TimeEvents.NoTimeEvents, time));
    end for;
  end CombiTimeTable;

  partial block Curves
    extends Table;
    parameter Integer columns[:] = 2:size(table, 2);
    final parameter Real u_min = first(__Settle_table), u_max = last(__Settle_table);
  protected
    parameter Object __Settle_table =
      makeCurves(tableOnFile, tableName, fileName, delimiter, nHeaderLines, table, smoothness, extrapolation, columns);
  end Curves;

  block CombiTable1Ds "Looks up one input in a table"
    extends Curves;
    extends Interfaces.SIMO(final nout = size(columns, 1));
  equation
    for k in 1:nout loop
      y[k] = onCurve(__Settle_table, k, u);
    end for;
  end CombiTable1Ds;

  block CombiTable1Dv "Looks up each input in a column of its own"
    extends Curves;
    extends Interfaces.MIMOs(final n = size(columns, 1));
  equation
    for k in 1:n loop
      y[k] = onCurve(__Settle_table, k, u[k]);
    end for;
  end CombiTable1Dv;

  partial block Surface
    extends Table;
    final parameter Real u_min[2] = firsts(__Settle_table), u_max[2] = lasts(__Settle_table);
  protected
    parameter Object __Settle_table =
      makeSurface(tableOnFile, tableName, fileName, delimiter, nHeaderLines, table, smoothness, extrapolation);
  end Surface;

  block CombiTable2Ds "Looks up two inputs in a table"
    extends Surface;
    extends Interfaces.SI2SO;
  equation
    y = onSurface(__Settle_table, u1, u2);
  end CombiTable2Ds;

  block CombiTable2Dv "Looks up pairs of inputs in a table"
    extends Surface;
    extends Interfaces.MI2MO;
  equation
    for k in 1:n loop
      y[k] = onSurface(__Settle_table, u1[k], u2[k]);
    end for;
  end CombiTable2Dv;
end __Settle_tables;
)mo";

/// What takes the place of the library's blocks, in their own packages. The last two are names of its version 3.
constexpr std::string_view stand_ins = R"mo(package __Settle_stand_ins
  block CombiTimeTable extends .__Settle_tables.CombiTimeTable; end CombiTimeTable;
  block CombiTable1Ds extends .__Settle_tables.CombiTable1Ds; end CombiTable1Ds;
  block CombiTable1Dv extends .__Settle_tables.CombiTable1Dv; end CombiTable1Dv;
  block CombiTable2Ds extends .__Settle_tables.CombiTable2Ds; end CombiTable2Ds;
  block CombiTable2Dv extends .__Settle_tables.CombiTable2Dv; end CombiTable2Dv;
  block CombiTable1D extends .__Settle_tables.CombiTable1Dv; end CombiTable1D;
  block CombiTable2D extends .__Settle_tables.CombiTable2Ds; end CombiTable2D;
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
  static const std::string name = "__Settle_table";
  Component* table = find_member(instance.scope, name).component;
  if (table == nullptr || instance.component == nullptr) return;
  try {
    std::ignore = value_of(*table);
  } catch (Fault& fault) {
    if (fault.span.source == table->span().source) {
      fault.span = instance.component->span();
    } else {
      fault.notes.emplace_back(instance.component->span(),
                               concat("the table is that of ", in_quotes(instance.component->flat_name())));
    }
    fault.reach = Fault::Reach::fatal;
    throw;
  }
}

}  // namespace settle::flattening
