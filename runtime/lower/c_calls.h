#pragma once
#include <vector>

#include "runtime/lower/family_source.h"

namespace settle {

/// Adds the function if it is not there yet.
int number_of_c_call(const ForeignFunction& function, std::vector<CEntry>& c_calls);

}  // namespace settle
