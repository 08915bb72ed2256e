#include "runtime/kernel/instructions.h"

#include <algorithm>
#include <array>
#include <cstdlib>

#include "runtime/support/text.h"

namespace settle {
namespace {

NumberType widest_allowed() {
  constexpr std::array<std::string_view, 4> names{"scalar", "baseline", "avx2", "avx512"};
  const char* const wanted = std::getenv("SETTLE_INSTRUCTIONS");
  if (wanted == nullptr || *wanted == '\0') return NumberType::avx512;
  const auto* const found = std::ranges::find(names, wanted);
  if (found == names.end()) {
    throw UsageError(concat("SETTLE_INSTRUCTIONS must be scalar, baseline, avx2 or avx512, not '", wanted, "'"));
  }
  return static_cast<NumberType>(static_cast<int>(NumberType::scalar) + (found - names.begin()));
}

}  // namespace

bool cpu_runs(NumberType type) {
#if defined(__x86_64__)
  if (type == NumberType::avx2) return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (type == NumberType::avx512) {
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl");
  }
#endif
  return type <= NumberType::baseline;
}

NumberType widest_number_type(const Program& program) {
  const NumberType allowed = widest_allowed();
  for (const NumberType type : {NumberType::avx512, NumberType::avx2, NumberType::baseline}) {
    if (type <= allowed && cpu_runs(type) && (program.code.empty() || program.code_for(type) != nullptr)) return type;
  }
  return NumberType::scalar;
}

const Engine& engine_for(NumberType type) {
  if (type <= NumberType::scalar) return scalar_engine;
#if defined(SETTLE_ONLY_ENGINE)
  return SETTLE_ONLY_ENGINE;
#elif defined(__x86_64__)
  return type == NumberType::avx512 ? avx512_engine : type == NumberType::avx2 ? avx2_engine : baseline_engine;
#else
  return baseline_engine;
#endif
}

}  // namespace settle
