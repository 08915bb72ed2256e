#pragma once
#include "runtime/app/verb.h"

namespace settle {

/// Only where SUNDIALS was found.
[[nodiscard]] Verb simulate_verb();

}  // namespace settle
