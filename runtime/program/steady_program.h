#pragma once
#include <optional>
#include <vector>

#include "runtime/program/system.h"

namespace settle {

/// One implicit Euler step of a model's dynamics, for the ladder's pseudo-time.
struct EulerStep {
  System system;
  std::vector<UnknownSlots> states;
  std::vector<Slot> previous;  ///< each state before the step
  Slot length = no_slot;
};

/// A model at rest.
struct SteadyProgram {
  Program program;
  System system;
  std::optional<EulerStep> euler_step;

  /// Where each symbol's value is, before `System::alias_copies` has run.
  std::vector<SignedSlot> places;

  std::vector<Notice> assertions;
  FormulaSet conditions;              ///< of the assertions; they need no `alias_copies`
  std::optional<Diagnostic> warning;  ///< of variables that remember their past
};

}  // namespace settle
