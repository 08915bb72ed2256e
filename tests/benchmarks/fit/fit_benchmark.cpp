// How often each method's 95% band holds the whole truth, and its mean width; and what the constraints are worth.
// usage: benchmark_fit [curves|surfaces|overfitting [SHARE]], where SHARE scales the number of data sets
#include <algorithm>
#include <cstdio>
#include <functional>
#include <string_view>

#include "tests/fit/known_surfaces.h"

namespace {

using namespace settle::fit;

double share_of_sets = 1;

int scaled(int data_sets) { return std::max(1, static_cast<int>(share_of_sets * data_sets)); }

template <class Truth>
void measure(Truth truth, const std::function<Measurements(std::mt19937&)>& draw, Method method, int data_sets) {
  std::mt19937 random(static_cast<unsigned>(data_sets));
  int held = 0;
  double width = 0;
  for (int set = 0; set < data_sets; ++set) {
    const Measurements data = draw(random);
    Band band = fit_monotone(data, {.method = method}).band;
    width += mean_width(band);
    if (data.inputs.size() == 1) band = resampled(band, {evenly_spaced(0, 20, 201)});
    held += holds(band, truth) ? 1 : 0;
  }
  std::printf(" %.1f%% | %.1f |", 100.0 * held / data_sets, width / data_sets);
  std::fflush(stdout);
}

const std::vector<std::pair<const char*, Curve>> curves{
    {"`0.5x + 5`", [](double x) { return 0.5 * x + 5; }},
    {"`x^2/4 + 5`", [](double x) { return x * x / 4 + 5; }},
    {"`5 sqrt(x)`", [](double x) { return 5 * std::sqrt(x); }},
    {"`3 min(x, 6)`", [](double x) { return 3 * std::min(x, 6.0); }},
    {"`5 tanh(x - 6) + 5 tanh(x - 14)`", [](double x) { return 5 * std::tanh(x - 6) + 5 * std::tanh(x - 14); }}};

void measure_curves() {
  std::puts("| curve | `splines`: held | width | `msquid`: held | width |\n| --- | --- | --- | --- | --- |");
  for (const auto& entry : curves) {
    const auto draw = [&](std::mt19937& random) { return sample_of(entry.second, 100, random); };
    std::printf("| %s |", entry.first);
    measure(entry.second, draw, Method::splines, scaled(400));
    measure(entry.second, draw, Method::msquid, scaled(100));
    std::puts("");
  }
}

struct KnownSurface {
  const char* formula;
  std::size_t inputs;
  Surface truth;
};

struct Design {
  bool is_gridded;
  double noise;
};

void measure_surfaces() {
  const std::vector<KnownSurface> surfaces{
      {"`10a - 10b`", 2, [](const Numbers& x) { return 10 * x[0] - 10 * x[1]; }},
      {"`10 sqrt(a) - 10b^2`", 2, [](const Numbers& x) { return 10 * std::sqrt(x[0]) - 10 * x[1] * x[1]; }},
      {"`20 (a + 0.1) sqrt(b)`", 2, [](const Numbers& x) { return 20 * (x[0] + 0.1) * std::sqrt(x[1]); }},
      {"`10 tanh(4a - 4b)`", 2, [](const Numbers& x) { return 10 * std::tanh(4 * x[0] - 4 * x[1]); }},
      {"`20 min(a, b)`", 2, [](const Numbers& x) { return 20 * std::min(x[0], x[1]); }},
      {"`8a^2 - 6 sqrt(b) + 15 min(c, 0.4)`", 3,
       [](const Numbers& x) { return 8 * x[0] * x[0] - 6 * std::sqrt(x[1]) + 15 * std::min(x[2], 0.4); }},
      {"`6 (a + 0.3) exp(b)/(1 + 2c)`", 3,
       [](const Numbers& x) { return 6 * (x[0] + 0.3) * std::exp(x[1]) / (1 + 2 * x[2]); }}};
  constexpr std::size_t rows = 150;
  std::puts("| surface | scattered: held | width | on a grid: held | width | scattered, low noise: held | width |");
  std::puts("| --- | --- | --- | --- | --- | --- | --- |");
  for (const KnownSurface& known : surfaces) {
    std::printf("| %s |", known.formula);
    for (const Design& design : {Design{false, 0.5}, Design{true, 0.5}, Design{false, 0.1}}) {
      const auto draw = [&](std::mt19937& random) {
        const std::size_t levels = known.inputs == 2 ? 7 : 5;
        return sample_of(
            known.truth,
            design.is_gridded ? gridded(known.inputs, levels, rows) : scattered(known.inputs, rows, random), random,
            design.noise);
      };
      measure(known.truth, draw, Method::splines, scaled(known.inputs == 2 ? 100 : 50));
    }
    std::puts("");
  }
}

double error_of(const Band& band, Curve curve) {
  const Band even = resampled(band, {evenly_spaced(0, 20, 201)});
  double sum = 0;
  for (std::size_t k = 0; k < even.size(); ++k) sum += std::pow(even.estimate[k] - curve(even.axes[0][k]), 2);
  return std::sqrt(sum / static_cast<double>(even.size()));
}

/// The median over data sets of the estimate's root mean square error.
void measure_overfitting() {
  std::puts(
      "| curve | 3 units: monotone | unconstrained | 8 units: monotone | unconstrained |\n| --- | --- | --- | --- | "
      "--- |");
  for (const auto& [name, curve] : std::span(curves).first(3)) {
    std::printf("| %s |", name);
    for (const std::size_t hidden : {3, 8}) {
      std::mt19937 random(static_cast<unsigned>(scaled(21)));
      Rows errors(2);
      for (int set = 0; set < scaled(21); ++set) {
        const Fitted fitted = fit_monotone(sample_of(curve, 100, random), {.method = Method::msquid, .hidden = hidden});
        errors[0].push_back(error_of(fitted.band, curve));
        errors[1].push_back(error_of(fitted.unconstrained, curve));
      }
      for (Numbers& each : errors) {
        std::ranges::sort(each);
        std::printf(" %.2f |", each[each.size() / 2]);
      }
    }
    std::puts("");
  }
}

}  // namespace

int main(int count, char** words) {
  const std::string_view part = count > 1 ? words[1] : "";
  if (count > 2) share_of_sets = std::strtod(words[2], nullptr);
  if (part.empty() || part == "curves") measure_curves();
  if (part.empty() || part == "surfaces") measure_surfaces();
  if (part.empty() || part == "overfitting") measure_overfitting();
}
