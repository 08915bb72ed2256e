#include "runtime/bounds/branch_search.h"

#include "runtime/bounds/cover.h"

namespace settle {
namespace {

/// Of a column's unit error: some hundred roundings.
constexpr double noise_share = 1e-13;
/// Keeps the open parts within about a gigabyte.
constexpr std::size_t most_open_values = 60'000'000;
/// All open parts are reviewed whenever about this share of them has been worked on.
constexpr std::size_t reviews_for_each_pass = 16;

class BranchSearch {
 public:
  BranchSearch(PieceProver& prover, const Circuit& circuit, BranchFindings& findings, const RangeOptions& options,
               const TimeLimit& time_limit)
      : prover_(prover),
        propagator_(circuit),
        findings_(findings),
        options_(options),
        time_limit_(time_limit),
        settled_(findings.goals.size(), Interval::infinity) {}

  BranchRanges run(const Solution& operating_point) {
    const Cover cover =
        cover_with_pieces(prover_, operating_point, options_.box_limit,
                          [&](const BranchPiece& piece, const auto& tube) { add_piece(piece, tube, operating_point); });
    if (cover.obstacle == BranchObstacle::none) refine();
    BranchRanges result{ranges(), {cover.obstacle, cover.share, cover.last_solution}};
    if (findings_.departure) {
      result.end = {BranchObstacle::limit, cover.share, findings_.departure->first, findings_.departure->second};
    } else if (cover.obstacle == BranchObstacle::none) {
      result.end.column = column_in_doubt(result.ranges);
      if (result.end.column) result.end.obstacle = BranchObstacle::limit;
    }
    for (int column = 0; column < findings_.problem.column_count(); ++column) {
      Range& range = result.ranges.columns[column];
      range.outer = hull(intersection(range.outer, findings_.problem.columns[column].domain), range.inner);
    }
    result.ranges.outcome = outcome_of(result);
    return result;
  }

 private:
  struct Task {
    OpenPart part;
    std::shared_ptr<const BranchTube> tube;  ///< of the piece of the cover in which it lies
    std::shared_ptr<const Solution> guess;
    double shortfall = 0;
  };

  [[nodiscard]] bool is_at_limit() const {
    return time_limit_.is_up() || prover_.attempts() >= options_.box_limit || open_values_ > most_open_values;
  }

  void report_progress() const {
    if (options_.progress) options_.progress(time_limit_.share_used());
  }

  void add_piece(const BranchPiece& piece, const std::shared_ptr<const BranchTube>& tube,
                 const Solution& operating_point) {
    if (findings_.noise.empty()) {
      for (int column = 0; column < findings_.problem.column_count(); ++column) {
        findings_.noise.push_back(noise_share * tube->unit_errors[column]);
      }
      findings_.record(operating_point);
    }
    std::vector<GoalBound> bounds(findings_.goals.size());
    for (int goal = 0; goal < std::ssize(bounds); ++goal) bounds[goal].goal = goal;
    examine(piece, std::move(bounds), tube);
    report_progress();
  }

  [[nodiscard]] bool may_meet(const BranchPiece& piece, int condition) const {
    return !intersection(piece.range(condition), findings_.problem.columns[condition].domain).is_empty();
  }

  void examine(const BranchPiece& piece, std::vector<GoalBound> bounds, const std::shared_ptr<const BranchTube>& tube) {
    if (std::ranges::any_of(findings_.conditions, [&](int column) { return !may_meet(piece, column); })) return;
    std::vector<OpenPart> parts = bound_ends(prover_, piece, propagator_, findings_, bounds, time_limit_);
    settle(bounds);
    const auto guess = std::make_shared<const Solution>(piece.model->centre());
    for (OpenPart& part : parts) {
      if (part.box != piece.box) {
        tasks_.push_back({std::move(part), tube, guess});
        continue;
      }
      const GoalBound worst = std::ranges::max(part.bounds, {}, [&](auto each) { return findings_.shortfall(each); });
      cut({std::move(part), tube, guess}, findings_.meets_conditions(piece)
                                              ? prover_.parameter_to_cut(findings_.goals[worst.goal].end.column)
                                              : prover_.widest_parameter());
    }
  }

  void cut(const Task& task, std::optional<int> parameter) {
    if (!parameter) return settle(task.part.bounds);
    for (Box& half : halves_of(task.part.box, *parameter)) {
      tasks_.push_back({{std::move(half), task.part.bounds}, task.tube, task.guess});
    }
  }

  void settle(std::span<const GoalBound> bounds) {
    for (const auto& [goal, least] : bounds) settled_[goal] = min(settled_[goal], least);
  }

