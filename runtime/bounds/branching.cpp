#include "runtime/bounds/branching.h"

#include <algorithm>
#include <numeric>

namespace settle {
namespace {

/// The middle, in orders of magnitude if the range spans many.
std::optional<double> cut_point(Interval range) {
  constexpr double farthest = 1e30;
  const double near = max(abs(range.nearest_to(0)), 1.0);
  const double far = min(range.magnitude(), farthest);
  double point = range.middle();
  if (near > farthest / 1e6 && !range.is_bounded()) return std::nullopt;
  if (far > 1e4 * near) {
    point =
        range.low() < 0 && range.high() > 0 ? 0 : sign(range.low() + range.high()) * min(sqrt(near * far), 100 * near);
  }
  const bool is_worth_cutting = !range.is_bounded() || range.width() > 1e-13 * far + 1e-40;
  return is_worth_cutting && range.low() < point && point < range.high() ? std::optional(point) : std::nullopt;
}

double relative_width(Interval range, Interval whole) {
  if (range.is_point()) return 0;
  return range.width() / (is_vast(whole) ? max(range.magnitude(), 1.0) : whole.width());
}

/// Shares `loss` among a row's columns, by how much the slope changes across each. Columns in which it may jump take
/// all.
void share_blame(double loss, const LinearRow& slopes, const Box& box, const Box& whole, std::vector<double>& blame) {
  const bool may_jump = std::ranges::any_of(slopes.terms, [&](const Term& term) {
    return !term.coefficient.is_bounded() && cut_point(box[term.column]).has_value();
  });
  const auto share = [&](const Term& term) {
    const Interval range = box[term.column];
    if (term.coefficient.is_bounded()) return may_jump ? 0 : term.coefficient.width() * range.width();
    return may_jump ? relative_width(range, whole[term.column]) : 0;
  };
  double total = 0;
  for (const Term& term : slopes.terms) total += share(term);
  if (!(total > 0 && total < Interval::infinity)) return;
  for (const Term& term : slopes.terms) blame[term.column] += loss * share(term) / total;
}

/// The part of the row's variation over the box that is not linear.
double crookedness(const LinearRow& row, const Box& box) {
  if (!row.offset.is_bounded()) return 1;
  double spread = row.offset.width();
  for (const auto& [column, coefficient] : row.terms) spread += coefficient.magnitude() * box[column].width();
  return spread > 0 ? row.offset.width() / spread : 0;
}

std::vector<double> blame_columns(const Box& box, const Box& whole, const BoxSurvey& survey) {
  const std::size_t rows = survey.relaxation.size();
  std::vector<double> losses(rows);
  for (std::size_t row = 0; row < rows; ++row) {
    const double loss = abs(survey.multipliers[row]) * survey.relaxation[row].offset.width();
    losses[row] = loss < Interval::infinity ? loss : 0;
  }
  const double total = std::accumulate(losses.begin(), losses.end(), 1e-300);
  std::vector<double> blame(box.size());
  for (std::size_t row = 0; row < rows; ++row) {
    // A row that the bound does not use may still show that the box is empty.
    const double loss = losses[row] / total + 0.1 * crookedness(survey.relaxation[row], box);
    share_blame(loss, survey.slopes[row], box, whole, blame);
  }
  return blame;
}

/// Unbounded columns first, and of those the one nearest to zero, so that each gets its turn.
double urgency_of_vast(Interval range) {
  return 10 + 1 / (1 + abs(range.nearest_to(0))) + (range.contains(-1) && range.contains(1) ? 1 : 0);
}

}  // namespace

std::optional<Cut> choose_cut(const Box& box, const Box& whole, const BoxSurvey& survey) {
  const std::vector<double> blame = blame_columns(box, whole, survey);
  std::optional<Cut> best;
  double best_score = -1;
  for (int column = 0; column < static_cast<int>(box.size()); ++column) {
    const std::optional<double> point = cut_point(box[column]);
    if (!point) continue;
    // The width has a small say, so that no column is cut for ever while another stays wide.
    const double score = is_vast(box[column])
                             ? 1e6 * urgency_of_vast(box[column])
                             : (blame[column] + 1e-6) * sqrt(sqrt(relative_width(box[column], whole[column])));
    if (score > best_score) {
      best = {column, *point};
      best_score = score;
    }
  }
  return best;
}

}  // namespace settle
