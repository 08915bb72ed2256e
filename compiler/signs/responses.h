#pragma once
// Which way each variable moves after a small rise of a disturbance, from a stable and isolated steady state.
#include <algorithm>
#include <optional>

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

  [[nodiscard]] bool is_open() const { return initial.count() > 1 || final.count() > 1; }
  [[nodiscard]] bool is_inverse() const { return initial * final == negative; }
  [[nodiscard]] bool may_be_inverse() const { return (initial * final).may_be_negative(); }
};

struct Outcome {
  std::vector<Response> responses;
  Patterns patterns;
  std::vector<std::string> notes;  ///< why signs were widened

  [[nodiscard]] bool is_open() const { return std::ranges::any_of(responses, &Response::is_open); }
  [[nodiscard]] bool has_signs_of(const Outcome& other) const {
    const auto signs = [](const Response& response) { return std::pair(response.initial, response.final); };
    return std::ranges::equal(responses, other.responses, {}, signs, signs);
  }
};

/// The true signs are always among those given.
[[nodiscard]] Outcome respond(const SignedGraph& graph, const Disturbance& disturbance);

/// Keeps the signs of `known` that the graph allows, with their paths and feedback. Nothing if that leaves none.
[[nodiscard]] std::optional<Outcome> respond_within(const SignedGraph& graph, const Disturbance& disturbance,
                                                    std::vector<Response> known);

struct Symptom {
  int variable;
  Signs sign;
};

struct Fault {
  std::string disturbance;
  Signs direction;
  bool fits_initial;
  bool fits_final;

  friend bool operator==(const Fault&, const Fault&) = default;
};

/// The rises and falls of single disturbances that are not ruled out. There is an outcome for each disturbance.
[[nodiscard]] std::vector<Fault> faults_behind(const SignedGraph& graph, std::span<const Outcome> outcomes,
                                               std::span<const Symptom> symptoms);

}  // namespace settle::signs
