#include "runtime/lower/c_calls.h"

#include <algorithm>

#include "runtime/expression/foreign.h"

namespace settle {

int number_of_c_call(const ForeignFunction& function, std::vector<CEntry>& c_calls) {
  auto known = std::ranges::find(c_calls, function.entry, &CEntry::entry);
  if (known == c_calls.end())
    known = c_calls.insert(known, {function.entry, function.result_count, {.loaded = &function}});
  return static_cast<int>(known - c_calls.begin());
}

}  // namespace settle
