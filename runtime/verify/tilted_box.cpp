#include "runtime/verify/tilted_box.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "runtime/envelope/first_box.h"
#include "runtime/verify/box_flow.h"
#include "runtime/verify/claim_judge.h"

namespace settle::verifying {
namespace {

/// For each state, its slope by each number.
using Tilt = std::vector<std::vector<double>>;

/// From 0 for the constant, and k + 1 for the kth variable, to a constant coefficient.
using LinearForm = std::map<int, Expr>;

LinearForm combination(LinearForm a, Expr factor, const LinearForm& b) {
  for (const auto& [place, coefficient] : b) {
    const auto [entry, is_new] = a.try_emplace(place, factor * coefficient);
    if (!is_new) entry->second = entry->second + factor * coefficient;
  }
  return a;
}

/// Writes formulas in the states less their tilt. The terms of linear parts are collected, since the tilts of two
/// neighbours nearly cancel in their difference. A root of a negative number becomes zero, which only adds behaviours.
class TiltedFormulas {
 public:
  TiltedFormulas(const UncertainModel& model, const Tilt& tilt) : variables_(model.states) {
    for (const Uncertainty& number : model.numbers) variables_.push_back(number.atom - number.range.middle());
    for (int state = 0; state < std::ssize(tilt); ++state) {
      LinearForm& form = forms_[model.states[state]] = {{state + 1, 1.0}};
      for (int k = 0; k < std::ssize(tilt[state]); ++k) {
        if (tilt[state][k] != 0) form.emplace(static_cast<int>(tilt.size()) + k + 1, tilt[state][k]);
      }
    }
  }

  Expr operator()(Expr formula) {
    for (const Expr node : post_order({&formula, 1}, is_atom)) {
      if (LinearForm form = form_of(node); !form.empty()) forms_.emplace(node, std::move(form));
    }
    return rewriter_(formula);
  }

 private:
  /// Empty unless it is linear in the states.
  [[nodiscard]] LinearForm form_of(Expr node) const {
    if (node.is_constant()) return {{0, node}};
    if (is_atom(node) || !std::ranges::all_of(node.arguments(), [&](Expr part) { return forms_.contains(part); }))
      return {};
    const auto part = [&](std::size_t k) -> const LinearForm& { return forms_.at(node[k]); };
    switch (node.op()) {
      case Op::add: return combination(part(0), 1.0, part(1));
      case Op::subtract: return combination(part(0), -1.0, part(1));
      case Op::negate: return combination({}, -1.0, part(0));
      case Op::multiply:
        if (node[0].is_constant()) return combination({}, node[0], part(1));
        return node[1].is_constant() ? combination({}, node[1], part(0)) : LinearForm();
      case Op::divide: return node[1].is_constant() ? combination({}, 1.0 / node[1], part(0)) : LinearForm();
      default: return {};
    }
  }

  [[nodiscard]] Expr collected(Expr node) const {
    const auto form = forms_.find(node);
    if (form == forms_.end()) return is_atom(node) ? node : Expr();
    Expr total = 0.0;
    for (const auto& [place, coefficient] : form->second)
      total = total + (place == 0 ? coefficient : coefficient * variables_[place - 1]);
    return total;
  }

  std::vector<Expr> variables_;
  ExprMap<LinearForm> forms_;
  Rewriter rewriter_{[this](Expr node) { return collected(node); },
                     [](Expr node) { return node.op() == Op::sqrt ? sqrt(max(node[0], 0.0)) : node; }};
};

UncertainModel tilted(UncertainModel model, const Tilt& tilt) {
  TiltedFormulas in_new_states(model, tilt);
  for (std::size_t state = 0; state < tilt.size(); ++state) {
    for (std::size_t k = 0; k < model.numbers.size(); ++k) {
      const Uncertainty& number = model.numbers[k];
      model.first_states[state] = model.first_states[state] - tilt[state][k] * (number.atom - number.range.middle());
    }
  }
  for (Expr& rate : model.rates) rate = in_new_states(rate);
  for (Expr& value : model.values) value = in_new_states(value);
  for (Claim& claim : model.claims) claim.condition = in_new_states(claim.condition);
  return model;
}

class InvariantBoxes {
 public:
  InvariantBoxes(const UncertainModel& model, double start_time, Allowance& allowance)
      : automaton(inequalities::make_automaton(model)),
        start_time_(start_time),
        transitions_(automaton),
        flow_(automaton, transitions_, allowance) {}

