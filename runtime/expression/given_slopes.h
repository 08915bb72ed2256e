#pragma once
#include "runtime/expression/differentiate.h"

namespace settle {

/// From now on these are the slopes of the definition's results by its inputs, in place of those of its body. They are
/// formulas in its inputs. Once its slopes have been derived, this has no effect.
void give_slopes(int definition, std::span<const Partial> partials);

}  // namespace settle
