#pragma once
// Ordinary simulations, held against what the proofs say. These throw OwnFault if the two contradict each other.
#include "runtime/envelope/envelope.h"

namespace settle {

/// `is_shown` says for each assertion whether the outer ranges show it.
void guard_envelope(const FlatModel& model, const Envelope& envelope, std::span<const double> times,
                    const std::vector<bool>& is_shown);

/// The same for assertions that are said to hold for all time, with a few short searches of its own. They end when
/// time is out.
void guard_verdicts(const FlatModel& model, const UncertainModel& uncertain, double start_time,
                    const std::vector<bool>& holds, const std::function<bool()>& is_out_of_time);

/// The part of both that concerns assertions.
void guard_assertions(const FlatModel& model, const Witnessed& witnessed, const std::vector<bool>& holds);

}  // namespace settle
