#pragma once
// The seam between `KernelRunner`, which owns the memory, and the code that is compiled for each number type.
// A slot is one number of that type: `width` doubles.
#include <span>
#include <vector>

#include "runtime/expression/tape.h"
#include "runtime/kernel/compiled_plan.h"

namespace settle {

/// Newton's method keeps these for each tear variable. The first four are inputs.
enum class TearSlot { start, min, max, nominal, before, weight, residual, size, step, correction, count };

struct LoopRun {
  const CompiledLoop* loop = nullptr;
  double* tear_memory = nullptr;  ///< one array for each TearSlot
  /// Chosen at the first Jacobian.
  FixedLu lu = {};
  bool has_pivots = false;
  double* entries = nullptr;
  std::vector<double> entry_storage = {};
  int width = 1;
  long evaluations = 0;

  /// From the Jacobian in the first lane of `entries`, which may move.
  void choose_pivots();
  void make_room_for(int entry_count);
};

struct SlotCopy {
  int from;
  int to;
};

/// A result must be finite and lie between two other slots.
struct SlotLimits {
  int slot;
  int min;
  int max;
};

struct Engine {
  int width;
  void (*run_tape)(std::span<const Tape::Instruction> instructions, double* slots);
  void (*copy)(std::span<const SlotCopy> copies, const double* from, double* to);
  /// Runs the plan. `solved` is 1 in the lanes where every loop converged and every result is within its limits.
  void (*solve)(const Kernel& kernel, double* frame, LoopRun* loops, std::span<const SlotLimits> limits,
                const double* limit_slots, double* solved);
  /// Widens low[k] and high[k] to hold the result limits[k].slot, in the lanes that `count`.
  void (*widen)(std::span<const SlotLimits> limits, const double* frame, const double* count, double* low,
                double* high);
};

/// Zeroed doubles in `storage`, aligned for any lanes.
[[nodiscard]] double* aligned_doubles(std::vector<double>& storage, std::size_t count);

}  // namespace settle
