// Part of runtime/steady/rung.h
#include <limits>

#include "runtime/steady/loop_walk.h"
#include "runtime/steady/search.h"
#include "runtime/steady/torn_system.h"

namespace settle {
namespace {

/// Evaluations, over all levels.
constexpr int brief_trials = 2'000;
constexpr int thorough_trials = 50'000;
/// A large tree may take more. Those that converge need a few hundred for each of their loops.
constexpr int thorough_trials_for_each_loop = 4'000;

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

Pattern full_pattern(int size) {
  Pattern pattern{.size = size};
  for (int row = 0; row < size; ++row) {
    for (int column = 0; column < size; ++column) pattern.entries.push_back({row, column});
  }
  return pattern;
}

long loop_count(const LoopLevel& level) {
  long count = 1;
  for (const LoopLevel& child : level.children) count += loop_count(child);
  return count;
}

/// What the loops of one tree share.
struct SharedByTree {
  SolveContext& context;
  const PlanLoop& loop;
  std::vector<Domain> domains = std::vector<Domain>(loop.tears.size());
  long trials_left = 0;  ///< since the work multiplies from level to level
};

/// One loop as a problem in its own tears alone. Its residuals have no value where a child has no solution.
///
/// The Jacobian of the loop with all that is inside it is [A B; C D], own rows and tears first. Since the children
/// keep their residuals at zero, this level's slopes are the Schur complement A - B inverse(D) C.
class Level final : public Problem {
 public:
  Level(SharedByTree& shared, const LoopLevel& level)
      : Problem(std::span(shared.domains).subspan(level.first, level.own_count)),
        shared_(shared),
        level_(level),
        frame_(shared.context.frame),
        walk_(frame_, shared.loop, level,
              [this](std::size_t child, LoopCode code) { return children_[child]->solve_as_child(code); }),
        tree_(frame_, routine_of_tree(frame_.program(), shared.loop, level),
              slots_of(std::span(shared.loop.tears).subspan(level.first, level.tree_count)),
              residuals_of(shared.loop, level)),
        solution_(size()),
        trial_(size()),
        inner_(level.tree_count - size()),
        tree_slopes_(tree_.pattern().entries.size()),
        rounded_(level.tree_count) {
    for (const LoopLevel& child : level.children) children_.push_back(std::make_unique<Level>(shared, child));
    set_structure(children_.empty() ? tree_.pattern() : full_pattern(level.own_count), tree_.cost());
    if (children_.empty()) return;
    inner_pattern_.size = static_cast<int>(inner_.size());
    for (const auto [row, column] : tree_.pattern().entries) {
      const int own = level.own_count;
      if (row >= own && column >= own) inner_pattern_.entries.push_back({row - own, column - own});
    }
    inner_lu_ = std::make_unique<Lu>(inner_pattern_);
  }

  /// Forgets the last case, so that none depends on another.
  void reset() {
    if (inner_lu_) inner_lu_->forget_pivots();
    forget_pivots();
    set_to_start(domains(), solution_);
    frame_.write(own_tears(), solution_);
    for (const auto& child : children_) child->reset();
  }

  /// `code` is the loop's generated `residuals`, or null.
  void use(LoopCode code) { code_ = code; }

  /// Leaves the whole tree at `x`, where a search has ended. Mostly it is there already, and to solve the children once
  /// more would double the work on each level.
  bool come_to(std::span<const double> x) {
    return std::ranges::equal(x, all_tears().first(size())) ? all_finite(residuals()) : evaluate(x);
  }

  /// Of the whole tree, at the point last evaluated.
  [[nodiscard]] std::span<const double> all_tears() const { return tree_.point(); }

 private:
  [[nodiscard]] std::span<const Slot> own_tears() const { return tree_.unknowns().first(size()); }

  /// For the parent's present trial: from the last solution, and failing that from the start.
  bool solve_as_child(LoopCode code) {
    use(code);
    const auto accept = [this](std::span<double> x, bool arrived) {
      if (!arrived || !come_to(x)) return false;
      std::ranges::copy(x, solution_.begin());
      return true;
    };
    trial_ = solution_;
    return search(*this, level_.method, trial_, accept) ||
           (shared_.trials_left > 0 && search_from_start(*this, LoopMethod::bracketing, trial_, accept));
  }

