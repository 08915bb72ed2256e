#include "runtime/app/timeline.h"

#include <algorithm>
#include <cmath>

#include "runtime/app/grid_axis.h"
#include "runtime/app/variables.h"
#include "runtime/support/text.h"

namespace settle {

constexpr std::size_t points_for_people = 21;

std::vector<std::size_t> rows_for_people(const Request& request, std::size_t count) {
  const bool is_thinned = request.wants_report() && !request.line.has(points_option.name);
  const std::size_t stride = is_thinned ? std::max<std::size_t>(1, count / (points_for_people - 1)) : 1;
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < count; ++row) {
    if (row % stride == 0 || row + 1 == count) rows.push_back(row);
  }
  return rows;
}

std::vector<double> output_times(const Request& request, std::int64_t usual_points) {
  constexpr std::int64_t most_points = 10'000'000;
  const Experiment& experiment = request.simulator.model.experiment;
  const double start = experiment.start_time.value_or(0);
  const double stop = request.line.number(stop_option.name).value_or(experiment.stop_time.value_or(start + 1));
  if (stop < start) throw UsageError(concat("the stop time, ", stop, ", lies before the start at ", start));

  std::int64_t points = usual_points;
  if (!request.json && !request.line.has(table_file_option.name) && !request.wants_report()) {
    points = points_for_people;
  } else if (experiment.interval > 0) {
    points = std::llround(std::clamp((stop - start) / *experiment.interval + 1, 2.0, double{most_points}));
  }
  points = request.line.whole_number(points_option.name, 2, most_points).value_or(points);
  if (stop == start) return {start};
  const EvenPoints even(start, stop, points);
  std::vector<double> times(points);
  for (std::int64_t k = 0; k < points; ++k) times[k] = even[k];
  return times;
}

std::vector<Expr> output_columns(const Request& request) {
  const FlatModel& model = request.simulator.model;
  if (request.line.has(columns_option.name)) return symbols_named(model, request.line.values(columns_option.name));
  return symbols_where(model, [](Role role) { return is_variable(role) || role == Role::initial_parameter; });
}

}  // namespace settle
