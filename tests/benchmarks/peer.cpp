#include "tests/benchmarks/peer.h"

#include <algorithm>
#include <cmath>

#include "tests/benchmarks/measure.h"

namespace settle::benchmark {
namespace {

/// Settle promises 1e-6 of a value's own size. The peers get some slack for values near zero.
bool agrees(const PeerSetup& setup, std::span<const double> values, const Point& answer) {
  return std::ranges::equal(values, setup.unknowns, [&](double value, Expr unknown) {
    return std::abs(value - answer[unknown]) <= 1e-6 * std::abs(answer[unknown]) + 1e-9;
  });
}

using CaseList = std::vector<std::vector<double>>;

CaseList solved_cases(const PeerSetup& setup, const Problem& problem) {
  CaseList solved;
  for (std::size_t i = 0; i < problem.cases.size(); ++i) {
    if (agrees(setup, setup.solve(problem.cases[i]), problem.answers[i])) solved.push_back(problem.cases[i]);
  }
  return solved;
}

double seconds_per_case(const PeerSetup& setup, const CaseList& cases) {
  const double seconds = least_cpu_seconds([&] {
    for (const std::vector<double>& varied : cases) setup.solve(varied);
  });
  return seconds / static_cast<double>(cases.size());
}

}  // namespace

PeerResult best_result(const Peer& peer, const Problem& problem) {
  PeerResult best;
  for (const PeerSetup& setup : peer.setups(problem)) {
    const CaseList cases = solved_cases(setup, problem);
    const std::size_t solved = cases.size();
    if (solved == 0 || solved < best.solved) continue;
    const double seconds = seconds_per_case(setup, cases);
    if (solved > best.solved || seconds < best.seconds_per_case)
      best = {setup.options, setup.unknowns.size(), solved, seconds};
  }
  if (best.solved == 0) throw std::runtime_error(peer.name + " agrees with Settle on no case of " + problem.model.name);
  return best;
}

}  // namespace settle::benchmark
