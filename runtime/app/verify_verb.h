#pragma once
#include "runtime/app/verb.h"

namespace settle {

[[nodiscard]] Verb verify_verb();

}  // namespace settle
