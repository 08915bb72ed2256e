#include "runtime/envelope/guard.h"

#include <algorithm>

#include "runtime/support/text.h"

namespace settle {

void guard_assertions(const FlatModel& model, const Witnessed& witnessed, const std::vector<bool>& holds) {
  for (std::size_t k = 0; k < holds.size(); ++k) {
    const std::optional<Counterexample>& witness = witnessed.counterexamples[k];
    if (!holds[k] || !witness) continue;
    throw OwnFault(concat("the proof says that '", model.origins[model.assertions[k].origin].text,
                          "' holds, but it fails in a simulation at time ", rounded_digits(witness->time)));
  }
}

void guard_envelope(const FlatModel& model, const Envelope& envelope, std::span<const double> times,
                    const std::vector<bool>& is_shown) {
  if (envelope.is_complete) guard_assertions(model, envelope.inner, is_shown);
  const auto& simulated = envelope.inner.away_from_events;
  for (std::size_t variable = 0; variable < envelope.model.variables.size(); ++variable) {
    double size = 0;
    for (const std::vector<Interval>& row : simulated)
      size = std::max(size, row[variable].is_empty() ? 0 : row[variable].magnitude());
    // Well above the difference that a replay may have.
    const Interval error = Interval::around_zero(1e-3 * size + 1e-6);
    for (std::size_t time = 0; time < std::min(simulated.size(), envelope.outer.at_times.size()); ++time) {
      const Interval reached = simulated[time][variable];
      const Interval proved = envelope.outer.at_times[time][variable];
      if (reached.is_empty() || (proved + error).contains(reached)) continue;
      throw OwnFault(concat("the proof puts '", name_of(model, envelope.model.variables[variable]), "' between ",
                            rounded_digits(proved.low()), " and ", rounded_digits(proved.high()), " at time ",
                            rounded_digits(times[time]), ", but simulations reach from ", rounded_digits(reached.low()),
                            " to ", rounded_digits(reached.high())));
    }
  }
}

void guard_verdicts(const FlatModel& model, const UncertainModel& uncertain, double start_time,
                    const std::vector<bool>& holds, const std::function<bool()>& is_out_of_time) {
  if (std::ranges::count(holds, true) == 0) return;
  std::vector<double> lengths{1, 30, 1000};
  if (model.experiment.stop_time > start_time) lengths.push_back(*model.experiment.stop_time - start_time);
  for (const double length : lengths) {
    if (is_out_of_time()) return;
    const std::array times{start_time, start_time + length};
    // A verdict of `holds` includes that min and max are never passed.
    const WitnessSearch search{.is_out_of_time = is_out_of_time, .is_brief = true, .heeds_limits = false};
    guard_assertions(model, find_witnesses(model, uncertain, times, search), holds);
  }
}

}  // namespace settle
