#include <catch2/catch.hpp>
#include <cmath>
#include <random>

#include "runtime/expression/arithmetic.h"
#include "runtime/kernel/instructions.h"

namespace settle {
namespace {

/// Slot 3 gets the operation on slots 0, 1 and 2.
Program program_for(Op op) {
  const Body values{.reads = {0, 1, 2},
                    .writes = {3},
                    .steps = {{Body::Action::calculate, op, 3, 0, 1, 2}},
                    .outputs = {3},
                    .register_count = 4};
  return {.slot_count = 4, .families = {{.shared = {0, 1, 2, 3}, .values = values}}, .routines = {{.calls = {{0, 1}}}}};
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
  for (const NumberType type : {NumberType::baseline, NumberType::avx2, NumberType::avx512}) {
    if (!cpu_runs(type)) continue;
    const Engine& engine = engine_for(type);
    const int width = engine.width;
    const Numbers frame(4, width);
    const Numbers registers(4, width);
    double* const slots = frame.as();
    for (auto op = Op::add; op <= Op::select; op = static_cast<Op>(static_cast<int>(op) + 1)) {
      const Program program = program_for(op);
      const double tolerance = op == Op::power ? 1e-14 : 1e-15;
      int disagreements = 0;
      for (int trial = 0; trial < 1000; ++trial) {
        for (int k = 0; k < 3 * width; ++k) slots[k] = random_argument(random);
        engine.run({&program, nullptr, slots, registers.as()}, program.routines[0]);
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
