#include "runtime/bounds/root_search.h"

#include <algorithm>
#include <cmath>
#include <deque>

#include "runtime/bounds/branch.h"
#include "runtime/bounds/contractor.h"
#include "runtime/bounds/linear_enclosure.h"
#include "runtime/bounds/root_prover.h"
#include "runtime/expression/walk.h"

namespace settle {
namespace {

constexpr std::size_t most_clusters = 100;
constexpr int most_unbounded_cuts = 2000;
constexpr double farthest_cut = 1e30;
constexpr double largest_misfit = 1e-9;
/// Up to this size a box takes no time to speak of. Roots that were found in time are still followed through such
/// blocks.
constexpr int largest_quick_size = 50;
/// Interval Newton works with dense matrices. Above the first size, a branch proves the root near the guess sooner.
/// Above the second, one step would take many seconds.
constexpr int largest_size_for_dense_guess = 300;
constexpr int largest_searched_size = 2000;

bool overlap(const Box& a, const Box& b) {
  return std::ranges::equal(a, b, [](Interval x, Interval y) { return !intersection(x, y).is_empty(); });
}

Box hull_of(Box a, const Box& b) {
  take_in(a, b);
  return a;
}

Box widened(Box box) {
  for (Interval& range : box) range += Interval::around_zero(range.width() + 1e-8 * range.magnitude() + 1e-25);
  return box;
}

bool can_be_cut(Interval range) { return range.width() > 1e-12 * range.magnitude() + 1e-30; }

/// A range of very many sizes is cut by size, outward from zero.
double cutting_point(Interval range) {
  const double nearest = range.nearest_to(0);
  const double reach = 8 * std::pow(max(std::abs(nearest), 1.0), 1.25);
  if (range.magnitude() < 1e4 * reach) return range.middle();
  if (range.low() < -reach && range.high() > reach) return 0;
  return range.high() > reach ? reach : -reach;
}

/// As a branch on which nothing varies.
std::optional<Box> enclose_root_sparsely(BoundsProblem problem, int size, const Box& guess,
                                         const TimeLimit& time_limit) {
  Rewriter with_constants([&](Expr node) {
    if (node.op() != Op::symbol || node.index() < size) return Expr();
    const Interval known = guess[node.index()];
    return enclosed(known.middle(), known.low(), known.high());
  });
  for (Expr& residual : problem.residuals) residual = with_constants(residual);
  problem.columns.assign(size, {});
  std::vector<double> point(size);
  std::ranges::transform(std::span(guess).first(size), point.begin(), &Interval::middle);
  const BranchRanges found =
      find_branch_ranges(std::move(problem), point, {}, {.time_limit = time_limit.seconds_left()});
  if (found.end.obstacle != BranchObstacle::none) return std::nullopt;
  Box root = guess;
  for (int k = 0; k < size; ++k) root[k] = found.ranges.columns[k].outer;
  return root;
}

class RootSearch {
 public:
  RootSearch(const BoundsProblem& problem, int size, const Box& whole, const TimeLimit& time_limit)
      : problem_(problem),
        size_(size),
        whole_(whole),
        time_limit_(time_limit),
        circuit_(problem),
        contractor_(problem, circuit_, [this] { return must_stop(); }),
        prover_(circuit_, size, [this] { return must_stop(); }) {}

  RootList run(const Box& guess, const std::function<bool()>& may_go_on) {
    if (std::optional<Box> root = root_near(guess)) roots_.push_back(std::move(*root));
    result_.doubts.is_too_large = size_ > largest_searched_size;
    if (!result_.doubts.is_too_large) pending_.push_back({whole_, 0});
    while (!pending_.empty() && clusters_.size() < most_clusters) {
      result_.doubts.ran_out = !may_go_on() || must_stop();
      if (result_.doubts.ran_out) break;
      Piece piece = std::move(pending_.back());
      pending_.pop_back();
      examine(std::move(piece));
    }
    for (const Box& root : roots_) report(root);
    for (const Cluster& cluster : clusters_) {
      if (cluster.misfit <= largest_misfit) result_.roots.push_back({cluster.best, false});
      doubt_all_columns();
    }
    return std::move(result_);
  }

 private:
  struct Piece {
    Box box;
    int depth;
  };

  /// Where the search gives up. It grows by a factor whenever it is met again, so a continuum is soon covered.
  struct Cluster {
    Box region;
    Box best;
    double misfit;
  };

  [[nodiscard]] bool must_stop() const { return size_ > largest_quick_size && time_limit_.is_up(); }

  std::optional<Box> root_near(const Box& guess) {
    if (must_stop()) return std::nullopt;
    if (size_ > largest_size_for_dense_guess && problem_.row_count() == size_) {
      if (std::optional<Box> root = enclose_root_sparsely(problem_, size_, guess, time_limit_)) return root;
    }
    return size_ <= largest_searched_size ? prover_.prove_root_from(guess) : std::nullopt;
  }

  void doubt_all_columns() {
    result_.doubts.singular.resize(size_);
    for (int k = 0; k < size_; ++k) result_.doubts.singular[k] = k;
  }

