#include "compiler/signs/narrowing.h"

#include <algorithm>
#include <map>
#include <utility>

#include "compiler/signs/sign_search.h"
#include "compiler/signs/slope_prover.h"
#include "runtime/app/bounds_answer.h"
#include "runtime/dynamics/steady_system.h"
#include "runtime/lower/expression_ladder.h"
#include "runtime/model/given_values.h"
#include "runtime/sensitivity/stability.h"
#include "runtime/support/text.h"
#include "runtime/support/time_limit.h"

namespace settle::signs {
namespace {

constexpr std::size_t most_modes = 64;
constexpr std::string_view out_of_time = "the time is up; allow a longer --time-limit, or disturb fewer";

Signs& signs_at(Response& response, Stage stage) { return stage == Stage::first ? response.initial : response.final; }

/// Makes `all` hold the outcome of another mode too.
void take_in(Outcome& all, const Outcome& other) {
  Pattern finals;
  for (std::size_t k = 0; k < all.responses.size(); ++k) {
    Response& response = all.responses[k];
    response.initial = response.initial | other.responses[k].initial;
    finals.push_back(response.final = response.final | other.responses[k].final);
  }
  all.patterns = united(std::move(all.patterns), other.patterns, std::move(finals));
  all.notes.insert(all.notes.end(), other.notes.begin(), other.notes.end());
  std::ranges::sort(all.notes);
  all.notes.erase(std::unique(all.notes.begin(), all.notes.end()), all.notes.end());
}

/// `settings` with each choice of values for the discrete inputs. None if there are too many.
std::vector<Settings> modes_of(const FlatModel& model, const Settings& settings) {
  std::vector<Settings> modes{settings};
  SlopeProver prover(model, settings, {});
  for (const Expr input : symbols_where(model, [](Role role) { return role == Role::input; })) {
    const Declaration& declaration = model.declaration_of(input);
    if (declaration.type == Type::real) continue;
    Interval values = prover.values_of(input);
    if (declaration.type == Type::boolean) narrow(values, Interval::enclosing(0, 1));
    if (declaration.type == Type::enumeration)
      narrow(values, Interval::enclosing(1, static_cast<double>(declaration.literals.size())));
    const double count = floor(values.high()) - ceil(values.low()) + 1;
    if (!(count * static_cast<double>(modes.size()) <= most_modes)) return {};
    for (const Settings& others : std::exchange(modes, {})) {
      for (int k = 0; k < count; ++k) {
        const double value = ceil(values.low()) + k;
        modes.emplace_back(others).push_back({input, value, value});
      }
    }
  }
  return modes;
}

class BranchNarrower {
 public:
  BranchNarrower(const FlatModel& model, std::span<const Expr> disturbed, const SignedGraph& graph,
                 const std::vector<Outcome>& by_graph)
      : model_(model), disturbed_(disturbed), graph_(graph), by_graph_(by_graph) {}

  Narrowing run(const Settings& settings, const TimeLimit& time_limit) && {
    const std::vector<Settings> modes = modes_of(model_, settings);
    if (modes.empty())
      return unproved(concat("the discrete inputs have more than ", most_modes, " settings; choose some with --set"));
    const EquationSystem system = at_rest(model_).system;
    ExpressionLadder ladder(model_, system, ExpressionLadder::Purpose::steady_state);
    for (std::size_t k = 0; k < modes.size(); ++k) {
      const TimeLimit share(time_limit.seconds_left() / static_cast<double>(modes.size() - k));
      const std::string obstacle = take_in_mode(modes[k], ladder, share);
      if (obstacle.empty()) continue;
      return unproved(modes.size() == 1 ? obstacle : concat("with ", choices_in(modes[k], settings), ", ", obstacle));
    }
    Narrowing result{std::move(outcomes_), Narrowing::Status::proved};
    for (std::size_t k = 0; k < by_graph_.size(); ++k) {
      if (result.outcomes[k].has_signs_of(by_graph_[k])) result.outcomes[k] = by_graph_[k];
    }
    for (const Diagnostic& held : warnings_about_held_inputs(model_, settings)) result.remarks.push_back(held.message);
    if (const auto memory = warning_about_memory(model_)) result.remarks.push_back(memory->message);
    for (const auto& [reason, names] : shortfalls_)
      result.remarks.push_back(concat("some responses to ", list_in_words(names), " are left open, as ", reason));
    return result;
  }

  [[nodiscard]] Narrowing unproved(std::string reason) const {
    return {by_graph_, Narrowing::Status::not_proved, {std::move(reason)}};
  }

 private:
  [[nodiscard]] std::string choices_in(const Settings& mode, const Settings& settings) const {
    std::vector<SymbolValue> choices;
    for (const Setting& choice : std::span(mode).subspan(settings.size()))
      choices.push_back({choice.symbol, choice.low});
    return list_in_words(assignments_of(model_, choices));
  }

