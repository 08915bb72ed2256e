#pragma once
#include <vector>

#include "runtime/envelope/enclosure.h"
#include "runtime/envelope/switched_model.h"
#include "runtime/envelope/taylor_system.h"

namespace settle {

/// A validated integrator on Taylor models: the states are polynomials in the uncertain numbers, with a rigorous error.
/// It goes through the events that all behaviours meet in the same order, and ends at any other.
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
  Effort effort_;
  flowpipe::TaylorShape shape_;
  flowpipe::SwitchedModel switched_;
  flowpipe::SystemProgram start_;
  flowpipe::SystemProgram motion_;
  flowpipe::SystemProgram pass_;
};

}  // namespace settle
