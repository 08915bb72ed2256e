#pragma once
// How a disturbance reaches each variable: how soon, from where, and with which signs.
#include <climits>

#include "compiler/signs/signed_graph.h"

namespace settle::signs {

inline constexpr int no_variable = -1;

/// The first response is made by the quickest terms of the equations, and the final one by those at rest.
enum class Stage { first, rest };

/// The arguments must outlive it.
class Walks {
 public:
  Walks(const SignedGraph& graph, const Disturbance& disturbance);

  [[nodiscard]] bool reaches(int variable) const { return arrivals_[variable].lag != unreached; }
  /// The variable before it on a quickest walk, or `no_variable`.
  [[nodiscard]] int source_of(int variable) const { return arrivals_[variable].source; }
  /// Of all walks to it, without zero.
  [[nodiscard]] Signs signs_at(int variable) const { return arrivals_[variable].signs; }
  /// Is there a walk on which no slope may be zero?
  [[nodiscard]] bool surely_reaches(int variable) const { return arrivals_[variable].is_sure; }

  /// Has this term of the variable's equation an effect at that stage?
  [[nodiscard]] bool term_counts(int variable, const Slope& slope, Stage stage) const;
  [[nodiscard]] bool disturbance_counts(int variable, Stage stage) const;

 private:
  static constexpr int unreached = INT_MAX;

  struct Arrival {
    int lag = unreached;  ///< the number of integrations from the disturbance
    int source = no_variable;
    Signs signs = {};
    bool is_sure = false;

    friend bool operator==(const Arrival&, const Arrival&) = default;
  };

  [[nodiscard]] int lag_through(int variable, const Slope& slope) const;
  bool follow_arcs_to(int variable);

  const SignedGraph& graph_;
  const Disturbance& disturbance_;
  std::vector<Arrival> arrivals_;
};

}  // namespace settle::signs
