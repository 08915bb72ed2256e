#pragma once
#include <span>
#include <vector>

#include "runtime/program/program.h"
#include "runtime/program/rounded.h"

namespace settle {

/// The numbers of one case, and the means to run a program on them. Each thread needs its own.
class Frame {
 public:
  /// With the constants in place, and NaN elsewhere. `program` must outlive it.
  explicit Frame(const Program& program);

  [[nodiscard]] const Program& program() const { return *program_; }

  [[nodiscard]] double& operator[](Slot slot) { return values_[slot]; }
  [[nodiscard]] double operator[](Slot slot) const { return values_[slot]; }
  [[nodiscard]] double operator[](Expr symbol) const { return values_[symbol.index()] + 0; }  // never -0
  [[nodiscard]] std::span<double> values() { return values_; }
  [[nodiscard]] std::span<const double> values() const { return values_; }

  void read(std::span<const Slot> slots, std::span<double> values) const;
  void write(std::span<const Slot> slots, std::span<const double> values);

  void prepare(const Routine& routine);
  void run(const Routine& routine);
  void run(int routine) { run(program_->routines[routine]); }
  void run_slopes(const Routine& routine, double* slopes);

  /// The values last until the next evaluation.
  std::span<const double> evaluate(const FormulaSet& formulas);

  /// A second array of all slots, for rounding errors. It holds only what the caller puts there.
  [[nodiscard]] std::span<Rounded> rounded();
  void run_rounded(const Routine& routine);

  /// Whoever keeps results here between calls notes itself, and so learns whether another has run since.
  const void* last_user = nullptr;

 private:
  const Program* program_;
  const FamilyCode* code_;
  std::vector<double> values_;
  std::vector<double> registers_;
  std::vector<double> results_;
  std::vector<Rounded> rounded_;  // then its registers
};

}  // namespace settle
