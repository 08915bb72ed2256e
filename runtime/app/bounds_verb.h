#pragma once
#include "runtime/app/verb.h"

namespace settle {

[[nodiscard]] Verb bounds_verb();

}  // namespace settle
