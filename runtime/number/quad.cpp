#include "runtime/number/quad.h"

#include <cstdlib>
#include <string_view>

namespace settle {
namespace {

bool may_use_avx2() noexcept {
#if defined(__x86_64__)
  const char* const limit = std::getenv("SETTLE_INSTRUCTIONS");
  const std::string_view name = limit == nullptr ? "" : limit;
  // This may run before the constructor that reads the CPU's features.
  __builtin_cpu_init();
  return name != "scalar" && name != "baseline" && __builtin_cpu_supports("avx2");
#else
  return false;
#endif
}

}  // namespace

bool quads_use_avx2 = may_use_avx2();

}  // namespace settle
