#include "runtime/expression/foreign.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <mutex>

#include "runtime/expression/graph.h"

namespace settle {

Expr foreign_call(int function, std::span<const Expr> arguments) {
  std::vector<Expr> parts{static_cast<double>(function)};
  parts.insert(parts.end(), arguments.begin(), arguments.end());
  return apply(Op::foreign, parts);
}

Expr result_of(Expr call, int result) { return apply(Op::loop_result, {call, static_cast<double>(result)}); }

const ForeignFunction& function_of(Expr call) { return Graph::current().function(static_cast<int>(call[0].value())); }

void run_foreign(const ForeignFunction& function, std::span<const double> arguments, double* results) {
  if (std::ranges::any_of(arguments, [](double each) { return std::isnan(each); })) {
    std::fill_n(results, function.result_count, std::numeric_limits<double>::quiet_NaN());
    return;
  }
  static std::mutex one_at_a_time;
  const std::lock_guard lock(one_at_a_time);
  function.run(arguments.data(), results);
}

Expr difference_quotient(Expr result, std::size_t argument) {
  const Expr call = result[0];
  const Expr place = call[argument + 1];
  // Near the cube root of the rounding unit, where the two errors of a central difference are alike.
  const Expr step = 6e-6 * abs(place) + 1e-10;
  const auto at = [&](Expr other) {
    std::vector<Expr> parts(call.arguments().begin(), call.arguments().end());
    parts[argument + 1] = other;
    return apply(Op::loop_result, {apply(Op::foreign, parts), result[1]});
  };
  const auto exists = [](Expr value) { return abs(value) <= std::numeric_limits<double>::max(); };
  const Expr above = at(place + step);
  const Expr below = at(place - step);
  return select(exists(above), select(exists(below), (above - below) / 2, above - result), result - below) / step;
}

}  // namespace settle
