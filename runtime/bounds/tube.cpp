#include "runtime/bounds/tube.h"

namespace settle {
namespace {

constexpr double largest_distance = 2e-12;

}  // namespace

std::optional<double> BranchTube::distance_to(const LiftedSystem& system, const Solution& point) const {
  const std::vector<int>& parameters = system.parameters();
  for (std::size_t k = 0; k < box.size(); ++k) {
    if (!box[k].contains(point[parameters[k]])) return std::nullopt;
  }
  if (!std::ranges::all_of(system.arguments(), [&](int node) { return ranges[node].contains(point[node]); })) {
    return std::nullopt;
  }
  double distance = 0;
  const auto is_small = [&](int row, Interval residual) {
    distance = max(distance, residual.magnitude() / row_sizes[row] * rounded_up);
    return residual.is_bounded() && distance <= largest_distance;
  };
  for (int row = 0; row < system.gate_count(); ++row) {
    const Nonlinearity& gate = system.gates()[row];
    const int node = gate.arguments[0];
    Interval first = point[node];
    // The solution might lie across a jump. Only the parameters are known exactly.
    if (is_rough[row] != 0 && !std::ranges::binary_search(parameters, node)) {
      first += Interval::around_zero(largest_distance * unit_errors[node] * rounded_up);
    }
    const Interval value = gate.curve ? gate.curve->jet(first).value : first * point[gate.arguments[1]];
    if (!is_small(row, value - point[gate.result])) return std::nullopt;
  }
  for (int row = system.gate_count() + static_cast<int>(parameters.size()); row < system.size(); ++row) {
    if (!is_small(row, system.linear_residual(row, point))) return std::nullopt;
  }
  return distance;
}

bool BranchTube::meets(const BranchTube& other, const LiftedSystem& system, const Solution& point) const {
  const std::optional<double> distance = distance_to(system, point);
  return distance && std::ranges::all_of(system.arguments(), [&](int node) {
           return other.ranges[node].contains(point[node] + *distance * Interval::around_zero(unit_errors[node]));
         });
}

}  // namespace settle
