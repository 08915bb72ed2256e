#include "runtime/bounds/piece_ends.h"

#include <map>
#include <numeric>

namespace settle {
namespace {

/// Keeps the solutions that several ends may share within 200 MB.
constexpr std::size_t most_kept_values = 25'000'000;
/// A solution is sought if the model promises to widen the reached range by this share of the gap.
constexpr double least_promise = 0.05;

class PieceEnds {
 public:
  PieceEnds(PieceProver& prover, const BranchPiece& piece, BranchFindings& findings, const TimeLimit& time_limit)
      : prover_(prover), piece_(piece), model_(*piece.model), findings_(findings), time_limit_(time_limit) {}

  std::vector<OpenPart> run(std::vector<GoalBound>& bounds, Propagator& propagator) {
    for (GoalBound& bound : bounds) raise(bound, end_of(bound).least_in(piece_.range(end_of(bound).column)));
    for (GoalBound& bound : bounds) {
      if (is_worth_work(bound)) bound_by_model(bound);
    }
    // The lowest points may all fail a condition.
    if (!findings_.meets_conditions(piece_)) reach(std::vector<double>(model_.variables().size()));
    const auto has_work = [&] {
      return std::ranges::any_of(bounds, [&](const auto& each) { return is_worth_work(each); });
    };
    if (has_work()) propagate(bounds, propagator);
    if (has_work()) slopes_ = piece_.remainder->slopes(time_limit_);

    std::map<std::vector<double>, std::vector<GoalBound>> by_faces;
    std::vector<GoalBound> closed;
    for (GoalBound& bound : bounds) {
      std::vector<double> faces(model_.variables().size());
      if (!slopes_.empty() && is_worth_work(bound)) faces = bound_by_slopes(bound);
      (findings_.shortfall(bound) > 0 ? by_faces[faces] : closed).push_back(bound);
    }
    bounds = std::move(closed);
    std::vector<OpenPart> parts;
    parts.reserve(by_faces.size());
    for (auto& [faces, open] : by_faces) parts.push_back({box_on(faces), std::move(open)});
    return parts;
  }

 private:
  /// A solution that is proved to be on the branch.
  struct Reached {
    Solution columns;
    double distance;  ///< as `BranchTube::distance_to` gives it
    double offset;    ///< how far rounding has moved it from the point that was asked for, in the model's variables
  };

  static void raise(GoalBound& bound, double least) {
    if (least > bound.least) bound.least = least;
  }

  [[nodiscard]] End end_of(const GoalBound& bound) const { return findings_.goals[bound.goal].end; }
  [[nodiscard]] bool is_worth_work(const GoalBound& bound) const {
    return findings_.shortfall(bound) > 0 && !time_limit_.is_up();
  }

  /// The polynomial's least value, less the remainder.
  void bound_by_model(GoalBound& bound) {
    const End end = end_of(bound);
    const Quadratic polynomial = model_.varying_part(end.column, end.sign);
    const std::vector<double>& lowest = low_points_[bound.goal] = polynomial.low_point();
    const Interval value = end.values_for(model_.constant(end.column)) + polynomial(lowest);
    raise(bound,
          (value - polynomial.rounding() - polynomial.largest_fall(lowest) + piece_.remainder->of(end.column)).low());
    const Interval inner = findings_.found.ranges[end.column].inner;
    const double promise = findings_.found.reached(end) - value.low();
    if (!(promise <= least_promise * findings_.found.gap * inner.width() + findings_.noise[end.column])) reach(lowest);
  }

  /// The true value at the polynomial's lowest point, less what the remainder's slopes could gain elsewhere.
  /// Returns the faces on which the end lies.
  std::vector<double> bound_by_slopes(GoalBound& bound) {
    const End end = end_of(bound);
    const Quadratic polynomial = model_.varying_part(end.column, end.sign);
    std::vector<double> doubts(slopes_.size());
    std::ranges::transform(slopes_, doubts.begin(), [&](const auto& by_node) { return by_node[end.column]; });
    const std::vector<double>& lowest = low_points_.at(bound.goal);
    if (const std::optional<Reached>& reached = reach(lowest)) {
      const double steepest = 2 * polynomial.norm() + std::accumulate(doubts.begin(), doubts.end(), 0.0);
      const double error = reached->distance * piece_.tube().unit_errors[end.column] + reached->offset * steepest;
      const Interval value = end.sign * reached->columns[end.column];
      raise(bound, (value - error * rounded_up - polynomial.largest_fall(lowest, doubts)).low());
    }
    // A face may fail a condition that the end meets.
    return findings_.meets_conditions(piece_) ? polynomial.lowest_faces(doubts) : std::vector<double>(doubts.size());
  }

