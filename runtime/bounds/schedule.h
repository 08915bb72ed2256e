#pragma once
#include <vector>

#include "runtime/bounds/formula_code.h"
#include "runtime/bounds/passes.h"

namespace settle {

/// Steps, cut into stretches that a generated formula runs, and stretches that are interpreted. Either way the same
/// steps run in the same order. It is immutable, so threads may share it.
///
/// The engines reformulate a model by their options and the user's settings, so the compiler cannot know their steps.
/// But these still follow the model's equations: a formula fits wherever some of its statements, in their order, are
/// the next steps.
class Schedule {
 public:
  Schedule() = default;
  /// Arguments come first.
  explicit Schedule(std::vector<Gate> steps);

  void run(Evaluation pass) const;
  void run(Visit pass) const;
  void run(Contraction& pass) const;
  void run(Differentiation pass) const;

  [[nodiscard]] std::span<const Gate> steps() const { return steps_; }
  /// How many of them generated code runs.
  [[nodiscard]] int generated_count() const;

 private:
  struct Stretch {
    const FormulaCode* code;  ///< or null
    int first_step;
    int end_step;
    int first_placement;
  };

  template <bool is_forward, class Pass>
  void run_stretches(Pass& pass, void (*FormulaCode::*function)(Pass&, const Placement*)) const;

  std::vector<Gate> steps_;
  std::vector<Stretch> stretches_;
  std::vector<Placement> placements_;
};

class Tape;

/// Those that depend on an input.
[[nodiscard]] std::vector<Gate> varying_steps(const Tape& tape);

}  // namespace settle