  [[nodiscard]] Box first(const Box& domain) const {
    Box box = inequalities::first_box(automaton, domain, start_time_);
    box[automaton.columns.time] += Interval::at_least(0);
    return box;
  }
  [[nodiscard]] Box around(const Box& box) {
    return flow_.sweep(box, Interval::infinity).value_or(Box(box.size(), Interval::whole()));
  }
  [[nodiscard]] FaceRates& rates() { return flow_.rates(); }

  const inequalities::Automaton automaton;

 private:
  double start_time_;
  inequalities::Transitions transitions_;
  BoxFlow flow_;
};

/// Secants through the faces on one side of the boxes for single values of the numbers.
Tilt tilt_of_faces(double sign, const UncertainModel& model, const Box& middle, InvariantBoxes& boxes) {
  // A smaller change is noise from the search for the faces.
  constexpr double least_share = 1e-5;
  Tilt tilt(model.states.size(), std::vector<double>(model.numbers.size()));
  for (int k = 0; k < std::ssize(model.numbers); ++k) {
    const Interval range = model.numbers[k].range;
    const auto box_at = [&](double value) {
      Box domain = middle;
      domain[boxes.automaton.columns.carried_count + k] = value;
      return boxes.around(boxes.first(domain));
    };
    const Box before = box_at(range.low());
    const Box after = box_at(range.high());
    for (int state = 0; state < std::ssize(model.states); ++state) {
      const Face face{state, sign};
      const double change = sign * (face.place_in(after) - face.place_in(before));
      if (std::isfinite(change) && std::abs(change) > least_share * before[state].width() && range.width() > 0) {
        tilt[state][k] = change / range.width();
      }
    }
  }
  return tilt;
}

/// A tilt cancels the first order only at the place that it was taken for. So the faces must not be pushed out by the
/// second order afterwards: they are found for rates that have slack enough for it.
std::optional<AllTimeBounds> with_tilt_of_side(double sign, const UncertainModel& model, double start_time, int cuts,
                                               Allowance& allowance) {
  constexpr int most_rounds = 8;
  constexpr double spare_slack = 1.25;
  InvariantBoxes plain(model, start_time, allowance);
  Box middle = plain.automaton.columns.domain;
  for (int k = 0; k < std::ssize(model.numbers); ++k)
    middle[plain.automaton.columns.carried_count + k] = model.numbers[k].range.middle();
  std::vector<double>& slacks = plain.rates().slacks;
  slacks.resize(2 * model.states.size());
  for (int round = 1;; ++round) {
    const Tilt tilt = tilt_of_faces(sign, model, middle, plain);
    if (tilt == Tilt(tilt.size(), std::vector<double>(model.numbers.size()))) return std::nullopt;
    const UncertainModel changed = tilted(model, tilt);
    InvariantBoxes boxes(changed, start_time, allowance);
    boxes.rates().cuts = cuts;
    Box box = boxes.first(boxes.automaton.columns.domain);
    const Box faces = plain.around(plain.first(middle));
    for (std::size_t state = 0; state < tilt.size(); ++state) box[state] = hull(box[state], faces[state]);
    bool has_slack_enough = true;
    for (int state = 0; state < std::ssize(tilt); ++state) {
      const Face face{state, sign};
      const double rate = boxes.rates().most(face, face.strip(face.place_in(box), face.place_in(box)), box);
      if (!std::isfinite(rate)) continue;
      has_slack_enough = has_slack_enough && rate <= 0;
      slacks[face.number()] = std::max(slacks[face.number()], spare_slack * (slacks[face.number()] + rate));
    }
    if (!has_slack_enough && round < most_rounds) continue;
    ClaimJudge judge(changed, boxes.automaton, allowance);
    judge.cover(boxes.around(box));
    return judge.bounds();
  }
}

}  // namespace

AllTimeBounds bound_by_tilted_box(const UncertainModel& model, double start_time, int fineness, Allowance& allowance) {
  const int cuts = fineness == 0 ? 0 : 4 << (2 * fineness);
  AllTimeBounds bounds{Box(model.values.size(), Interval::whole()), std::vector<bool>(model.claims.size())};
  for (const double sign : {1.0, -1.0}) {
    if (const auto found = with_tilt_of_side(sign, model, start_time, cuts, allowance)) bounds.intersect_with(*found);
  }
  return bounds;
}

}  // namespace settle::verifying
