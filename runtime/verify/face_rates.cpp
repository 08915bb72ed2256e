#include "runtime/verify/face_rates.h"

#include <algorithm>
#include <cmath>

namespace settle::verifying {

FaceRates::FaceRates(const inequalities::Automaton& automaton, Allowance& allowance)
    : allowance_(allowance), loop_(automaton.loop), slopes_(automaton.loop) {
  for (int state = 0; state < automaton.columns.state_count; ++state) {
    needs_loops_.push_back(std::ranges::any_of(automaton.loop.unknowns, [&](int unknown) {
      return std::ranges::binary_search(automaton.rates.rows()[state].columns, unknown);
    }));
    rates_.emplace_back(automaton.rate_formulas[state], automaton.columns.domain.size(),
                        needs_loops_.back() ? &slopes_ : nullptr);
  }
  if (automaton.loop.unknowns.size() < 2) return;
  std::vector<Circuit> each_rate;
  each_rate.reserve(automaton.rate_formulas.size());
  for (const Expr rate : automaton.rate_formulas)
    each_rate.push_back(TightFormula::circuit_of(rate, automaton.columns.domain.size()));
  coupled_.emplace(automaton, each_rate);
}

bool FaceRates::enclose_loops(Box& box) {
  const bool is_enclosed = (coupled_ && coupled_->follow(box)) || loop_.follow_gently(box);
  allowance_.spend(loop_.take_work() + (coupled_ ? coupled_->take_work() : 0));
  return is_enclosed;
}

bool FaceRates::solve_loops(Box& box) {
  const bool is_possible = !loop_.has_unknowns() || slopes_.contract(box);
  allowance_.spend(slopes_.take_work());
  return is_possible;
}

double FaceRates::most(Face face, Interval strip, const Box& box) {
  if (!narrow(strip, box[face.state])) return -Interval::infinity;
  scratch_ = box;
  scratch_[face.state] = strip;
  const bool is_coupled = coupled_ && needs_loops(face) && coupled_->contract_for(face.state, scratch_);
  double most = rates_[face.state].most(face.sign, scratch_, face.state, cuts);
  if (is_coupled) {
    const Interval rate = coupled_->narrowed(Interval::whole(), face.state, face.sign > 0 ? 1 : 0, scratch_);
    most = std::min(most, face.sign > 0 ? rate.high() : -rate.low());
    allowance_.spend(coupled_->take_work());
  }
  allowance_.spend(rates_[face.state].take_work() + static_cast<double>(box.size()) / 4);
  return slacks.empty() ? most : most + slacks[face.number()];
}

double FaceRates::estimate(Face face, double place, const Box& box) {
  const Interval point = face.strip(place, place);
  Box wider = box;
  wider[face.state] = hull(box[face.state], point);
  if (needs_loops(face) && !enclose_loops(wider)) return std::nan("");
  return most(face, point, wider);
}

}  // namespace settle::verifying
