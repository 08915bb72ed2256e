// How often each method's 95% band holds the whole true curve, and its mean width.
#include <algorithm>
#include <cstdio>

#include "tests/fit/known_curves.h"

namespace {

using namespace settle::fit;

void measure(Curve curve, Method method, int data_sets) {
  std::mt19937 random(static_cast<unsigned>(data_sets));
  const Numbers places = evenly_spaced(0, 20, 201);
  int held = 0;
  double width = 0;
  for (int set = 0; set < data_sets; ++set) {
    const Band band = resampled(fit_monotone(sample_of(curve, 100, random), {.method = method}).band, places);
    held += holds(band, curve) ? 1 : 0;
    for (std::size_t k = 0; k < band.size(); ++k) width += band.upper[k] - band.lower[k];
  }
  std::printf(" %.1f%% | %.1f |", 100.0 * held / data_sets, width / data_sets / static_cast<double>(places.size()));
}

}  // namespace

int main() {
  const std::vector<std::pair<const char*, Curve>> curves{
      {"`0.5x + 5`", [](double x) { return 0.5 * x + 5; }},
      {"`x^2/4 + 5`", [](double x) { return x * x / 4 + 5; }},
      {"`5 sqrt(x)`", [](double x) { return 5 * std::sqrt(x); }},
      {"`3 min(x, 6)`", [](double x) { return 3 * std::min(x, 6.0); }},
      {"`5 tanh(x - 6) + 5 tanh(x - 14)`", [](double x) { return 5 * std::tanh(x - 6) + 5 * std::tanh(x - 14); }}};
  std::puts("| curve | `splines`: held | width | `msquid`: held | width |\n| --- | --- | --- | --- | --- |");
  for (const auto& [name, curve] : curves) {
    std::printf("| %s |", name);
    measure(curve, Method::splines, 400);
    measure(curve, Method::msquid, 100);
    std::puts("");
  }
}
