#pragma once
// Which way each variable moves after a small rise of a disturbance, from a stable and isolated steady state.
#include "compiler/signs/patterns.h"

namespace settle::signs {

/// What the loops off a path do to its effect in the end: keep its sign, cancel it, or reverse it.
enum class Feedback { none, undercompensatory, compensatory, overcompensatory, undecided };

struct Response {
  Signs initial = zero;
  Signs final = zero;
  std::vector<int> path = {};  ///< a quickest one, which ends at the variable; empty if there is none
  Feedback feedback = Feedback::none;
  std::vector<int> integrators = {};  ///< those that make the feedback compensatory

  [[nodiscard]] bool is_inverse() const { return initial * final == negative; }
  [[nodiscard]] bool may_be_inverse() const { return (initial * final).may_be_negative(); }
};

struct Outcome {
  std::vector<Response> responses;
  Patterns patterns;
  std::vector<std::string> notes;  ///< why signs were widened
};

/// The true signs are always among those given.
[[nodiscard]] Outcome respond(const SignedGraph& graph, const Disturbance& disturbance);

struct Symptom {
  int variable;
  Signs sign;
};

struct Fault {
  std::string disturbance;
  Signs direction;
  bool fits_initial;
  bool fits_final;
};

/// The rises and falls of single disturbances that are not ruled out. There is an outcome for each disturbance.
[[nodiscard]] std::vector<Fault> faults_behind(const SignedGraph& graph, std::span<const Outcome> outcomes,
                                               std::span<const Symptom> symptoms);

}  // namespace settle::signs
