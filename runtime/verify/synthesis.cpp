#include "runtime/verify/synthesis.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "runtime/envelope/guard.h"
#include "runtime/expression/tape.h"
#include "runtime/model/given_values.h"
#include "runtime/support/text.h"
#include "runtime/support/time_limit.h"

namespace settle::verifying {
namespace {

bool is_threshold(const FlatModel& model, Expr expr) {
  return expr.op() == Op::constant || (expr.op() == Op::symbol && model.role_of(expr) < Role::input);
}

/// In the order of their nominal values.
std::vector<Expr> thresholds_of(Expr state, const FlatModel& model, const Point& nominal,
                                std::span<const Landmark> landmarks) {
  std::map<double, Expr> by_value;
  for (const Assertion& assertion : model.assertions) {
    for (const Expr node : post_order({&assertion.condition, 1})) {
      if (!is_order(node.op())) continue;
      if (node[0] != state && node[1] != state) continue;
      const Expr other = node[0] == state ? node[1] : node[0];
      if (is_threshold(model, other)) by_value.emplace(evaluate(other, nominal), other);
    }
  }
  for (const Landmark& landmark : landmarks) {
    if (landmark.variable == state) by_value.emplace(landmark.value, Expr(landmark.value));
  }
  std::vector<Expr> thresholds;
  thresholds.reserve(by_value.size());
  for (const auto& entry : by_value) thresholds.push_back(entry.second);
  return thresholds;
}

/// With numbers between them, for a plant that overshoots or cannot be shown to turn at once.
std::vector<Expr> with_margins(std::span<const Expr> thresholds, const Point& nominal) {
  std::vector<Expr> all;
  for (std::size_t k = 0; k < thresholds.size(); ++k) {
    all.push_back(thresholds[k]);
    if (k + 1 == thresholds.size()) break;
    const double low = evaluate(thresholds[k], nominal);
    const double high = evaluate(thresholds[k + 1], nominal);
    for (const double share : {0.1, 0.3, 0.7, 0.9})
      all.emplace_back(parse_number(rounded_digits(std::lerp(low, high, share))).value_or(low));
  }
  return all;
}

/// Wide bands come first, as they switch least often.
std::vector<SwitchingRule> rules_between(std::span<const Expr> thresholds, Expr input, Expr state) {
  std::vector<SwitchingRule> rules;
  rules.reserve(thresholds.size() * thresholds.size());
  for (std::size_t span = thresholds.size(); span > 1; --span) {
    for (std::size_t first = 0; first + span <= thresholds.size(); ++first) {
      for (const bool value : {true, false}) {
        rules.push_back({input, state, thresholds[first], thresholds[first + span - 1], value});
      }
    }
  }
  return rules;
}

/// What the flattener makes of the model with the rule's `when` equation.
FlatModel with_rule(FlatModel model, const SwitchingRule& rule) {
  Declaration declaration = model.declaration_of(rule.input);
  declaration.role = Role::discrete;
  declaration.fixed = true;
  Variable& variable = model.variables[rule.input.index()];
  variable.start = default_start(model, rule.input);
  variable.declaration = static_cast<int>(model.declarations.size());
  model.declarations.push_back(declaration);

  const Expr at_low = rule.value_at_low ? 1.0 : 0.0;
  const Expr at_high = rule.value_at_low ? 0.0 : 1.0;
  const Expr otherwise = select(edge(event(rule.state >= rule.high)), at_high, pre(rule.input));
  const Expr value = select(edge(event(rule.state <= rule.low)), at_low, otherwise);
  model.equations.push_back({rule.input, value, static_cast<int>(model.origins.size())});
  model.origins.push_back({declaration.place, "the switching rule"});
  return model;
}

bool proves_all(const FlatModel& model, const Settings& settings, double start_time,
                const std::function<bool()>& is_out_of_time) {
  const UncertainModel uncertain = make_uncertain_model(model, settings, symbols_where(model, is_unknown), start_time);
  if (uncertain.states.size() > most_states_for_a_graph || is_out_of_time()) return false;
  if (!Explorer(uncertain, {start_time, is_out_of_time}).explore({}).shows_all()) return false;
  guard_verdicts(model, uncertain, start_time, std::vector(model.assertions.size(), true), is_out_of_time);
  return true;
}

}  // namespace

std::string when_equation(const FlatModel& model, const SwitchingRule& rule) {
  const auto branch = [&](const char* relation, Expr threshold, bool value) {
    return concat("when ", name_of(model, rule.state), relation, to_modelica(model, threshold), " then\n  ",
                  name_of(model, rule.input), value ? " = true;\n" : " = false;\n");
  };
  return concat(branch(" <= ", rule.low, rule.value_at_low), "else", branch(" >= ", rule.high, !rule.value_at_low),
                "end when;\n");
}

std::optional<SwitchingRule> synthesize(const FlatModel& model, const Settings& settings, Expr input, double start_time,
                                        double time_limit, std::span<const Landmark> landmarks) {
  const bool is_set = std::ranges::count(settings, input, &Setting::symbol) > 0;
  if (model.role_of(input) != Role::input || model.declaration_of(input).type != Type::boolean || is_set) {
    throw UsageError(
        concat("a rule needs a Boolean input that is not set, and '", name_of(model, input), "' is not one"));
  }
  const TimeLimit limit(time_limit);
  const Point nominal = given_values(model, settings);
  const UncertainModel open = make_uncertain_model(model, settings, {}, start_time);
  // Only states are watched: another variable may jump with the input, and switch it back at once.
  std::vector<SwitchingRule> rules;
  for (const bool has_margins : {false, true}) {
    for (const Expr state : open.states) {
      const std::vector<Expr> thresholds = thresholds_of(state, model, nominal, landmarks);
      std::ranges::move(rules_between(has_margins ? with_margins(thresholds, nominal) : thresholds, input, state),
                        std::back_inserter(rules));
    }
  }
  for (const SwitchingRule& rule : rules) {
    if (limit.is_up()) break;
    const TimeLimit for_rule(limit.seconds_left() / 2);
    if (proves_all(with_rule(model, rule), settings, start_time, [&] { return for_rule.is_up(); })) return rule;
  }
  return std::nullopt;
}

}  // namespace settle::verifying
