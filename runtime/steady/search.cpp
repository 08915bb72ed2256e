#include "runtime/steady/search.h"

#include <array>

#include "runtime/steady/bracketing.h"
#include "runtime/steady/newton.h"
#include "runtime/steady/propagated_start.h"
#include "runtime/steady/trust_region.h"

namespace settle {

bool search(Problem& problem, LoopMethod method, std::span<double> x, const Acceptor& accept) {
  if (method == LoopMethod::bracketing) {
    return x.size() == 1 && bracket_root(problem, x[0], [&](double candidate) {
             x[0] = candidate;
             return accept(x, problem.evaluate(x) && problem.holds());
           });
  }
  // Newton's method finishes what the trust region brought near, but could not scale well enough to end.
  const bool arrived = method == LoopMethod::trust_region && trust_region(problem, x);
  return accept(x, arrived || newton(problem, x));
}

bool search_from_start(Problem& problem, LoopMethod first, std::span<double> x, const Acceptor& accept) {
  std::array methods{LoopMethod::newton, LoopMethod::bracketing, LoopMethod::trust_region};
  if (auto* const chosen = std::ranges::find(methods, first); chosen != methods.end()) {
    std::rotate(methods.begin(), chosen, chosen + 1);
  }
  return std::ranges::any_of(methods, [&](LoopMethod method) {
    // Among a few unknowns the other methods are cheap, and the modeller has probably chosen each start.
    constexpr std::size_t fewest_to_propagate = 8;
    const bool propagates = method == LoopMethod::newton && x.size() >= fewest_to_propagate;
    set_to_start(problem.domains(), x);
    if ((!propagates || problem.evaluate(x)) && search(problem, method, x, accept)) return true;
    if (!propagates) return false;
    set_to_start(problem.domains(), x);
    const bool had_values = problem.evaluate(x);
    return (propagate_start(problem, x) || !had_values) && search(problem, method, x, accept);
  });
}

}  // namespace settle
