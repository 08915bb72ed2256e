#pragma once
#include <optional>

#include "runtime/api/instance.h"
#include "runtime/simulate/simulation.h"

namespace settle::fmi {

/// A co-simulation as FMI 3.0 steers it, within a `Graph::Scope` of `graph()`. What is wrong is thrown.
class Unit {
 public:
  explicit Unit(api::Declare declare);

  [[nodiscard]] Graph& graph() { return instance_.graph; }
  [[nodiscard]] const FlatModel& model() const { return instance_.model; }

  void enter_initialization(std::optional<double> tolerance, double start, std::optional<double> stop);
  void exit_initialization();
  void terminate();
  void reset();

  /// `type` is the one that the caller takes the variable for.
  [[nodiscard]] double get(unsigned reference, Type type);
  void set(unsigned reference, Type type, double value);

  /// False if the model has ended the simulation.
  bool step(double from, double length);
  [[nodiscard]] double time() const { return simulation_ ? simulation_->summary().time : start_; }
  /// Those that have not been taken yet.
  [[nodiscard]] std::span<const Diagnostic> take_warnings();

 private:
  enum class Phase { instantiated, initializing, stepping, terminated };

  void require(Phase phase, std::string_view action) const;
  [[nodiscard]] Expr symbol_at(unsigned reference, Type type) const;
  /// Brought up to date with all that was set.
  SteppedSimulation& simulation();

  /// Then the standard allows only reading, resetting and freeing. A call that is refused changes nothing.
  [[nodiscard]] bool has_failed() const;
  [[nodiscard]] bool has_exact_start(Expr variable) const;

  api::Instance instance_;
  std::vector<int> variables_;
  Phase phase_ = Phase::instantiated;
  Settings settings_;
  Settings starts_;
  double tolerance_ = 0;
  double start_ = 0;
  std::optional<double> stop_;
  std::optional<SteppedSimulation> simulation_;
  std::size_t warnings_taken_ = 0;
};

}  // namespace settle::fmi
