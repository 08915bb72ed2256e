#pragma once
#include <catch2/catch.hpp>
#include <optional>
#include <string>

#include "compiler/flatten/flatten.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/point.h"
#include "runtime/model/equation_system.h"
#include "runtime/steady/ladder.h"

namespace settle {

/// A model from its text or file, with a ladder for its steady state.
class Workbench {
 public:
  /// `body` is what stands between `model M` and `end M;`, and begins on line 1.
  explicit Workbench(const std::string& body, Strategy strategy = Strategy::automatic);
  /// `path` is relative to the project's root.
  Workbench(const std::string& path, const std::string& name, const Overrides& sizes, Strategy strategy);

  /// From the start values, with settings such as "load=2". True if it converged.
  bool solve(const std::vector<std::string>& settings = {});
  /// From the last solution.
  bool solve_again(const std::vector<std::string>& settings);

  [[nodiscard]] double operator[](const std::string& name) const;
  [[nodiscard]] std::string failure() const { return to_text(ladder_->explain_failure()); }
  [[nodiscard]] bool loses_digits() { return ladder_->find_lost_digits().has_value(); }
  [[nodiscard]] const SteadyProgram& program() const { return steady_; }
  [[nodiscard]] const SolveSummary& summary() const { return summary_; }
  [[nodiscard]] const FlatModel& model() const { return model_; }
  [[nodiscard]] const Point& point() const { return point_; }
  /// The largest of the model's own equations.
  [[nodiscard]] double largest_residual() const;

 private:
  void prepare(Library& library, const std::string& name, const Overrides& sizes, Strategy strategy);
  bool take(const SolveSummary& summary);

  ScopedGraph graph_;
  FlatModel model_;
  EquationSystem system_;
  SteadyProgram steady_;
  std::optional<Frame> frame_;
  std::optional<Ladder> ladder_;
  Point point_;
  SolveSummary summary_;
};

inline Approx close_to(double value, double tolerance = 1e-9) { return Approx(value).epsilon(tolerance); }

inline auto every_strategy() {
  return Catch::Generators::values({Strategy::automatic, Strategy::hierarchical, Strategy::blocks, Strategy::flat});
}

}  // namespace settle
