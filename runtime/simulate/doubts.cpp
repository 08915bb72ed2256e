#include "runtime/simulate/doubts.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "runtime/simulate/flow.h"
#include "runtime/support/text.h"

namespace settle {

ImpulseWatch::ImpulseWatch(const FlatModel& model, const DynamicProgram& dynamics, Frame& frame)
    : model_(model), dynamics_(dynamics), frame_(frame) {}

void ImpulseWatch::restart(std::span<const int> state_counts) {
  tied_.clear();
  last_.clear();
  for (std::size_t k = 0; k < state_counts.size() && !has_warned_ && !dynamics_.ties.entries.empty(); ++k) {
    const MovingUnknown& each = dynamics_.unknowns[k];
    for (int order = state_counts[k]; order < each.written_order; ++order) {
      tied_.push_back(
          {&dynamics_.derivative(each, order), dynamics_.derivative(each, order + 1).slot, magnitude_of(each, frame_)});
      last_.push_back(sample_of(tied_.back()));
    }
  }
}

/// Has it moved much further than its rates explain?
bool ImpulseWatch::seems_to_jump(const Tied& tied, const Sample& from, const Sample& to) {
  constexpr double noticeable = 1e-4;
  const double length = to.time - from.time;
  const double unexplained = std::abs(to.value - from.value - length * (from.rate + to.rate) / 2);
  return unexplained > length * std::abs(to.rate - from.rate) +
                           noticeable * (std::abs(from.value) + std::abs(to.value) + tied.magnitude);
}

void ImpulseWatch::warn(const Tied& tied, std::vector<Diagnostic>& warnings) {
  warnings.push_back({.place = model_.declaration_of(model_.variables[tied.unknown->symbol]).place,
                      .message = concat("'", name_of(model_, *tied.unknown),
                                        "' jumps although the equations use its derivative. That impulse is left out, "
                                        "so what follows may be wrong"),
                      .help = "let the cause of the jump rise smoothly, or share it out with reinit",
                      .severity = Severity::warning});
  has_warned_ = true;
  tied_.clear();
}

void ImpulseWatch::check_event(std::vector<Diagnostic>& warnings) {
  for (std::size_t k = 0; k < tied_.size(); ++k) {
    if (seems_to_jump(tied_[k], last_[k], sample_of(tied_[k]))) return warn(tied_[k], warnings);
  }
}

void ImpulseWatch::check_motion(const std::function<void(double)>& visit, std::vector<Diagnostic>& warnings) {
  constexpr int halvings = 40;
  for (std::size_t k = 0; k < tied_.size(); ++k) {
    const Tied& tied = tied_[k];
    Sample to = sample_of(tied);
    Sample from = std::exchange(last_[k], to);
    int count = 0;
    for (; count < halvings && seems_to_jump(tied, from, to); ++count) {
      visit(std::midpoint(from.time, to.time));
      const Sample middle = sample_of(tied);
      (seems_to_jump(tied, from, middle) ? to : from) = middle;
    }
    if (count > 0) visit(last_[k].time);
    if (count == halvings) return warn(tied, warnings);
  }
}

SizeWatch::SizeWatch(const DynamicProgram& dynamics, const Frame& frame) : dynamics_(dynamics), frame_(frame) {
  for (std::size_t k = 0; k < dynamics.unknowns.size(); ++k) {
    if (dynamics.state_counts[k] > 0 && frame[dynamics.unknowns[k].unknown.nominal] == 0) watched_.push_back(k);
  }
  peaks_.resize(watched_.size());
}

void SizeWatch::note() {
  for (std::size_t k = 0; k < watched_.size(); ++k) {
    peaks_[k] = std::max(peaks_[k], std::abs(frame_[dynamics_.unknowns[watched_[k]].unknown.slot]));
  }
}

Settings SizeWatch::tiny_states(const FlatModel& model, std::span<const double> magnitudes) const {
  // From here on, the absolute tolerance is a hundred times what the relative one would allow.
  constexpr double tiny_share = 1e-5;
  // The far end of a rod is small beside its near end, and that is no reason for doubt.
  std::map<int, double> peak_of_declaration;
  const auto symbol_of = [&](std::size_t k) { return dynamics_.unknowns[watched_[k]].unknown.symbol; };
  for (std::size_t k = 0; k < watched_.size(); ++k) {
    double& peak = peak_of_declaration[model.variables[symbol_of(k)].declaration];
    peak = std::max(peak, peaks_[k]);
  }
  Settings tiny;
  for (std::size_t k = 0; k < watched_.size(); ++k) {
    const double peak = peak_of_declaration[model.variables[symbol_of(k)].declaration];
    if (peaks_[k] > 0 && peak < tiny_share * magnitudes[watched_[k]])
      tiny.push_back({symbol(symbol_of(k)), peak, peak});
  }
  return tiny;
}

Diagnostic warning_about_tiny_states(const FlatModel& model, const Settings& tiny) {
  std::vector<std::string> names;
  names.reserve(tiny.size());
  for (const Setting& each : tiny) names.push_back(concat("'", name_of(model, each.symbol), "'"));
  const double largest = std::ranges::max(tiny, {}, &Setting::high).high;
  return {.place = model.declaration_of(tiny.front().symbol).place,
          .message = concat("the tolerance does not control the error of ", list_in_words(names),
                            ", whose size stays below ", rounded_digits(largest * 1.05, 2)),
          .help = "unless that is as good as zero, give each a nominal of its own size",
          .severity = Severity::warning};
}

}  // namespace settle