  void compute_residuals(std::span<const double> x, std::span<double> residuals) override {
    frame_.write(own_tears(), x);
    has_inner_factors_ = false;
    const bool may_try = shared_.trials_left-- > 0;
    if (may_try) ++shared_.context.evaluations;
    if (may_try && walk_.run(code_)) {
      std::ranges::copy(frame_.values().subspan(shared_.loop.residuals + level_.first, size()), residuals.begin());
    } else {
      std::ranges::fill(residuals, not_a_number);
    }
    tree_.take_point_from_frame();
  }

  bool factor_inner() {
    if (has_inner_factors_) return true;
    tree_.slopes(tree_slopes_);
    inner_slopes_.clear();
    for_each_slope([&](std::size_t row, std::size_t column, double slope) {
      if (row >= size() && column >= size()) inner_slopes_.push_back(slope);
    });
    has_inner_factors_ = all_finite(tree_slopes_) && inner_lu_->factor(inner_slopes_);
    return has_inner_factors_;
  }

  void compute_slopes(std::span<double> slopes) override {
    if (children_.empty()) return tree_.slopes(slopes);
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
    tree_.follow_rounding(rounded_);
    std::ranges::transform(std::span(rounded_).first(size()), noise.begin(), &Rounded::error);
    if (children_.empty() || !factor_inner()) return;
    std::ranges::transform(std::span(rounded_).subspan(size()), inner_.begin(), &Rounded::error);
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
    const std::vector<Pattern::Entry>& entries = tree_.pattern().entries;
    for (std::size_t k = 0; k < entries.size(); ++k) visit(entries[k].row, entries[k].column, tree_slopes_[k]);
  }

  SharedByTree& shared_;
  const LoopLevel& level_;
  Frame& frame_;
  LoopWalk walk_;
  LoopCode code_ = nullptr;
  Residuals tree_;  // of this loop and all inside it, by all their tears: for slopes and rounding errors
  std::vector<std::unique_ptr<Level>> children_;
  std::vector<double> solution_, trial_, inner_, tree_slopes_, inner_slopes_;
  std::vector<Rounded> rounded_;
  Pattern inner_pattern_;
  std::unique_ptr<Lu> inner_lu_;
  bool has_inner_factors_ = false;
};

class NestedRung final : public Rung {
 public:
  NestedRung(Block& block, long most_trials)
      : shared_{block.context(), *block.loop()},
        top_(shared_, shared_.loop.tree),
        tears_(top_.size()),
        most_trials_(most_trials) {
    top_.use(block.frame().program().code_for_loop(shared_.loop.tree.code_number));
  }

  bool climb(Block& block) override {
    if (block.is_hurried()) return false;
    shared_.trials_left = most_trials_;
    std::ranges::transform(shared_.loop.tears, shared_.domains.begin(),
                           [&](const UnknownSlots& tear) { return shared_.context.domain(tear); });
    top_.reset();
    return search_from_start(top_, shared_.loop.tree.method, tears_, [&](std::span<double> tears, bool arrived) {
      const bool has_values = top_.come_to(tears);
      return offer_tears(block, top_.all_tears(), arrived && has_values);
    });
  }

 private:
  SharedByTree shared_;
  Level top_;
  std::vector<double> tears_;
  long most_trials_;
};

}  // namespace

std::unique_ptr<Rung> nested_rung(Block& block) {
  if (block.loop() == nullptr) return nullptr;
  const long affordable = block.equations().patience(brief_trials, thorough_trials, 0.1);
  return std::make_unique<NestedRung>(
      block, std::max(affordable, thorough_trials_for_each_loop * loop_count(block.loop()->tree)));
}

std::unique_ptr<Rung> brief_nested_rung(Block& block) {
  if (block.loop() == nullptr || block.equations().is_affine()) return nullptr;
  return std::make_unique<NestedRung>(block, brief_trials);
}

}  // namespace settle
