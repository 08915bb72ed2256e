#pragma once
// Flattens a model given as text, and answers questions about the result.
#include <string>
#include <vector>

#include "compiler/flatten/flatten.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/point.h"

namespace settle {

using Texts = std::vector<std::string>;

class FlatText {
 public:
  explicit FlatText(const std::string& source, const Overrides& overrides = {}, const std::string& name = "");

  [[nodiscard]] const FlatModel& model() const { return flattened_.model; }
  [[nodiscard]] const std::vector<Diagnostic>& warnings() const { return flattened_.warnings; }
  [[nodiscard]] Texts names() const;
  [[nodiscard]] Expr symbol_of(const std::string& name) const;
  [[nodiscard]] const Variable& variable(const std::string& name) const { return model().variable_of(symbol_of(name)); }
  [[nodiscard]] Role role(const std::string& name) const { return model().role_of(symbol_of(name)); }
  [[nodiscard]] std::string text(Expr expr) const { return to_modelica(model(), expr); }
  [[nodiscard]] Texts equations() const;

  /// The given values after the `--set` options `settings`, and those that equations `x = ...` lead to from there.
  [[nodiscard]] Point solve(const Texts& settings = {}) const;
  [[nodiscard]] double value(const std::string& name, const Texts& settings = {}) const;
  /// Of all elements of an array, by rows.
  [[nodiscard]] std::vector<double> values(const std::string& array) const;
  /// The messages of the assertions that do not hold.
  [[nodiscard]] Texts violated(const Texts& settings = {}) const;

 private:
  ScopedGraph graph_;
  Flattened flattened_;
};

/// Each error as "LINE:COLUMN: message | help".
[[nodiscard]] Texts errors_of(const std::string& source);

}  // namespace settle
