#include "tests/benchmarks/peer.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <random>

#include "tests/benchmarks/measure.h"

namespace settle::benchmark {
namespace {

/// Settle promises 1e-6 of a value's own size. The peers get some slack for values near zero.
bool agrees(const PeerSetup& setup, std::span<const double> values, const Point& answer) {
  return std::ranges::equal(values, setup.unknowns, [&](double value, Expr unknown) {
    return std::abs(value - answer[unknown]) <= 1e-6 * std::abs(answer[unknown]) + 1e-9;
  });
}

using CaseNumbers = std::vector<std::size_t>;

constexpr std::size_t smallest_sample = 32;

/// At most `count` of them, in their order.
CaseNumbers sample_of(const CaseNumbers& cases, std::size_t count) {
  CaseNumbers sample;
  std::sample(cases.begin(), cases.end(), std::back_inserter(sample), count, std::mt19937());
  return sample;
}

/// Gives up, with none, as soon as it cannot solve `needed` of them.
CaseNumbers solved_cases(const PeerSetup& setup, const Problem& problem, const CaseNumbers& cases, std::size_t needed) {
  CaseNumbers solved;
  std::size_t failures = 0;
  for (const std::size_t k : cases) {
    if (agrees(setup, setup.solve(problem.cases[k]), problem.answers[k])) {
      solved.push_back(k);
    } else if (++failures + needed > cases.size()) {
      return {};
    }
  }
  return solved;
}

Work solving(const PeerSetup& setup, const Problem& problem, const CaseNumbers& cases) {
  return [solve = setup.solve, &problem, cases] {
    for (const std::size_t k : cases) solve(problem.cases[k]);
  };
}

/// By their seconds a case on a small sample. Those that solve none of it are dropped.
std::multimap<double, PeerSetup> fastest_first(const Peer& peer, const Problem& problem, const CaseNumbers& cases) {
  const CaseNumbers sample = sample_of(cases, smallest_sample);
  std::vector<std::pair<PeerSetup, double>> setups_and_counts;
  std::vector<Work> works;
  for (const PeerSetup& setup : peer.setups(problem)) {
    const CaseNumbers solved = solved_cases(setup, problem, sample, 1);
    if (solved.empty()) continue;
    setups_and_counts.emplace_back(setup, solved.size());
    works.push_back(solving(setup, problem, solved));
  }
  const std::vector<double> seconds = least_cpu_seconds_in_turns(works, 3);
  std::multimap<double, PeerSetup> ranked;
  for (std::size_t k = 0; k < works.size(); ++k) {
    ranked.emplace(seconds[k] / setups_and_counts[k].second, setups_and_counts[k].first);
  }
  return ranked;
}

}  // namespace

std::vector<Contender> best_setups(const Peer& peer, const Problem& problem) {
  constexpr std::size_t finalists = 2;
  constexpr double seconds_a_run = 0.04;
  CaseNumbers cases(problem.cases.size());
  std::iota(cases.begin(), cases.end(), 0);
  std::vector<Contender> best;
  for (const auto& [seconds, setup] : fastest_first(peer, problem, cases)) {
    const std::size_t most = best.empty() ? 0 : best.front().solved;
    const std::size_t needed = best.size() == finalists ? most + 1 : most;
    if (needed > cases.size()) break;
    const CaseNumbers solved = solved_cases(setup, problem, cases, needed);
    if (solved.empty()) continue;
    if (solved.size() > most) best.clear();
    const CaseNumbers timed =
        sample_of(solved, std::max(smallest_sample, static_cast<std::size_t>(seconds_a_run / seconds)));
    best.push_back({.name = peer.name,
                    .options = setup.options,
                    .unknowns = setup.unknowns.size(),
                    .solved = solved.size(),
                    .run = solving(setup, problem, timed),
                    .cases_a_run = static_cast<double>(timed.size())});
  }
  if (best.empty()) throw std::runtime_error(peer.name + " agrees with Settle on no case of " + problem.model.name);
  return best;
}

}  // namespace settle::benchmark
