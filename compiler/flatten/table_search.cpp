#include "compiler/flatten/table_search.h"

#include "runtime/expression/foreign.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

/// At the ends it keeps clear of whole numbers, where an event would wait.
constexpr std::string_view search_code = R"(
static double position_in_table(double u) {
  int low = 0, high = count - 1;
  if (u <= table[low]) return 0.5;
  if (u >= table[high]) return count - 1.5;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    if (u >= table[middle]) low = middle; else high = middle;
  }
  double position = low + (u - table[low]) / (table[high] - table[low]);
  if (position >= high) position = high * (1 - 0x1p-52);
  return position < 0.5 ? 0.5 : position > count - 1.5 ? count - 1.5 : position;
}
)";

constexpr std::string_view fetch_code = R"(
static void entries_of_table(double first, int wanted, double* entries) {
  if (!(first >= 0 && first + wanted <= count)) ModelicaError("outside the table");
  for (int k = 0; k < wanted; ++k) entries[k] = table[(int)first + k];
}
)";

std::string code_for(std::span<const double> numbers, std::string_view function) {
  constexpr std::size_t numbers_on_a_line = 8;
  std::string code = concat("enum { count = ", numbers.size(), " };\nstatic const double table[count] = {");
  for (std::size_t k = 0; k < numbers.size(); ++k) {
    const std::string digits = shortest_digits(numbers[k]);
    // As an integer, a large one would overflow.
    code += concat(k % numbers_on_a_line == 0 ? "\n  " : " ", digits,
                   digits.find_first_of(".e") == std::string::npos ? ".," : ",");
  }
  return concat(code, "};\n", function);
}

std::vector<Expr> fetch(std::span<const double> numbers, Expr first, std::size_t count, World& world) {
  const foreign::CCall fetching{.function = "entries_of_table",
                                .include = code_for(numbers, fetch_code),
                                .arguments = {{.values = {first}},
                                              {.type = foreign::CType::whole, .values = {static_cast<double>(count)}},
                                              {.is_pointer = true, .is_output = true, .count = count}}};
  const Expr call = world.foreign_code.compile(fetching, 1, 0);
  std::vector<Expr> entries(count);
  for (std::size_t k = 0; k < count; ++k) entries[k] = result_of(call, static_cast<int>(k));
  return entries;
}

std::vector<Expr> ends_of_segment(const std::vector<double>& knots, Expr segment, World& world) {
  return knots.size() > 2 ? fetch(knots, segment, 2, world) : std::vector<Expr>(knots.begin(), knots.end());
}

}  // namespace

Expr position_among(const std::vector<double>& knots, Expr u, World& world) {
  if (knots.size() <= 2) return 0;
  const foreign::CCall search{.function = "position_in_table",
                              .include = code_for(knots, search_code),
                              .arguments = {{.values = {u}}},
                              .returns_value = true};
  return result_of(world.foreign_code.compile(search, 1, 0), 0);
}

Grid<Expr> cell_of(const Grid<double>& grid, Expr row, Expr column, World& world) {
  const std::size_t depth = grid.layers.size();
  Grid<Expr> cell{ends_of_segment(grid.rows, row, world), ends_of_segment(grid.columns, column, world),
                  std::vector<std::vector<Expr>>(depth)};
  std::vector<double> interleaved;
  for (std::size_t k = 0; k < grid.layers[0].size(); ++k) {
    for (const std::vector<double>& layer : grid.layers) interleaved.push_back(layer[k]);
  }
  for (std::size_t i = 0; i < cell.rows.size(); ++i) {
    const Expr corner = (row + static_cast<double>(i)) * static_cast<double>(grid.columns.size()) + column;
    const std::vector<Expr> entries =
        fetch(interleaved, corner * static_cast<double>(depth), cell.columns.size() * depth, world);
    for (std::size_t k = 0; k < entries.size(); ++k) cell.layers[k % depth].push_back(entries[k]);
  }
  return cell;
}

}  // namespace settle::flattening
