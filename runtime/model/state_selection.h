#pragma once
#include <span>
#include <vector>

namespace settle {

/// What states are chosen from. It is empty where no equation is differentiated.
struct StateCandidates {
  /// The slope of a differentiated equation by the highest derivative of an unknown.
  struct Entry {
    int equation = 0;
    int order = 0;  ///< how often the equation is differentiated
    int unknown = 0;
  };
  std::vector<Entry> entries;
  std::vector<int> highest_orders;
  std::vector<double> willingness;  ///< of each unknown, to be solved for and not integrated
};

/// Which variables the integrator carries, where differentiated equations tie some to others (Mattsson and Söderlind's
/// dummy derivatives). The others are solved for, so the constraints hold exactly and never drift.
class StateSelection {
 public:
  /// It begins with these counts. `candidates` must outlive it.
  StateSelection(const StateCandidates& candidates, std::vector<int> counts);

  /// For each unknown, how many of its derivatives are states, from the 0th on.
  [[nodiscard]] const std::vector<int>& counts() const { return counts_; }

  /// Chooses by the `values` of the constraints' slopes, and keeps the last choice unless another is clearly better.
  /// True if it changed.
  bool update(std::span<const double> values);

  /// The counts that keep these unknowns among the states, as far as that can be.
  [[nodiscard]] std::vector<int> counts_with(std::span<const std::size_t> unknowns) const;

 private:
  [[nodiscard]] std::vector<int> choose(std::span<const double> willingness) const;
  [[nodiscard]] std::vector<int> choose_dummies(int level, const std::vector<bool>& is_candidate,
                                                std::span<const double> willingness) const;

  const StateCandidates& candidates_;
  std::span<const StateCandidates::Entry> entries_;
  std::vector<double> last_slopes_;
  std::vector<int> counts_;
};

}  // namespace settle
