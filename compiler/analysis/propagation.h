#pragma once
#include <bitset>
#include <compare>
#include <queue>
#include <vector>

#include "compiler/analysis/loop_structure.h"

namespace settle {

/// What follows from a choice of tears.
struct TornOrder {
  struct Pair {
    int equation;
    int unknown;
  };

  /// Lower is better.
  struct Cost {
    int tears = 0;
    int couplings = 0;  ///< pairs of a residual and a tear that it depends on
    int rearrangements = 0;

    friend auto operator<=>(const Cost&, const Cost&) = default;
  };

  std::vector<bool> is_tear;
  std::vector<Pair> assignments;  ///< in solving order
  std::vector<int> residuals;
  std::vector<int> unreached;  ///< the unknowns that neither are tears nor follow from them
  Cost cost;

  [[nodiscard]] bool is_complete() const { return unreached.empty(); }
};

/// What counts first when several equations could give an unknown. Few tears let a loop fall into smaller ones.
enum class Preference { fewest_tears, as_written };

/// Assigns whatever follows from a set of tears. It ends a chain of assignments that might amplify rounding errors.
class TearPropagator {
 public:
  explicit TearPropagator(const LoopStructure& structure);

  [[nodiscard]] TornOrder propagate(const std::vector<bool>& is_tear, Preference preference = Preference::fewest_tears);

  /// How many occurrences of unknowns all calls have looked at: a measure of time that is the same on every run.
  [[nodiscard]] long work() const { return work_; }

 private:
  using SmallSet = std::bitset<most_unknowns_to_search>;

  /// About all the paths from the tears to a value. A bend is a slope other than 1 or -1.
  struct Lineage {
    SmallSet tears;
    SmallSet bent_origins;
    int bends = 0;  ///< the most on one path
    double paths = 1;
    double gain = 1;  ///< of an error, in nominal values
  };

  /// An equation that is ready to give its last unknown.
  struct Offer {
    bool is_put_off;
    int tear_count;
    Directness directness;
    int equation;
    int unknown;

    friend auto operator<=>(const Offer&, const Offer&) = default;
  };

  void release(int unknown);
  void offer(int equation);
  [[nodiscard]] bool trace(int equation, const Occurrence& target, Lineage& lineage) const;
  void list_remainder(TornOrder& order) const;

  const LoopStructure& structure_;
  Preference preference_ = Preference::fewest_tears;
  std::vector<bool> is_known_;
  std::vector<int> missing_;  // for each equation, how many of its unknowns are not known
  std::vector<Lineage> of_unknown_;
  std::vector<Lineage> of_offer_;
  std::priority_queue<Offer, std::vector<Offer>, std::greater<>> offers_;
  long work_ = 0;
};

}  // namespace settle
