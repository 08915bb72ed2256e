// Part of runtime/steady/rung.h
#include <limits>

#include "runtime/steady/search.h"
#include "runtime/steady/torn_system.h"

namespace settle {
namespace {

/// Evaluations, over all levels.
constexpr int brief_trials = 2'000;
constexpr int thorough_trials = 200'000;

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

Pattern full_pattern(int size) {
  Pattern pattern{.size = size};
  for (int row = 0; row < size; ++row) {
    for (int column = 0; column < size; ++column) pattern.entries.push_back({row, column});
  }
  return pattern;
}

/// One loop as a problem in its own tears alone. Its residuals have no value where a child has no solution.
///
/// The Jacobian of the loop with all that is inside it is [A B; C D], own rows and tears first. Since the children
/// keep their residuals at zero, this level's slopes are the Schur complement A - B inverse(D) C.
class Level final : public Problem {
 public:
  /// `trials_left` is shared by the tree, since the work multiplies from level to level.
  Level(Block& block, const LoopLevel& loop, std::unique_ptr<TornSystem> tree, long& trials_left)
      : Problem(tree->equations().domains().first(loop.own_count)),
        block_(block),
        loop_(loop),
        tree_(std::move(tree)),
        trials_left_(trials_left),
        all_tears_(tree_->equations().size()),
        solution_(size()),
        trial_(size()),
        inner_(all_tears_.size() - size()) {
    for (const LoopLevel& child : loop.children) children_.push_back(make(block, child, trials_left));
    const int own = static_cast<int>(size());
    inner_pattern_.size = static_cast<int>(inner_.size());
    for (const auto [row, column] : tree_->equations().pattern().entries) {
      if (row >= own && column >= own) inner_pattern_.entries.push_back({row - own, column - own});
    }
    inner_lu_ = std::make_unique<Lu>(inner_pattern_);
    set_structure(full_pattern(own), static_cast<double>(tree_->equations().slopes().size()));
  }

  static std::unique_ptr<Level> make(Block& block, const LoopLevel& loop, long& trials_left) {
    return std::make_unique<Level>(block, loop, std::make_unique<TornSystem>(block, loop), trials_left);
  }

  /// Forgets the last case, so that none depends on another.
  void reset() {
    tree_->load(block_);
    inner_lu_->forget_pivots();
    forget_pivots();
    set_to_start(domains(), solution_);
    for (const auto& child : children_) child->reset();
  }

  [[nodiscard]] Subsystem& whole_tree() { return tree_->equations(); }
  /// Of the whole tree, at the point last evaluated.
  [[nodiscard]] std::span<const double> all_tears() const { return all_tears_; }

 private:
  /// For the parent's present trial: from the last solution, and failing that from the start.
  bool solve_as_child() {
    const auto accept = [this](std::span<double> x, bool arrived) {
      if (!arrived || !evaluate(x)) return false;
      std::ranges::copy(x, solution_.begin());
      return true;
    };
    trial_ = solution_;
    return search(*this, loop_.method, trial_, accept) ||
           (trials_left_ > 0 && search_from_start(*this, LoopMethod::bracketing, trial_, accept));
  }

  void compute_residuals(std::span<const double> x, std::span<double> residuals) override {
    Frame& frame = block_.frame();
    frame.write(whole_tree().unknowns().first(size()), x);
    has_inner_factors_ = false;
    const bool solved = trials_left_-- > 0 && std::ranges::all_of(children_, &Level::solve_as_child);
    frame.read(whole_tree().unknowns(), all_tears_);
    if (!solved) {
      std::ranges::fill(residuals, not_a_number);
      return;
    }
    whole_tree().evaluate(all_tears_);
    std::ranges::copy(whole_tree().residuals().first(size()), residuals.begin());
  }

  bool factor_inner() {
    if (has_inner_factors_) return true;
    if (!whole_tree().linearize()) return false;
    inner_slopes_.clear();
    for_each_slope([&](std::size_t row, std::size_t column, double slope) {
      if (row >= size() && column >= size()) inner_slopes_.push_back(slope);
    });
    has_inner_factors_ = inner_lu_->factor(inner_slopes_);
    return has_inner_factors_;
  }

  void compute_slopes(std::span<double> slopes) override {
    const bool has_slopes = factor_inner();
    std::ranges::fill(slopes, has_slopes ? 0 : not_a_number);
    for (std::size_t tear = 0; has_slopes && tear < size(); ++tear) {
      std::ranges::fill(inner_, 0.0);
      for_each_slope([&](std::size_t row, std::size_t column, double slope) {
        if (column == tear) (row < size() ? slopes[row * size() + tear] : inner_[row - size()]) = slope;
      });
      pass_through_children([&](std::size_t row, double effect) { slopes[row * size() + tear] -= effect; });
    }
  }

  void compute_noise(std::span<double> noise) override {
    const std::span<const double> all = whole_tree().noise();
    std::ranges::copy(all.first(size()), noise.begin());
    std::ranges::copy(all.subspan(size()), inner_.begin());
    if (children_.empty() || !factor_inner()) return;
    pass_through_children([&](std::size_t row, double effect) { noise[row] += noise_margin * std::abs(effect); });
  }

  /// Hands over the terms of B inverse(D) `inner_`.
  template <class Take>
  void pass_through_children(Take take) {
    inner_lu_->solve(inner_);
    for_each_slope([&](std::size_t row, std::size_t column, double slope) {
      if (row < size() && column >= size()) take(row, slope * inner_[column - size()]);
    });
  }

  template <class Visit>
  void for_each_slope(Visit visit) {
    const std::vector<Pattern::Entry>& entries = whole_tree().pattern().entries;
    for (std::size_t k = 0; k < entries.size(); ++k) visit(entries[k].row, entries[k].column, whole_tree().slopes()[k]);
  }

  Block& block_;
  const LoopLevel& loop_;
  std::unique_ptr<TornSystem> tree_;
  long& trials_left_;
  std::vector<std::unique_ptr<Level>> children_;
  std::vector<double> all_tears_, solution_, trial_, inner_, inner_slopes_;
  Pattern inner_pattern_;
  std::unique_ptr<Lu> inner_lu_;
  bool has_inner_factors_ = false;
};

class NestedRung final : public Rung {
 public:
  NestedRung(Block& block, int most_trials)
      : most_trials_(most_trials), top_(Level::make(block, block.loop()->tree, trials_left_)), tears_(top_->size()) {}

  bool climb(Block& block) override {
    if (block.is_hurried()) return false;
    trials_left_ = top_->whole_tree().patience(brief_trials, most_trials_, 0.1);
    top_->reset();
    return search_from_start(*top_, block.loop()->tree.method, tears_, [&](std::span<double> tears, bool arrived) {
      const bool has_values = top_->evaluate(tears);
      return offer_tears(block, top_->all_tears(), arrived && has_values);
    });
  }

 private:
  int most_trials_;
  long trials_left_ = 0;
  std::unique_ptr<Level> top_;
  std::vector<double> tears_;
};

}  // namespace

std::unique_ptr<Rung> nested_rung(Block& block) {
  return block.loop() == nullptr ? nullptr : std::make_unique<NestedRung>(block, thorough_trials);
}

std::unique_ptr<Rung> brief_nested_rung(Block& block) {
  if (block.loop() == nullptr || block.equations().is_affine()) return nullptr;
  return std::make_unique<NestedRung>(block, brief_trials);
}

}  // namespace settle
