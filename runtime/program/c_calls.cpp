// Part of runtime/program/code.h
#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "runtime/expression/foreign.h"
#include "runtime/program/code.h"
#include "runtime/program/rounded.h"

namespace settle {
namespace {

void call_c_alone(CFunction function, std::span<const double> arguments, std::span<double> results) {
  if (function.loaded != nullptr) return run_foreign(*function.loaded, arguments, results.data());
  run_foreign({.result_count = static_cast<int>(results.size()), .run = function.wrapper}, arguments, results.data());
}

}  // namespace

void call_c_in_lanes(CFunction function, int lanes, const double* arguments, int argument_count, double* results,
                     int result_count) {
  thread_local std::vector<double> numbers;
  numbers.resize(argument_count + result_count);
  const std::span<double> given = std::span(numbers).first(argument_count);
  const std::span<double> found = std::span(numbers).subspan(argument_count);
  for (int lane = 0; lane < lanes; ++lane) {
    for (int k = 0; k < argument_count; ++k) given[k] = arguments[k * lanes + lane];
    call_c_alone(function, given, found);
    for (int k = 0; k < result_count; ++k) results[k * lanes + lane] = found[k];
  }
}

void call_c_on(CFunction function, const Rounded* arguments, int argument_count, Rounded* results, int result_count) {
  std::vector<double> given(argument_count);
  std::vector<double> found(result_count);
  Rounded cause;
  for (int k = 0; k < argument_count; ++k) {
    given[k] = arguments[k].value;
    cause.dependence = std::max(cause.dependence, arguments[k].dependence);
  }
  call_c_alone(function, given, found);
  std::ranges::copy(found, results);

  // The code is out of sight, so each argument's error is passed through it by a difference.
  std::vector<double> moved(result_count);
  for (int k = 0; k < argument_count; ++k) {
    if (arguments[k].error == 0) continue;
    given[k] += 2 * arguments[k].error;
    call_c_alone(function, given, moved);
    given[k] = arguments[k].value;
    for (int j = 0; j < result_count; ++j) {
      // A jump is no excuse for a residual.
      constexpr double largest_share = 1e-9;
      const double effect = std::abs(moved[j] - found[j]);
      if (effect <= largest_share * std::max(std::abs(found[j]), std::abs(given[k]))) results[j].error += effect;
    }
  }
  for (int j = 0; j < result_count; ++j) grant_hidden_roundings(results[j], cause);
}

}  // namespace settle