  /// Returns why its branch cannot be used, or nothing.
  std::string take_in_mode(const Settings& settings, ExpressionLadder& ladder, const TimeLimit& time_limit) {
    Point point = given_values(model_, settings);
    if (!ladder.solve(point).converged) return "no operating point is found; steady says why";
    // The graph's signs are those of the stable states, and the branch of an unstable one would hide them.
    if (stability_at(model_, point).kind == Stability::Kind::unstable)
      return "the operating point is unstable; other start values may lead to a stable one";
    BranchSlopes branch(model_, settings, graph_, point, time_limit);
    if (!branch.stop().empty()) return branch.stop();
    std::vector<Outcome> outcomes =
        outcomes_on(branch, signed_graph(model_, settings, disturbed_, branch.known_ranges()), time_limit);
    for (std::size_t k = 0; k < outcomes_.size(); ++k) take_in(outcomes[k], outcomes_[k]);
    outcomes_ = std::move(outcomes);
    return "";
  }

  std::vector<Outcome> outcomes_on(BranchSlopes& branch, const SignedGraph& graph, const TimeLimit& time_limit) {
    const SlopeRanges typical = branch.at_centre_of(branch.pieces().cover().front());
    std::vector<Outcome> outcomes = by_graph_;
    std::vector<SignQuestion> questions;
    std::vector<std::pair<std::size_t, Stage>> subjects;
    for (std::size_t k = 0; k < outcomes.size(); ++k) {
      for (const Stage stage : {Stage::first, Stage::rest}) {
        std::vector<Signs> known;
        for (Response& response : outcomes[k].responses) known.push_back(signs_at(response, stage));
        if (std::ranges::max(known, {}, &Signs::count).count() < 2) continue;
        if (stage == Stage::rest && !graph.doubt.empty()) continue;
        if (time_limit.is_up()) {
          fall_short(k, out_of_time);
          continue;
        }
        questions.push_back({{graph, graph.disturbances[k], stage, branch, typical}, std::move(known)});
        subjects.emplace_back(k, stage);
      }
    }
    search_signs(branch, questions, time_limit);
    for (std::size_t n = 0; n < questions.size(); ++n) {
      const auto [k, stage] = subjects[n];
      for (int variable = 0; variable < graph.size(); ++variable)
        signs_at(outcomes[k].responses[variable], stage) = questions[n].signs[variable];
    }
    for (std::size_t k = 0; k < outcomes.size(); ++k) {
      if (!by_graph_[k].is_open()) continue;
      const std::optional<Outcome> narrower = respond_within(graph, graph.disturbances[k], outcomes[k].responses);
      if (!narrower) fall_short(k, "no stable steady state has the signs of the branch");
      outcomes[k] = narrower.value_or(by_graph_[k]);
    }
    for (std::size_t n = 0; n < questions.size(); ++n) {
      const auto [k, stage] = subjects[n];
      const auto is_open = [&, stage = stage](Response& response) { return signs_at(response, stage).count() > 1; };
      if (std::ranges::any_of(outcomes[k].responses, is_open)) explain_open_signs(k, questions[n], time_limit);
    }
    return outcomes;
  }

  void explain_open_signs(std::size_t disturbance, const SignQuestion& question, const TimeLimit& time_limit) {
    if (question.equations.may_be_singular()) fall_short(disturbance, "their equations may be singular");
    if (question.equations.is_partly_known()) fall_short(disturbance, "a slope has no known size, such as a band's");
    if (question.is_cut_short)
      fall_short(disturbance, time_limit.is_up() ? out_of_time : "they are too near zero for ranges this wide");
  }

  void fall_short(std::size_t disturbance, std::string_view reason) {
    const std::string& name = graph_.disturbances[disturbance].name;
    std::vector<std::string>& names = shortfalls_[reason];
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  }

  const FlatModel& model_;
  std::span<const Expr> disturbed_;
  const SignedGraph& graph_;
  const std::vector<Outcome>& by_graph_;
  std::vector<Outcome> outcomes_;                                    ///< over the modes so far
  std::map<std::string_view, std::vector<std::string>> shortfalls_;  ///< the disturbances, by reason
};

}  // namespace

Narrowing narrow_on_branch(const FlatModel& model, const Settings& settings, std::span<const Expr> disturbed,
                           const SignedGraph& graph, const std::vector<Outcome>& by_graph, double seconds) {
  if (std::ranges::none_of(by_graph, &Outcome::is_open)) return {by_graph, Narrowing::Status::not_needed};
  try {
    return BranchNarrower(model, disturbed, graph, by_graph).run(settings, TimeLimit(seconds));
  } catch (const InputError& refusal) {
    // The graph takes models that the prover does not, such as one with a `while`.
    return {by_graph, Narrowing::Status::not_proved, {refusal.diagnostics().front().message}};
  }
}

}  // namespace settle::signs
