#pragma once
// The seam between `PlanRunner`, which owns the memory, and the code that is compiled for each number type.
// A number of that type is `width` doubles.
#include <span>
#include <vector>

#include "runtime/linear/fixed_lu.h"
#include "runtime/program/chain_program.h"
#include "runtime/program/system.h"

namespace settle {

/// Zeroed numbers, aligned for any lanes.
class Numbers {
 public:
  Numbers() = default;
  Numbers(std::size_t count, int width);
  Numbers(Numbers&&) noexcept = default;
  Numbers& operator=(Numbers&&) noexcept = default;

  template <class Real = double>
  [[nodiscard]] [[gnu::always_inline]] Real* as() const {
    return reinterpret_cast<Real*>(first_);
  }

 private:
  std::vector<double> storage_;
  double* first_ = nullptr;
};

/// Newton's method keeps these for each tear variable.
enum class TearSlot { nominal, before, weight, step, correction, probed_point, probed_residual, count };

struct LoopRun {
  LoopRun(const Program& program, const PlanLoop& own, int lanes);

  /// From the Jacobian in the first lane of `entries`, which may move.
  void choose_pivots();

  const PlanLoop* loop;
  int width;
  std::vector<Slot> tear_slots;
  ChainProgram chain;
  Numbers chain_work;
  Numbers tear_memory;  ///< one array for each TearSlot
  Numbers entries;
  Numbers unfactored;  ///< the Jacobian once more, to judge a solution by
  FixedLu lu = {};     ///< chosen at the first Jacobian
  bool has_pivots = false;
  long evaluations = 0;
};

/// A program, and a frame of it in one number type.
struct Machine {
  const Program* program;
  const FamilyCode* code;
  double* frame;
  double* registers;
};

/// The screen keeps these for each tear variable of the loop at hand. `size` follows `residual`, as in a frame.
enum class ScreenSlot { right_side, shift, step, response, residual, size, count };

struct ScreenRun {
  struct LoopTraits {
    bool has_switch;
  };

  const System* system;
  Machine jolted;
  double gain = 1;  ///< of a shift in the jolted frame over the error that it stands for
  std::vector<LoopTraits> loops = {};
  Numbers work = {};  ///< one array for each ScreenSlot
};

/// `solved` and `count` are one number each: 1 or 0 in each lane.
struct Engine {
  int width;
  void (*prepare)(const Machine& machine, const Routine& routine);
  void (*run)(const Machine& machine, const Routine& routine);
  /// Keeps the lanes in which every loop converges and every requirement holds.
  void (*solve)(const Machine& machine, const Plan& plan, LoopRun* loops, bool from_guess, double* solved);
  /// Keeps the lanes in which every value is within its limits.
  void (*check)(std::span<const SlotLimits> limits, const double* frame, double* solved);
  void (*check_finite)(std::span<const Slot> slots, const double* frame, double* solved);
  /// Widens low[k] and high[k] to hold the value of slots[k], in the lanes that `count`.
  void (*widen)(std::span<const Slot> slots, const double* frame, const double* count, double* low, double* high);
  void (*prepare_jolted)(const Machine& machine, const Routine& routine);
  /// After `solve`: keeps the lanes that `Screen` clears.
  void (*screen)(const Machine& machine, const LoopRun* loops, const ScreenRun& run, double* solved);
};

extern const Engine scalar_engine, baseline_engine, avx2_engine, avx512_engine;

}  // namespace settle
