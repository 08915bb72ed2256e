#pragma once
// A model linearized about any steady state within its declared ranges, with the signs of its slopes.
#include "compiler/signs/sign.h"
#include "runtime/model/settings.h"

namespace settle::signs {

/// The slopes of one equation's residual by one variable and by its derivative.
struct Slope {
  int column;
  Signs by_value = zero;
  Signs by_rate = zero;
  /// Neither exists where only the sign is known, as of a band.
  Expr value_formula = {};
  Expr rate_formula = {};

  [[nodiscard]] int order() const { return by_rate == zero ? 0 : 1; }
  /// What counts in the first instant.
  [[nodiscard]] Signs leading() const { return by_rate == zero ? by_value : by_rate; }
};

struct Disturbance {
  std::string name;
  std::vector<Signs> slopes;        ///< of each equation's residual
  std::vector<bool> cancelled;      ///< for each variable: its final change is zero whatever the slopes' sizes
  std::vector<bool> unmoved;        ///< the same for its change at any time
  std::vector<Expr> formulas = {};  ///< of `slopes`, as in `Slope`
};

/// Equation k is matched to variable k, so that as many as possible hold their variable's derivative.
struct SignedGraph {
  std::vector<std::string> names;
  std::vector<std::vector<Slope>> equations;  ///< each in the order of its columns
  std::vector<Disturbance> disturbances;
  /// Why the steady state cannot be taken as isolated; empty if it can.
  std::string doubt;

  [[nodiscard]] int size() const { return static_cast<int>(names.size()); }
  [[nodiscard]] const Slope& own(int variable) const;
  /// The effect on `variable` of a term of its equation that has this slope.
  [[nodiscard]] Signs effect(int variable, Signs slope) const { return -slope * own(variable).leading(); }
};

/// `disturbed` are Real parameters and inputs. Discrete variables are held. Throws InputError if the equations do not
/// match the variables, or if the model has second derivatives or discrete Reals.
///
/// With `ranges` for some symbols and slopes, the graph is that of the steady states within them.
[[nodiscard]] SignedGraph signed_graph(const FlatModel& model, const Settings& settings,
                                       std::span<const Expr> disturbed, const ExprMap<Interval>& ranges = {});

}  // namespace settle::signs
