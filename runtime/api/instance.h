#pragma once
#include "runtime/api/engine.h"
#include "runtime/expression/graph.h"
#include "runtime/model/settings.h"
#include "runtime/program/simulator.h"

namespace settle::api {

/// A model with a graph of its own, for one thread at a time, which works within a `Graph::Scope` of it.
struct Instance {
  explicit Instance(Declare declare);

  /// Throws UsageError unless that parameter can be set, and to such values.
  [[nodiscard]] Setting setting(std::size_t parameter, double low, double high) const;
  [[nodiscard]] Settings settings_from(std::span<const Given> given) const;

  Graph graph;
  Simulator simulator;
  const FlatModel& model = simulator.model;
  std::size_t parameter_count = 0;  ///< their symbols come first
  std::vector<Expr> variables;
};

/// What the exception that is being handled amounts to. It lets std::bad_alloc pass.
[[nodiscard]] Outcome outcome_of_exception();

}  // namespace settle::api
