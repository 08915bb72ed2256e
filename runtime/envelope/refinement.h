#pragma once
#include "runtime/envelope/envelope.h"

namespace settle {

/// Fills in the outer and inner ranges of `envelope.model`, and their gap. It intersects Taylor models with
/// differential inequalities, and splits the uncertain numbers' ranges where that pays.
void refine_envelope(const FlatModel& model, const EnvelopeOptions& options, Envelope& envelope);

}  // namespace settle