  /// Settles what has become good enough.
  void update(Task& task) {
    task.shortfall = 0;
    std::erase_if(task.part.bounds, [&](const GoalBound& bound) {
      const double shortfall = findings_.shortfall(bound);
      task.shortfall = max(task.shortfall, shortfall);
      if (shortfall <= 0) settle({&bound, 1});
      return shortfall <= 0;
    });
  }

  /// Puts the worst task last. A column whose gap is closed needs no more work, even if one end has most of the gap.
  void review() {
    const Ranges now = ranges();
    for (Goal& goal : findings_.goals)
      goal.wants_gap = goal.wants_gap && !now.columns[goal.end.column].is_within(options_.gap);
    open_values_ = 0;
    for (Task& task : tasks_) {
      update(task);
      open_values_ +=
          2 * (task.part.box.size() + task.part.bounds.size()) + task.guess->size() / task.guess.use_count();
    }
    std::erase_if(tasks_, [](const Task& task) { return task.part.bounds.empty(); });
    std::ranges::stable_sort(tasks_, {}, &Task::shortfall);
  }

  void refine() {
    for (review(); !tasks_.empty() && !is_at_limit() && !findings_.departure; review()) {
      const auto first = tasks_.end() - static_cast<std::ptrdiff_t>(tasks_.size() / reviews_for_each_pass + 1);
      std::vector<Task> batch(std::make_move_iterator(first), std::make_move_iterator(tasks_.end()));
      tasks_.erase(first, tasks_.end());
      for (; !batch.empty(); batch.pop_back()) work_on(std::move(batch.back()));
      report_progress();
    }
  }

  void work_on(Task task) {
    update(task);
    if (task.part.bounds.empty()) return;
    if (is_at_limit()) return tasks_.push_back(std::move(task));
    const BranchPiece& piece = prover_.prove(task.part.box, *task.guess);
    if (piece.is_proved() && piece.tube().meets(*task.tube, prover_.system(), piece.model->centre())) {
      return examine(piece, std::move(task.part.bounds), task.tube);
    }
    // The branch is known to exist here, so some cut must help.
    const std::optional<int> culprit = prover_.parameter_to_cut();
    cut(task, culprit ? culprit : prover_.widest_parameter());
  }

  /// Without the columns' domains.
  [[nodiscard]] Ranges ranges() const {
    std::vector<double> least = settled_;
    for (const Task& task : tasks_) {
      for (const GoalBound& bound : task.part.bounds) least[bound.goal] = min(least[bound.goal], bound.least);
    }
    Ranges result{.columns = findings_.found.ranges, .boxes = prover_.attempts()};
    for (std::size_t goal = 0; goal < least.size(); ++goal) {
      const End end = findings_.goals[goal].end;
      Interval& outer = result.columns[end.column].outer;
      narrow(outer,
             least[goal] < Interval::infinity ? end.values_for(Interval::at_least(least[goal])) : Interval::empty());
    }
    return result;
  }

  /// One that is not shown to stay within rounding of its limits.
  [[nodiscard]] std::optional<int> column_in_doubt(const Ranges& ranges) const {
    for (int column = 0; column < findings_.problem.column_count(); ++column) {
      const Column& declared = findings_.problem.columns[column];
      if (declared.is_free || findings_.is_condition(column)) continue;
      const Interval allowed = declared.domain + Interval::around_zero(2 * findings_.noise[column]);
      if (!allowed.contains(ranges.columns[column].outer)) return column;
    }
    return std::nullopt;
  }

  [[nodiscard]] RangeOutcome outcome_of(const BranchRanges& result) const {
    const auto is_open = [&](const Goal& goal) {
      return goal.wants_gap && !result.ranges.columns[goal.end.column].is_within(options_.gap);
    };
    if (result.end.obstacle == BranchObstacle::none && std::ranges::none_of(findings_.goals, is_open)) {
      return RangeOutcome::within_gap;
    }
    return is_at_limit() && !findings_.departure ? RangeOutcome::limit_reached : RangeOutcome::stuck;
  }

  PieceProver& prover_;
  Propagator propagator_;
  BranchFindings& findings_;
  const RangeOptions& options_;
  const TimeLimit& time_limit_;
  std::vector<double> settled_;  ///< for each goal, the least of the bounds that are in no task
  std::vector<Task> tasks_;
  std::size_t open_values_ = 0;
};

}  // namespace

BranchRanges search_branch(PieceProver& prover, const Solution& operating_point, const Circuit& circuit,
                           BranchFindings& findings, const RangeOptions& options, const TimeLimit& time_limit) {
  return BranchSearch(prover, circuit, findings, options, time_limit).run(operating_point);
}

}  // namespace settle
