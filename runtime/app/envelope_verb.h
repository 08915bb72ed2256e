#pragma once
#include "runtime/app/verb.h"

namespace settle {

[[nodiscard]] Verb envelope_verb();

}  // namespace settle
