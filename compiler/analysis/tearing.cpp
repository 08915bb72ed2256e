#include "compiler/analysis/tearing.h"

#include <algorithm>
#include <utility>

#include "compiler/analysis/algebraic_ordering.h"

namespace settle {
namespace {

class TearSearch {
 public:
  TearSearch(const LoopStructure& structure, long effort)
      : structure_(structure), propagator_(structure), effort_(effort) {
    for (int unknown = 0; unknown < structure.size(); ++unknown) {
      if (structure.tearing[unknown] == Tearing::automatic) optional_.push_back(unknown);
    }
  }

  TornOrder run() && {
    TornOrder untorn = propagator_.propagate(allowed(std::vector<bool>(structure_.size(), true)));
    if (optional_.empty() || !untorn.is_complete()) return polished(untorn);

    const std::vector<std::vector<int>> sequences = dropping_sequences();
    std::vector<TornOrder> candidates;
    if (TornOrder ordered = completed(allowed(tears_of_algebraic_ordering(structure_))); ordered.is_complete()) {
      candidates.push_back(pruned(std::move(ordered), sequences.front()));
    }
    for (const std::vector<int>& sequence : sequences) candidates.push_back(pruned(untorn, sequence));
    // Among equals, the tears that were declared first.
    std::ranges::sort(candidates, [](const TornOrder& a, const TornOrder& b) {
      return a.cost != b.cost ? a.cost < b.cost : a.is_tear > b.is_tear;
    });
    const auto repeats = std::ranges::unique(candidates, {}, &TornOrder::is_tear);
    candidates.erase(repeats.begin(), repeats.end());
    for (TornOrder& candidate : candidates) improve(candidate, sequences.front());
    return polished(std::ranges::min(candidates, {}, &TornOrder::cost));
  }

 private:
  [[nodiscard]] bool is_tired() const { return propagator_.work() > effort_; }

  [[nodiscard]] std::vector<bool> allowed(std::vector<bool> is_tear) const {
    for (int unknown = 0; unknown < structure_.size(); ++unknown) {
      const Tearing tearing = structure_.tearing[unknown];
      if (tearing != Tearing::automatic) is_tear[unknown] = tearing == Tearing::always;
    }
    return is_tear;
  }

  /// Orders in which to try doing without a tear. The dearest always come first, so that they go.
  [[nodiscard]] std::vector<std::vector<int>> dropping_sequences() const {
    const auto dearest_first_then = [&](const auto& key) {
      std::vector<int> sequence = optional_;
      std::ranges::sort(sequence, {}, [&](int k) { return std::pair(-structure_.tear_costs[k], key(k)); });
      return sequence;
    };
    return {dearest_first_then([&](int k) { return std::pair(structure_.equations_of[k].size(), -k); }),
            dearest_first_then([](int k) { return -k; }), dearest_first_then([](int k) { return k; })};
  }

  /// Adds tears where chains of assignments had to end.
  TornOrder completed(const std::vector<bool>& is_tear) {
    TornOrder order = propagator_.propagate(is_tear);
    while (!order.is_complete() && !is_tired()) {
      const auto next =
          std::ranges::find_if(order.unreached, [&](int k) { return structure_.tearing[k] != Tearing::never; });
      if (next == order.unreached.end()) break;
      order = toggled(order, *next);
    }
    return order;
  }

  TornOrder toggled(const TornOrder& order, int unknown) {
    std::vector<bool> is_tear = order.is_tear;
    is_tear[unknown].flip();
    return propagator_.propagate(is_tear);
  }

  TornOrder pruned(TornOrder order, const std::vector<int>& sequence, int kept = unmatched) {
    for (const int unknown : sequence) {
      if (!order.is_tear[unknown] || unknown == kept || is_tired()) continue;
      if (TornOrder fewer = toggled(order, unknown); fewer.is_complete()) order = std::move(fewer);
    }
    return order;
  }

  /// Adds one tear and drops all that this frees, until no unknown makes that pay.
  void improve(TornOrder& order, const std::vector<int>& sequence) {
    std::size_t failures = 0;
    for (std::size_t turn = 0; failures < optional_.size() && !is_tired(); ++turn, ++failures) {
      const int unknown = optional_[turn % optional_.size()];
      if (order.is_tear[unknown]) continue;
      TornOrder traded = pruned(toggled(order, unknown), sequence, unknown);
      if (traded.is_complete() && traded.cost < order.cost) {
        order = std::move(traded);
        failures = 0;
      }
    }
  }

  /// Keeps more equations as they were written, where that couples nothing more.
  TornOrder polished(const TornOrder& order) {
    const TornOrder as_written = propagator_.propagate(order.is_tear, Preference::as_written);
    return as_written.is_complete() && as_written.cost < order.cost ? as_written : order;
  }

  const LoopStructure& structure_;
  TearPropagator propagator_;
  long effort_;
  std::vector<int> optional_;  // the unknowns that may be torn or not
};

}  // namespace

TornOrder choose_tears(const LoopStructure& structure, long effort) { return TearSearch(structure, effort).run(); }

}  // namespace settle
