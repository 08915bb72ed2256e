#include "runtime/bounds/modes.h"

#include <algorithm>
#include <cmath>

#include "runtime/bounds/contractor.h"

namespace settle {
namespace {

/// How often the other columns are halved in an attempt to refute a branch.
constexpr int refutation_depth = 4;

class ModeTree {
 public:
  ModeTree(const Formulation& formulation, std::span<const int> switches)
      : formulation_(formulation),
        switches_(switches),
        circuit_(formulation.problem),
        contractor_(formulation.problem, circuit_),
        uses_(formulation.problem.columns.size()) {
    for (const Circuit::Row& row : circuit_.rows()) {
      for (const int column : row.columns) ++uses_[column];
    }
    for (const int column : switches) uses_[column] = 0;
    for (const Column& column : formulation.problem.columns) root_.push_back(column.domain);
  }

  ModeBoxes run(std::size_t most, const std::function<bool()>& must_stop) {
    if (std::ranges::any_of(root_, &Interval::is_empty) || !contract(root_)) return std::move(result_);
    std::vector<Box>& pending = result_.undecided;
    pending.push_back(root_);
    while (!pending.empty() && result_.decided.size() < most && !must_stop()) {
      Box box = std::move(pending.back());
      pending.pop_back();
      if (!may_have_solution(box, refutation_depth)) continue;
      const auto open = std::ranges::find_if(switches_, [&](int column) { return !box[column].is_point(); });
      if (open == switches_.end()) {
        result_.decided.push_back(std::move(box));
        continue;
      }
      const double cut = std::floor(box[*open].middle());
      for (const Interval part : {Interval::at_least(cut + 1), Interval::at_most(cut)}) {
        narrow(pending.emplace_back(box)[*open], part);
      }
    }
    std::ranges::reverse(pending);
    return std::move(result_);
  }

 private:
  bool contract(Box& box) {
    ++result_.boxes;
    if (!contractor_.contract(box) || formulation_.rules_out(box)) return false;
    return std::ranges::all_of(switches_, [&](int column) {
      return narrow(box[column], Interval::at_least(std::ceil(box[column].low()))) &&
             narrow(box[column], Interval::at_most(std::floor(box[column].high())));
    });
  }

  /// Intervals lose most on a wide column that many equations share.
  [[nodiscard]] std::optional<int> column_to_halve(const Box& box) const {
    std::optional<int> best;
    double best_score = 0;
    for (int column = 0; column < circuit_.column_count(); ++column) {
      if (is_vast(box[column]) || !(box[column].width() > 1e-6 * box[column].magnitude())) continue;
      const double share = is_vast(root_[column]) ? 1 : box[column].width() / root_[column].width();
      const double score = share * (uses_[column] - 1);
      if (score <= best_score) continue;
      best = column;
      best_score = score;
    }
    return best;
  }

  bool may_have_solution(Box& box, int depth) {
    if (!contract(box)) return false;
    const std::optional<int> column = depth > 0 ? column_to_halve(box) : std::nullopt;
    if (!column) return true;
    const double cut = box[*column].middle();
    for (const Interval half : {Interval::at_most(cut), Interval::at_least(cut)}) {
      Box part = box;
      if (narrow(part[*column], half) && may_have_solution(part, depth - 1)) return true;
      narrow(box[*column], Interval::at_least(cut));
    }
    return false;
  }

  const Formulation& formulation_;
  std::span<const int> switches_;
  Circuit circuit_;
  Contractor contractor_;
  std::vector<int> uses_;  ///< in how many equations each column is; 0 for a switch
  Box root_;
  ModeBoxes result_;
};

}  // namespace

ModeBoxes find_modes(const Formulation& formulation, std::span<const int> switches, std::size_t most,
                     const std::function<bool()>& must_stop) {
  return ModeTree(formulation, switches).run(most, must_stop);
}

}  // namespace settle
