#pragma once
// Qualitative states, and graphs of them, as answers show them.
#include "runtime/io/json.h"
#include "runtime/verify/state_graph.h"

namespace settle {

/// `4 to 9 m`, rounded outward.
[[nodiscard]] std::string span_in_words(Interval range, const Declaration& declaration = {});

class StateReport {
 public:
  /// Both must outlive it.
  StateReport(const FlatModel& flat, const UncertainModel& model) : flat_(flat), model_(model) {}

  /// `3: open = true, h rises in 4 to 9`
  [[nodiscard]] std::string in_words(int id, const verifying::QualitativeState& state) const;
  /// The members of the state's object.
  void write(JsonWriter& json, int id, const verifying::QualitativeState& state) const;

  /// The members `states`, `transitions` and `dead_ends`.
  void write(JsonWriter& json, const verifying::StateGraph& graph) const;
  [[nodiscard]] std::string as_text(const verifying::StateGraph& graph) const;
  [[nodiscard]] std::string as_dot(const verifying::StateGraph& graph) const;

  /// A row for each state of `history`, which is that of `path`.
  [[nodiscard]] std::string as_table(std::span<const int> path, const verifying::StateGraph& history) const;

 private:
  [[nodiscard]] std::string variable_name(std::size_t k) const { return name_of(flat_, model_.variables[k]); }
  [[nodiscard]] const Declaration& declaration(std::size_t k) const {
    return flat_.declaration_of(model_.variables[k]);
  }
  [[nodiscard]] bool is_discrete(const verifying::QualitativeState& state, std::size_t k) const {
    return declaration(k).type != Type::real && state.values[k].is_point();
  }
  /// Empty for a variable that is neither discrete nor a state.
  [[nodiscard]] std::string course_of(const verifying::QualitativeState& state, std::size_t k) const;

  const FlatModel& flat_;
  const UncertainModel& model_;
};

}  // namespace settle
