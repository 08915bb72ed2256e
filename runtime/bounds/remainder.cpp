#include "runtime/bounds/remainder.h"

#include <cmath>

namespace settle {
namespace {

// Epsilon inflation: a trial bound is this much of the defects' effects, and of what feeds back.
constexpr double defect_inflation = 1.1;
constexpr double feedback_inflation = 1.02;
/// Of the unit effects. It leaves room in the tube for the rounding errors of a solution.
constexpr double tube_padding = 1e-11;
/// When an argument's range must grow, it takes this much of its trial bound, so that it seldom grows again.
constexpr double range_inflation = 1.1;
/// Trial bounds that have grown so much since the second round will not settle.
constexpr double runaway_growth = 1e3;
constexpr int most_settling_rounds = 200;
constexpr double settling_inflation = 1.5;

using Nodes = InverseBound::Nodes;

}  // namespace

Remainder::Remainder(const LiftedSystem& system, const Box& box, const SolutionModel& model)
    : system_(system),
      model_(model),
      tube_{.box = box, .ranges = Box(system.size(), Interval::empty()), .centre = model.centre()},
      surveys_(system.gate_count()),
      sizes_(system.size()) {
  tube_.is_rough.resize(surveys_.size());
  widen_to(sizes_);
}

/// Makes the tube hold the model plus such remainders. False if a nonlinearity does not allow it.
bool Remainder::widen_to(std::span<const double> sizes) {
  std::vector<char> has_grown(system_.size());
  for (const int node : system_.arguments()) {
    const Interval range = model_.range(node);
    if (tube_.ranges[node].contains(range + Interval::around_zero(sizes[node]))) continue;
    tube_.ranges[node] = range + Interval::around_zero(range_inflation * sizes[node]);
    has_grown[node] = 1;
  }
  for (int row = 0; row < system_.gate_count(); ++row) {
    const Nonlinearity& gate = system_.gates()[row];
    if (has_grown[gate.arguments[0]] == 0 && has_grown[gate.arguments[1]] == 0) continue;
    if (!gate.curve) {
      survey_product(row);
    } else if (!survey_curve(row)) {
      failed_gate_ = row;
      return false;
    }
  }
  return true;
}

/// The product of the arguments' distances from the centre, less that of their linear parts.
Interval Remainder::dropped_terms(int row) const {
  const auto [a, b] = system_.gates()[row].arguments;
  return model_.first_order(a) * model_.second_order(b) +
         model_.second_order(a) * (model_.first_order(b) + model_.second_order(b));
}

void Remainder::survey_product(int row) {
  const Nonlinearity& gate = system_.gates()[row];
  const auto [a, b] = gate.arguments;
  const Solution& centre = model_.centre();
  const Interval defect = Interval(centre[a]) * centre[b] - centre[gate.result] + dropped_terms(row) +
                          (1 - model_.fit(row).bend) * model_.first_order(a) * model_.first_order(b);
  surveys_[row] = {{tube_.ranges[b], tube_.ranges[a]}, (defect - model_.fit(row).bias).magnitude()};
}

Parabola Remainder::parabola_for(int row) const {
  const Nonlinearity& gate = system_.gates()[row];
  const SolutionModel::Fit& fit = model_.fit(row);
  return {model_.centre()[gate.arguments[0]], model_.centre()[gate.result], fit.slopes[0], fit.bend};
}

bool Remainder::survey_curve(int row) {
  const Nonlinearity& gate = system_.gates()[row];
  const int node = gate.arguments[0];
  const SolutionModel::Fit& fit = model_.fit(row);
  const Parabola parabola = parabola_for(row);
  Interval range = tube_.ranges[node];
  Survey& known = surveys_[row];
  if (!known.has_model_defect && tube_.is_rough[row] == 0) {
    // The model alone decides the defect, and the first survey is of just its range.
    if (const std::optional<CurveSurvey> survey = gate.curve->survey(range, parabola)) {
      known = {{survey->slope}, (survey->error + fit.bend * dropped_terms(row) - fit.bias).magnitude(), true};
      return true;
    }
  } else if (const auto survey = known.has_model_defect ? gate.curve->survey(range, parabola, 1) : std::nullopt) {
    known.slopes[0] = survey->slope;
    return true;
  }
  // Outside a loop, a jump is only a disturbance of known size to what comes after it.
  const auto parameter = std::ranges::lower_bound(system_.parameters(), node);
  if (parameter != system_.parameters().end() && *parameter == node) {
    range = tube_.box[parameter - system_.parameters().begin()];
  }
  const Jet jet = gate.curve->jet(range);
  if (!jet.is_defined || gate.is_in_loop) {
    obstacle_ = jet.is_defined ? BranchObstacle::jump : BranchObstacle::no_value;
    return false;
  }
  tube_.is_rough[row] = 1;
  const Interval fitted = parabola.value + fit.slopes[0] * (model_.first_order(node) + model_.second_order(node)) +
                          fit.bend * square(model_.first_order(node)) + fit.bias;
  surveys_[row] = {.defect = (jet.value - fitted).magnitude()};
  return true;
}

ByArgument Remainder::middle_slopes() const {
  ByArgument slopes;
  slopes.reserve(surveys_.size());
  for (const Survey& survey : surveys_) slopes.push_back({survey.slopes[0].middle(), survey.slopes[1].middle()});
  return slopes;
}

Remainder::Defects Remainder::model_defects() const {
  Defects defects;
  const int first_linear = system_.gate_count() + static_cast<int>(system_.parameters().size());
  for (int row = 0; row < system_.size(); ++row) {
    if (row < system_.gate_count()) {
      defects.gates.push_back(surveys_[row].defect + model_.rounding(row));
    } else {
      const double at_centre = row < first_linear ? 0 : system_.linear_residual(row, model_.centre()).magnitude();
      const double share = (at_centre + model_.rounding(row)) / inverse_->row_sizes()[row];
      if (!(share <= defects.share)) defects.share = std::isnan(share) ? Interval::infinity : share;
    }
  }
  return defects;
}

/// What remainders of these sizes add to the defects, as the slopes are not those of the preconditioner.
Remainder::Defects Remainder::feedback_from(std::span<const double> sizes) const {
  Defects defects{std::vector<double>(surveys_.size())};
  for (int row = 0; row < system_.gate_count(); ++row) {
    const Nonlinearity& gate = system_.gates()[row];
    for (int k = 0; k < gate.arity(); ++k) {
      defects.gates[row] +=
          (surveys_[row].slopes[k] - inverse_->slopes()[row][k]).magnitude() * sizes[gate.arguments[k]];
    }
  }
  return defects;
}

bool Remainder::prove(const InverseBound& inverse, int rounds, const TimeLimit& time_limit) {
  if (failed_gate_) return false;
  inverse_ = &inverse;
  obstacle_ = BranchObstacle::fold;
  std::ranges::fill(sizes_, 0.0);
  Defects defects;
  std::vector<double> direct;
  std::vector<double> early;
  for (int round = 0; round < rounds && !time_limit.is_up(); ++round) {
    if (Defects now = model_defects(); round == 0 || now.gates != defects.gates) {
      defects = std::move(now);
      direct = inverse.effects_of(defects, Nodes::arguments);
    }
    const Defects feedback = feedback_from(sizes_);
    const std::vector<double> fed_back = inverse.effects_of(feedback, Nodes::arguments);
    const auto padding = [&](int node) { return tube_padding * inverse.unit_effect(node); };
    const auto maps_inside = [&](int node) {
      return (direct[node] + fed_back[node]) * rounded_up + padding(node) < sizes_[node];
    };
    if (std::ranges::all_of(system_.arguments(), maps_inside)) {
      for (std::size_t row = 0; row < surveys_.size(); ++row) defects.gates[row] += feedback.gates[row];
      sizes_ = inverse.effects_of(defects, Nodes::all);
      tube_.row_sizes = inverse.row_sizes();
      tube_.unit_errors = settled_effects({std::vector<double>(surveys_.size()), 1}, time_limit);
      if (tube_.unit_errors.empty()) return false;
      obstacle_ = BranchObstacle::none;
      return true;
    }
    for (const int node : system_.arguments()) {
      sizes_[node] = defect_inflation * (direct[node] + padding(node)) + feedback_inflation * fed_back[node];
    }
    if (round == 2) early = sizes_;
    const auto runs_away = [&](int node) {
      return !(sizes_[node] < (round > 2 ? runaway_growth * early[node] : Interval::infinity));
    };
    if (std::ranges::any_of(system_.arguments(), runs_away) || !widen_to(sizes_)) return false;
  }
  return false;
}

/// Bounds the solution of any linear system with slopes from the tube and such defects. Nothing if none is found.
std::vector<double> Remainder::settled_effects(Defects defects, const TimeLimit& time_limit) const {
  const std::vector<double> direct = inverse_->effects_of(defects, Nodes::arguments);
  std::vector<double> bounds = direct;
  for (int round = 0; round < most_settling_rounds && !time_limit.is_up(); ++round) {
    const Defects feedback = feedback_from(bounds);
    const std::vector<double> fed_back = inverse_->effects_of(feedback, Nodes::arguments);
    const auto holds = [&](int node) { return (direct[node] + fed_back[node]) * rounded_up <= bounds[node]; };
    if (std::ranges::all_of(system_.arguments(), holds)) {
      for (std::size_t row = 0; row < surveys_.size(); ++row) defects.gates[row] += feedback.gates[row];
      return inverse_->effects_of(defects, Nodes::all);
    }
    for (const int node : system_.arguments())
      bounds[node] = settling_inflation * direct[node] + feedback_inflation * fed_back[node];
  }
  return {};
}

/// What the model's slopes by a variable leave unsolved of the differentiated equations.
Remainder::Defects Remainder::slope_defects(std::size_t variable, std::span<const double> fit_errors,
                                            std::span<const std::vector<double>> curvatures) const {
  // No monomial has a slope above 2.
  Defects defects{std::vector<double>(surveys_.size())};
  for (int row = system_.gate_count(); row < system_.size(); ++row) {
    defects.share = max(defects.share, 2 * model_.rounding(row) / inverse_->row_sizes()[row]);
  }
  for (int row = 0; row < system_.gate_count(); ++row) {
    const Nonlinearity& gate = system_.gates()[row];
    const SolutionModel::Fit& fit = model_.fit(row);
    defects.gates[row] = 2 * model_.rounding(row);
    for (int k = 0; k < gate.arity(); ++k) {
      const int node = gate.arguments[k];
      const int other = gate.arguments[1 - k];
      const double beyond_linear = model_.second_order(other).magnitude() + sizes_[other];
      const double slope_error = gate.curve ? fit_errors[row] + 2 * abs(fit.bend) * beyond_linear
                                            : (1 - fit.bend) * model_.first_order(other).high() + beyond_linear;
      defects.gates[row] += slope_error * abs(model_.linear(node)[variable]) +
                            (surveys_[row].slopes[k] - fit.slopes[k]).magnitude() * curvatures[node][variable];
    }
  }
  return defects;
}

std::vector<std::vector<double>> Remainder::slopes(const TimeLimit& time_limit) const {
  if (std::ranges::count(tube_.is_rough, 1) > 0) return {};
  std::vector<std::vector<double>> curvatures(system_.size());
  for (const int node : system_.arguments()) curvatures[node] = model_.second_order_slopes(node);
  std::vector<double> fit_errors(surveys_.size());
  for (int row = 0; row < system_.gate_count(); ++row) {
    const Nonlinearity& gate = system_.gates()[row];
    if (!gate.curve) continue;
    const int node = gate.arguments[0];
    const std::optional<CurveSurvey> survey = gate.curve->survey(model_.range(node) + of(node), parabola_for(row));
    if (!survey) return {};
    fit_errors[row] = survey->slope_error.magnitude();
  }
  std::vector<std::vector<double>> slopes;
  for (std::size_t variable = 0; variable < model_.variables().size(); ++variable) {
    slopes.push_back(settled_effects(slope_defects(variable, fit_errors, curvatures), time_limit));
    if (slopes.back().empty()) return {};
  }
  return slopes;
}

std::optional<int> Remainder::culprit(std::optional<int> node) const {
  std::vector<double> blames(surveys_.size());
  if (failed_gate_) node = system_.gates()[*failed_gate_].arguments[0];
  if (inverse_ != nullptr) {
    std::vector<double> weights(system_.size());
    for (const int argument : system_.arguments()) weights[argument] = node ? 0 : 1 / sizes_[argument];
    if (node) weights[*node] = 1;
    blames = inverse_->influences_on(weights);
    const Defects feedback = feedback_from(sizes_);
    // Only feedback makes the test fail. A remainder that is all direct, however small, would count as much.
    for (std::size_t row = 0; row < blames.size(); ++row) {
      blames[row] *= feedback.gates[row] + (node ? surveys_[row].defect : 0);
    }
  }
  // Its argument has gone too far, by its model or by its remainder.
  if (failed_gate_ && node) blames[*failed_gate_] += model_.range(*node).width() / 2;
  std::vector<double> scores(model_.variables().size());
  for (std::size_t row = 0; row < blames.size(); ++row) {
    for (const int argument : system_.gates()[row].arguments) {
      const double reach = model_.first_order(argument).high() + model_.second_order(argument).magnitude();
      if (!(blames[row] > 0 && reach > 0)) continue;
      const std::vector<double> curvatures = model_.second_order_slopes(argument);
      for (std::size_t j = 0; j < scores.size(); ++j) {
        scores[j] += blames[row] * (abs(model_.linear(argument)[j]) + curvatures[j]) / reach;
      }
    }
  }
  const auto worst = std::ranges::max_element(scores);
  if (worst == scores.end() || !(*worst > 0 && std::isfinite(*worst))) return std::nullopt;
  return static_cast<int>(worst - scores.begin());
}

}  // namespace settle
