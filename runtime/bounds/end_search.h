#pragma once
#include "runtime/bounds/contractor.h"
#include "runtime/bounds/frontier.h"
#include "runtime/bounds/ranges.h"
#include "runtime/bounds/witness.h"

namespace settle {

/// The search for one end. It can be left and taken up again.
struct EndSearch {
  End end;
  Frontier frontier{end};
  Box started_from = {};
  long boxes = 0;
};

/// What the searches for all ends share.
struct RangeFindings {
  double gap = 0;
  Box whole = {};                  ///< holds every solution
  std::vector<Range> ranges = {};  ///< their inner parts

  /// False if there is none.
  bool record(std::optional<Solution> found);
  void record(const std::shared_ptr<const Solution>& solution);
  /// False if the two together show that there is no solution.
  bool merge(const RangeFindings& other);

  [[nodiscard]] Range range_of(int column) const;
  /// The least objective that a solution has reached.
  [[nodiscard]] double reached(End end) const;
  /// The bound on the objective that leaves this end with just under half of the gap.
  [[nodiscard]] double enough(End end) const;
  [[nodiscard]] bool is_finished(const EndSearch& search) const;
};

/// Works on one end at a time. What it finds depends only on its arguments. Each thread needs its own.
class EndSearcher {
 public:
  /// Solutions are checked against `problem`, and boxes contracted with `summed`, which has the same ones.
  EndSearcher(const BoundsProblem& problem, const Circuit& circuit, const BoundsProblem& summed,
              const Circuit& summed_circuit, const std::function<bool()>& should_stop);

  /// Contracts the whole box and seeks a first solution. False if it proves that there is none.
  bool begin(const Solution& guess, RangeFindings& findings);
  /// Follows the slopes from the best solution so far.
  void climb(End end, RangeFindings& findings);
  /// Examines up to so many boxes. False if it proves that there is no solution at all.
  bool take_turn(EndSearch& search, long boxes, RangeFindings& findings);

 private:
  void examine(EndSearch& search, RangeFindings& findings);
  void seek_solution(End end, const Box& box, RangeFindings& findings);

  std::function<bool()> should_stop_;
  Contractor contractor_;
  WitnessFinder finder_;
};

}  // namespace settle