  void report(const Box& root) {
    const std::vector<Interval> residuals = prover_.residuals_over(root);
    const auto conditions = std::span(residuals).subspan(size_);
    if (!overlap(root, whole_) || !std::ranges::all_of(conditions, may_fail)) return;
    const bool is_proved = std::ranges::none_of(conditions, may_hold);
    if (!is_proved) doubt_all_columns();
    result_.roots.push_back({root, is_proved});
  }

  void examine(Piece piece) {
    Box& box = piece.box;
    if (!contractor_.contract(box)) return;
    // Proofs must hold for all values of what is known, as the true one is not.
    std::copy(whole_.begin() + size_, whole_.end(), box.begin() + size_);
    if (std::ranges::any_of(clusters_, [&](const Cluster& cluster) { return holds_all(cluster.region, box); })) return;
    const LinearRows slopes = prover_.slopes_over(box);
    if (prover_.is_one_to_one(slopes) && settle_box(box)) return;
    if (!std::ranges::all_of(box, &Interval::is_bounded)) return cut_unbounded(std::move(piece));
    const int column = column_to_cut(piece, slopes);
    if (column < 0) return give_up(box);
    cut(std::move(piece), column);
  }

  bool have_one_root_at_most(const Box& a, const Box& b) {
    return prover_.is_one_to_one(prover_.slopes_over(hull_of(a, b)));
  }

  /// Is there a proved root, now on record, beside which `box` has no other?
  bool settle_box(const Box& box) {
    const std::optional<Box> root = prover_.prove_root_from(box);
    if (!root) return false;
    const auto twin = std::ranges::find_if(roots_, [&](const Box& known) { return overlap(known, *root); });
    if (twin != roots_.end()) return have_one_root_at_most(*twin, hull_of(*root, box));
    roots_.push_back(*root);
    return have_one_root_at_most(*root, box);
  }

  void give_up(const Box& box) {
    const double misfit = prover_.misfit_in(box);
    const auto near =
        std::ranges::find_if(clusters_, [&](const Cluster& c) { return overlap(widened(c.region), box); });
    if (near == clusters_.end()) return clusters_.push_back({widened(box), box, misfit});
    near->region = widened(hull_of(near->region, box));
    if (misfit >= near->misfit) return;
    near->best = box;
    near->misfit = misfit;
  }

  /// Mostly the one with the largest share in the rows' variation; now and then the widest, so that all get thin.
  [[nodiscard]] int column_to_cut(const Piece& piece, const LinearRows& slopes) const {
    const Box& box = piece.box;
    std::vector<double> scores(box.size());
    for (int k = 0; k < size_; ++k) {
      const double scale = is_vast(whole_[k]) ? 1 + box[k].magnitude() : whole_[k].width();
      scores[k] = can_be_cut(box[k]) ? box[k].width() / scale : 0;
    }
    if (piece.depth % 4 != 3 && std::ranges::all_of(slopes, has_bounded_terms)) {
      const auto variation = [&](const Term& term) { return term.coefficient.magnitude() * box[term.column].width(); };
      std::ranges::fill(scores, 0);
      for (const LinearRow& row : slopes) {
        double total = 0;
        for (const Term& term : row.terms) total += variation(term);
        if (total == 0 || !std::isfinite(total)) continue;
        for (const Term& term : row.terms) scores[term.column] += variation(term) / total;
      }
    }
    int best = -1;
    for (int k = 0; k < size_; ++k) {
      if (can_be_cut(box[k]) && (best < 0 || scores[k] > scores[best])) best = k;
    }
    return best;
  }

  void cut_unbounded(Piece piece) {
    const auto distance = [&](int column) { return std::abs(piece.box[column].nearest_to(0)); };
    std::vector<int> open;
    for (int k = 0; k < size_; ++k) {
      if (!piece.box[k].is_bounded()) open.push_back(k);
    }
    if (open.empty()) return doubt_all_columns();
    const int column = std::ranges::min(open, {}, distance);
    if (distance(column) < farthest_cut && ++unbounded_cuts_ <= most_unbounded_cuts) {
      return cut(std::move(piece), column);
    }
    result_.doubts.unbounded.insert(result_.doubts.unbounded.end(), open.begin(), open.end());
  }

  /// Unbounded pieces wait their turn, so the search moves outward evenly.
  void cut(Piece piece, int column) {
    const Interval range = piece.box[column];
    const double at = cutting_point(range);
    ++piece.depth;
    for (const Interval side : {Interval::at_least(at), Interval::at_most(at)}) {
      piece.box[column] = intersection(range, side);
      const bool is_bounded = std::ranges::all_of(piece.box, &Interval::is_bounded);
      pending_.insert(is_bounded ? pending_.end() : pending_.begin(), piece);
    }
  }

  const BoundsProblem& problem_;
  int size_;
  const Box& whole_;
  TimeLimit time_limit_;
  Circuit circuit_;
  Contractor contractor_;
  RootProver prover_;
  std::deque<Piece> pending_;
  std::vector<Box> roots_;  ///< no two overlap; some may be outside `whole_`
  std::vector<Cluster> clusters_;
  int unbounded_cuts_ = 0;
  RootList result_;
};

}  // namespace

RootList search_for_roots(const BoundsProblem& problem, int size, const Box& box, const Box& guess,
                          const std::function<bool()>& may_go_on, const TimeLimit& time_limit) {
  return RootSearch(problem, size, box, time_limit).run(guess, may_go_on);
}

}  // namespace settle
