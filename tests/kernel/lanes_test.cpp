#include <catch2/catch.hpp>
#include <cmath>
#include <random>

#include "runtime/kernel/engine.h"

namespace settle {

inline namespace baseline {
struct Lanes;
}
#if defined(__x86_64__)
inline namespace avx2 {
struct Lanes;
}
inline namespace avx512 {
struct Lanes;
}
#endif

namespace {

std::vector<const Engine*> engines_of_this_cpu() {
  std::vector<const Engine*> engines{&engine_for<baseline::Lanes>()};
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) engines.push_back(&engine_for<avx2::Lanes>());
  if (__builtin_cpu_supports("avx512dq")) engines.push_back(&engine_for<avx512::Lanes>());
#endif
  return engines;
}

double random_argument(std::mt19937& random) {
  static const std::vector<double> special{0, 1, -1, 2, 1e-310, 1e308, 705, -740, INFINITY, -INFINITY, NAN};
  const double fraction = std::uniform_real_distribution<double>(-1, 1)(random);
  switch (random() % 8) {
    case 0: return special[random() % special.size()];
    case 1: return std::exp(40 * fraction);
    case 2: return 600 * fraction;
    case 3: return 1 + 1e-6 * fraction;
    default: return 2 * fraction;
  }
}

TEST_CASE("each operation in lanes agrees with the one on doubles") {
  std::mt19937 random(5);
  for (const Engine* engine : engines_of_this_cpu()) {
    const int width = engine->width;
    std::vector<double> storage;
    double* const slots = aligned_doubles(storage, 4 * width);
    for (auto op = Op::add; op <= Op::select; op = static_cast<Op>(static_cast<int>(op) + 1)) {
      const Tape::Instruction instruction{op, 3, 0, 1, 2};
      const double tolerance = op == Op::power ? 1e-14 : 1e-15;
      int disagreements = 0;
      for (int trial = 0; trial < 1000; ++trial) {
        for (int k = 0; k < 3 * width; ++k) slots[k] = random_argument(random);
        engine->run_tape({&instruction, 1}, slots);
        for (int lane = 0; lane < width; ++lane) {
          const double expected = calculate(op, slots[lane], slots[width + lane], slots[2 * width + lane]);
          const double result = slots[3 * width + lane];
          if (result == expected || (std::isnan(result) && std::isnan(expected))) continue;
          if (!(std::abs(result - expected) <= tolerance * std::abs(expected) + 1e-320)) ++disagreements;
        }
      }
      INFO("operation " << static_cast<int>(op) << " in " << width << " lanes");
      CHECK(disagreements == 0);
    }
  }
}

}  // namespace
}  // namespace settle
