#pragma once
#include "runtime/envelope/enclosure.h"
#include "runtime/envelope/taylor_system.h"

namespace settle {

/// A validated integrator. The states are polynomials in the uncertain numbers and in time, found by Picard iteration
/// with no claim. How far they miss the equations is then bounded rigorously, and so is the error that this drives.
/// It ends where an event may happen.
class Flowpipe {
 public:
  enum class Effort { quick, thorough };

  struct Result {
    Enclosure enclosure;
    /// For each number, how much of the polynomials' curvature is due to it.
    std::vector<double> curvatures;
    double work = 0;
  };

  /// Builds all expressions that it needs. `model` must outlive it.
  Flowpipe(const UncertainModel& model, Effort effort);

  [[nodiscard]] const flowpipe::TaylorShape& shape() const { return shape_; }

  /// Threads may call it at the same time.
  [[nodiscard]] Result enclose(const EnclosureTask& task) const;

 private:
  class Run;

  const UncertainModel& model_;
  double tolerance_;
  flowpipe::TaylorShape shape_;
  /// Its results are the first states, then the first carried values.
  flowpipe::SystemProgram start_;
  /// Its results are the rates, the model's outputs, and the condition that no event is under way.
  flowpipe::SystemProgram motion_;
};

}  // namespace settle