  /// HC4 knows what polynomials miss: that a square is not negative, or that a Boolean is 0 or 1.
  void propagate(std::vector<GoalBound>& bounds, Propagator& propagator) const {
    Box box(findings_.problem.column_count());
    for (int column = 0; column < std::ssize(box); ++column) box[column] = piece_.range(column);
    for (std::size_t k = 0; k < piece_.box.size(); ++k) box[prover_.system().parameters()[k]] = piece_.box[k];
    if (!propagator.contract(box)) return;
    for (GoalBound& bound : bounds) raise(bound, end_of(bound).least_in(box));
  }

  const std::optional<Reached>& reach(const std::vector<double>& x) {
    if (const auto known = reached_.find(x); known != reached_.end()) return known->second;
    if (reached_.size() * findings_.problem.columns.size() > most_kept_values) reached_.clear();
    const LiftedSystem& system = prover_.system();
    Solution guess = model_.predict(x);
    for (const int node : system.parameters()) guess[node] = model_.centre()[node];
    double offset = 0;
    for (std::size_t j = 0; j < x.size(); ++j) {
      const Interval range = piece_.box[model_.variables()[j]];
      const int node = system.parameters()[model_.variables()[j]];
      const double wanted = x[j] == -1 ? range.low() : x[j] == 1 ? range.high() : guess[node] + x[j] * model_.radius(j);
      guess[node] = range.nearest_to(findings_.problem.columns[node].declared.nearest_to(wanted));
      offset = max(offset, ((Interval(guess[node]) - model_.centre()[node]) / model_.radius(j) - x[j]).magnitude());
    }
    std::optional<Reached>& result = reached_[x];
    std::optional<Solution> point = prover_.solve_in_piece(std::move(guess));
    if (const std::optional<double> distance = point ? piece_.tube().distance_to(system, *point) : std::nullopt) {
      findings_.record(*point);
      result = {Solution(point->begin(), point->begin() + findings_.problem.column_count()), *distance, offset};
    }
    return result;
  }

  [[nodiscard]] Box box_on(std::span<const double> faces) const {
    Box box = piece_.box;
    for (std::size_t j = 0; j < faces.size(); ++j) {
      Interval& range = box[model_.variables()[j]];
      if (faces[j] != 0) range = faces[j] < 0 ? range.low() : range.high();
    }
    return box;
  }

  PieceProver& prover_;
  const BranchPiece& piece_;
  const SolutionModel& model_;
  BranchFindings& findings_;
  const TimeLimit& time_limit_;
  std::map<int, std::vector<double>> low_points_;  ///< by goal
  std::map<std::vector<double>, std::optional<Reached>> reached_;
  std::vector<std::vector<double>> slopes_;
};

}  // namespace

bool BranchFindings::meets_conditions(const BranchPiece& piece) const {
  return std::ranges::all_of(conditions,
                             [&](int column) { return problem.columns[column].domain.contains(piece.range(column)); });
}

void BranchFindings::record(const Solution& solution) {
  Solution columns(solution.begin(), solution.begin() + problem.column_count());
  std::optional<int> beyond;
  for (int column = 0; column < problem.column_count(); ++column) {
    const double allowed = problem.columns[column].declared.nearest_to(columns[column]);
    if (abs(allowed - columns[column]) <= noise[column]) {
      columns[column] = allowed;
    } else if (is_condition(column)) {
      return;
    } else {
      beyond = column;
    }
  }
  if (!beyond) return found.record(std::make_shared<const Solution>(std::move(columns)));
  if (!departure) departure = {std::move(columns), *beyond};
}

double BranchFindings::shortfall(const GoalBound& bound) const {
  const Goal& goal = goals[bound.goal];
  const double reached = found.reached(goal.end);
  const double blur = noise[goal.end.column];
  double enough = goal.wants_gap ? found.enough(goal.end) : -Interval::infinity;
  if (!(reached < goal.floor - blur)) enough = max(enough, goal.floor);
  enough = min(enough, reached - blur);
  if (bound.least >= enough) return 0;
  const Interval inner = found.ranges[goal.end.column].inner;
  return inner.is_empty() ? Interval::infinity : (enough - bound.least) / (inner.width() + Range::point_allowance);
}

std::vector<OpenPart> bound_ends(PieceProver& prover, const BranchPiece& piece, Propagator& propagator,
                                 BranchFindings& findings, std::vector<GoalBound>& bounds,
                                 const TimeLimit& time_limit) {
  return PieceEnds(prover, piece, findings, time_limit).run(bounds, propagator);
}

}  // namespace settle
