#pragma once
#include "runtime/app/verb.h"

namespace settle {

[[nodiscard]] Verb sweep_verb();

}  // namespace settle
