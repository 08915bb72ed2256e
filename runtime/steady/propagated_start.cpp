#include "runtime/steady/propagated_start.h"

#include <utility>

#include "runtime/support/bipartite.h"

namespace settle {
namespace {

/// An equation counts as explicit in an unknown if its slope by it is exactly 1 or -1.
class StartPropagation {
 public:
  StartPropagation(Problem& problem, std::span<double> x)
      : problem_(problem),
        x_(x),
        entries_of_(x.size()),
        rows_of_(x.size()),
        open_counts_(x.size()),
        is_known_(x.size()),
        is_defined_(x.size()) {
    problem.evaluate(x);
    problem.linearize();
    slopes_.assign(problem.slopes().begin(), problem.slopes().end());
    for (int k = 0; k < std::ssize(slopes_); ++k) {
      if (slopes_[k] == 0) continue;
      const auto [row, column] = problem.pattern().entries[k];
      entries_of_[row].push_back(k);
      rows_of_[column].push_back(row);
      ++open_counts_[row];
    }
    const auto is_left_side = [&](int entry) { return slopes_[entry] == 1; };
    for (const std::vector<int>& own : entries_of_) {
      if (std::ranges::count_if(own, is_left_side) == 1)
        is_defined_[column_of(*std::ranges::find_if(own, is_left_side))] = true;
    }
  }

  void run() {
    for (int column = 0; column < std::ssize(x_); ++column) {
      if (!is_defined_[column] && x_[column] != 0) make_known(column);
    }
    for (const int guess : in_order_of_trust()) {
      follow_equations();
      if (!is_known_[guess]) make_known(guess);
    }
  }

 private:
  [[nodiscard]] int column_of(int entry) const { return problem_.pattern().entries[entry].column; }

  /// Whose starts to keep where the equations lead no further. The more equations wait for one, the sooner.
  [[nodiscard]] std::vector<int> in_order_of_trust() const {
    std::vector<int> order(x_.size());
    for (int column = 0; column < std::ssize(order); ++column) order[column] = column;
    std::ranges::stable_sort(order, {}, [&](int column) {
      return std::pair(is_defined_[column] ? (x_[column] != 0 ? 1 : 2) : 0, -std::ssize(rows_of_[column]));
    });
    return order;
  }

  void make_known(int column) {
    is_known_[column] = true;
    for (const int row : rows_of_[column]) {
      if (--open_counts_[row] == 1) ready_.push_back(row);
    }
  }

  /// One evaluation serves all the equations that are ready together.
  void follow_equations() {
    constexpr int most_evaluations = 200;
    while (!ready_.empty() && evaluations_ < most_evaluations) {
      bool is_evaluated = false;
      for (const int row : std::exchange(ready_, {})) {
        const auto open = std::ranges::find_if(entries_of_[row], [&](int k) { return !is_known_[column_of(k)]; });
        if (open == entries_of_[row].end() || std::abs(slopes_[*open]) != 1) continue;
        if (!std::exchange(is_evaluated, true)) {
          problem_.evaluate(x_);
          ++evaluations_;
        }
        const int column = column_of(*open);
        const double value = x_[column] - problem_.residuals()[row] / slopes_[*open];
        if (std::isfinite(value) && problem_.domains()[column].contains(value)) x_[column] = value;
        make_known(column);
      }
    }
  }

  Problem& problem_;
  std::span<double> x_;
  std::vector<double> slopes_;
  Incidence entries_of_;  ///< each row, without those that are flat
  Incidence rows_of_;
  std::vector<int> open_counts_;
  std::vector<bool> is_known_;
  std::vector<bool> is_defined_;  ///< some equation has it alone on the left
  std::vector<int> ready_;        ///< the rows that have one unknown left
  int evaluations_ = 0;
};

}  // namespace

bool propagate_start(Problem& problem, std::span<double> x) {
  const std::vector<double> before(x.begin(), x.end());
  // The second pass sees the slopes that were zero only because a factor had no start.
  for (int pass = 0; pass < 2; ++pass) StartPropagation(problem, x).run();
  return !std::ranges::equal(before, x);
}

}  // namespace settle
