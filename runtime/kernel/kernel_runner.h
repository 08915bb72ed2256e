#pragma once
#include "runtime/expression/walk.h"
#include "runtime/kernel/engine.h"
#include "runtime/model/equation_system.h"

namespace settle {

/// Runs a compiled plan on one batch of cases after another, and allocates nothing while it does.
/// Of the work that the plan hoists, it repeats only what depends on an input.
class KernelRunner {
 public:
  struct Problem {
    std::span<const Unknown> unknowns;
    /// What changes from case to case.
    std::span<const Expr> inputs;
    /// Known atoms as expressions in the inputs. The others come from `known`.
    const ExprMap<Expr>& definitions;
    const Point& known;
    /// In the known atoms and the unknowns. A case counts as solved only where this holds.
    Expr condition = 1.0;
  };

  KernelRunner(const CompiledPlan& plan, const Kernel& kernel, const Problem& problem);
  KernelRunner(const KernelRunner&) = delete;
  KernelRunner& operator=(const KernelRunner&) = delete;

  /// How many cases a batch has.
  [[nodiscard]] int width() const { return width_; }

  /// `width()` values, one for each case.
  [[nodiscard]] double* input(int number) { return input_slots_ + number * width_; }
  [[nodiscard]] const double* result(int unknown) const { return frame_ + limits_[unknown].slot * width_; }
  /// 1 or 0 for each case. Clear it for those that `widen` shall ignore.
  [[nodiscard]] double* solved() { return solved_; }

  void run();
  /// The same, but each search begins at the value that `guess` has for its tear variable.
  void run_from(const Point& guess);
  /// The next run chooses them anew.
  void forget_pivots();

  /// Takes the solved cases into the running range of each unknown.
  void widen();
  /// Merges those ranges into `low` and `high`, and begins anew.
  void hand_over_ranges(std::span<double> low, std::span<double> high);

  [[nodiscard]] long evaluations() const;

 private:
  void lay_out_inputs(const CompiledPlan& plan, const Problem& problem, const ExprMap<int>& slot_of);
  void lay_out_condition(const Problem& problem, const ExprMap<int>& slot_of);
  double* broadcast(const Tape& tape, const Point& known, std::vector<double>& storage) const;
  void load_inputs();
  void solve();
  void clear_ranges();

  const CompiledPlan& plan_;
  const Kernel& kernel_;
  const Engine& engine_;
  int width_;

  std::vector<double> storage_;
  double* frame_ = nullptr;  // then the loops' arrays, the ranges and the status
  double* low_ = nullptr;
  double* high_ = nullptr;
  double* solved_ = nullptr;
  std::vector<LoopRun> loops_;
  std::vector<SlotLimits> limits_;

  Tape input_tape_;
  std::vector<double> input_storage_;
  double* input_slots_ = nullptr;
  std::vector<SlotCopy> varying_inputs_;

  Tape condition_tape_;
  std::vector<double> condition_storage_;
  double* condition_slots_ = nullptr;
  std::vector<SlotCopy> condition_inputs_;
};

}  // namespace settle
