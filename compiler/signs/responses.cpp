#include "compiler/signs/responses.h"

#include <algorithm>
#include <map>

#include "compiler/signs/determinant.h"
#include "compiler/signs/walks.h"
#include "runtime/support/text.h"

namespace settle::signs {
namespace {

constexpr std::int64_t steps_for_each_determinant = 200'000;
constexpr std::int64_t steps_for_each_disturbance = 50'000'000;
constexpr std::size_t largest_small_part = 100;
constexpr std::string_view only_at_rest = "; the final signs hold only if the model comes to rest again";

/// A response is a ratio of determinants, by Cramer's rule.
class Responder {
 public:
  Responder(const SignedGraph& graph, const Disturbance& disturbance)
      : graph_(graph), disturbance_(disturbance), walks_(graph, disturbance), loop_of_(graph.size()) {
    find_loops();
  }

  Outcome run() && {
    Outcome outcome;
    outcome.responses.resize(graph_.size());
    for (int variable = 0; variable < graph_.size(); ++variable) {
      if (!walks_.reaches(variable)) continue;
      const std::vector<int> part = upstream_of(variable);
      outcome.responses[variable] = response_of(variable, part);
      explain(variable, part, outcome.responses[variable]);
    }
    if (!graph_.doubt.empty()) {
      widen(outcome, graph_.doubt);
    } else if (!balance(outcome)) {
      widen(outcome, "no stable steady state has the signs of these equations");
    }
    note_limits(outcome);
    return outcome;
  }

  std::optional<Outcome> run_within(std::vector<Response> known) && {
    Outcome outcome;
    outcome.responses = std::move(known);
    for (int variable = 0; variable < graph_.size(); ++variable) {
      Response& response = outcome.responses[variable];
      if (response.is_open()) {
        const Response own = walks_.reaches(variable) ? response_of(variable, upstream_of(variable)) : Response();
        response.initial = response.initial & own.initial;
        if (graph_.doubt.empty()) response.final = response.final & own.final;
      }
      if (response.initial.is_empty()) return std::nullopt;
    }
    if (!balance(outcome)) return std::nullopt;
    if (!graph_.doubt.empty()) outcome.notes.push_back(concat(graph_.doubt, only_at_rest));
    note_limits(outcome);
    return outcome;
  }

 private:
  void note_limits(Outcome& outcome) const {
    if (reached_limit_) outcome.notes.emplace_back("there are too many cycles to follow, so some signs are left open");
    if (outcome.patterns.is_merged) outcome.notes.emplace_back("there are too many final patterns to list");
  }

  /// Also finds the plain variables: those that a formula gives, or their derivative, with no algebraic loop.
  void find_loops() {
    Incidence needs(graph_.size());
    Incidence needs_at_once(graph_.size());
    is_plain_.resize(graph_.size());
    for (int variable = 0; variable < graph_.size(); ++variable) {
      is_plain_[variable] = graph_.own(variable).leading().is_strict();
      for (const Slope& slope : graph_.equations[variable]) {
        if (slope.column == variable) continue;
        needs[variable].push_back(slope.column);
        if (graph_.own(variable).order() == 0) needs_at_once[variable].push_back(slope.column);
        if (slope.order() > 0) is_plain_[variable] = false;
      }
    }
    for (const std::vector<int>& loop : strong_components(needs)) {
      for (const int variable : loop) loop_of_[variable] = loop.front();
    }
    for (const std::vector<int>& loop : strong_components(needs_at_once)) {
      if (loop.size() > 1) is_plain_[loop.front()] = false;
    }
  }

  /// What lies between the disturbance and `variable`, in rising order. It is made of whole loops, so it is stable.
  [[nodiscard]] std::vector<int> upstream_of(int variable) const {
    std::vector<bool> seen(graph_.size());
    seen[variable] = true;
    std::vector<int> part{variable};
    for (std::size_t k = 0; k < part.size(); ++k) {
      for (const Slope& slope : graph_.equations[part[k]]) {
        if (seen[slope.column] || !walks_.reaches(slope.column)) continue;
        seen[slope.column] = true;
        part.push_back(slope.column);
      }
    }
    std::ranges::sort(part);
    return part;
  }

  /// The slopes within `part`, with the disturbance's effects in the column of `replaced`.
  [[nodiscard]] SignMatrix matrix_of(const std::vector<int>& part, Stage stage, int replaced = no_variable) const {
    std::vector<int> place(graph_.size(), no_variable);
    for (int k = 0; k < std::ssize(part); ++k) place[part[k]] = k;
    SignMatrix matrix(part.size());
    for (const int row : part) {
      for (const Slope& slope : graph_.equations[row]) {
        if (slope.column == replaced || place[slope.column] == no_variable) continue;
        if (walks_.term_counts(row, slope, stage))
          matrix[place[row]].push_back({place[slope.column], stage == Stage::rest ? slope.by_value : slope.leading()});
      }
      if (replaced != no_variable && walks_.disturbance_counts(row, stage))
        matrix[place[row]].push_back({place[replaced], -disturbance_.slopes[row]});
    }
    return matrix;
  }

  Signs signs_of_minor(const std::vector<int>& part, Stage stage, int replaced = no_variable) {
    const std::int64_t allowed = std::min(steps_for_each_determinant, budget_.steps);
    Budget share{allowed};
    const Signs signs = share.is_spent() ? either : determinant(matrix_of(part, stage, replaced), share);
    budget_.spend(allowed - share.steps);
    ran_out_ = ran_out_ || share.is_spent();
    return signs;
  }

  struct Denominators {
    Signs leading;
    Signs at_rest;
    bool ran_out;
  };

  /// The variables of one loop share them.
  Denominators denominators_of(int variable, const std::vector<int>& part) {
    const auto [entry, is_new] = denominators_.try_emplace(loop_of_[variable]);
    if (!is_new) return entry->second;
    const Signs leading = signs_of_minor(part, Stage::first);
    // The coefficients of a stable characteristic polynomial all have one sign.
    const Signs at_rest = leading.is_strict() ? leading : signs_of_minor(part, Stage::rest).without_zero();
    return entry->second = {leading, at_rest, ran_out_};
  }

  Response response_of(int variable, const std::vector<int>& part) {
    if (disturbance_.unmoved[variable]) return {};
    ran_out_ = false;
    const Signs walks = walks_.signs_at(variable);
    Response response{either, either};
    // Where all walks agree, the system is monotone, and no loop can turn a response round without being unstable.
    if (walks.is_strict() && std::ranges::all_of(part, [&](int k) { return bool{is_plain_[k]}; })) {
      response.initial = response.final = walks_.surely_reaches(variable) ? walks : walks | zero;
    } else {
      const auto [leading, at_rest, ran_out] = denominators_of(variable, part);
      ran_out_ = ran_out;
      // If the quickest terms can cancel, slower ones decide.
      const Signs quickest = leading.is_strict() ? signs_of_minor(part, Stage::first, variable) : either;
      if (quickest.is_strict()) response.initial = quickest * leading;
      // Over a denominator of either sign, the numerator can only rule out zero, and in a large part it seldom does.
      if (at_rest.count() < 2 || part.size() <= largest_small_part)
        response.final = signs_of_minor(part, Stage::rest, variable) * at_rest;
      reached_limit_ = reached_limit_ || ran_out_;
    }
    if (disturbance_.cancelled[variable]) response.final = response.final & zero;
    return response;
  }

  void explain(int variable, std::vector<int> others, Response& response) {
    std::vector<bool> is_on_path(graph_.size());
    std::vector<bool> is_loop_met(graph_.size());
    for (int step = variable; step != no_variable; step = walks_.source_of(step)) {
      response.path.push_back(step);
      is_on_path[step] = true;
      is_loop_met[loop_of_[step]] = true;
    }
    std::ranges::reverse(response.path);
    std::erase_if(others, [&](int k) { return is_on_path[k] || !is_loop_met[loop_of_[k]]; });
    if (others.empty()) return;
    Signs feedback = signs_of_minor(others, Stage::rest);
    if (feedback.is_strict()) feedback = feedback * signs_of_minor(others, Stage::first);
    response.feedback = feedback == zero       ? Feedback::compensatory
                        : feedback == positive ? Feedback::undercompensatory
                        : feedback == negative ? Feedback::overcompensatory
                                               : Feedback::undecided;
    if (feedback != zero) return;
    const Incidence columns = columns_of(matrix_of(others, Stage::rest));
    const CoarseParts parts = dulmage_mendelsohn(columns, maximum_matching(columns, static_cast<int>(others.size())));
    for (const int row : parts.overdetermined.rows) {
      if (graph_.own(others[row]).by_value == zero) response.integrators.push_back(others[row]);
    }
  }

  /// Keeps the final signs that are in some pattern. False if there is no pattern.
  bool balance(Outcome& outcome) const {
    Pattern possible(outcome.responses.size());
    std::ranges::transform(outcome.responses, possible.begin(), &Response::final);
    if (std::ranges::any_of(possible, &Signs::is_empty)) return false;
    outcome.patterns = balanced_patterns(graph_, disturbance_, std::move(possible));
    if (outcome.patterns.found.empty()) return false;
    for (int variable = 0; variable < graph_.size(); ++variable) {
      Signs seen;
      for (const Pattern& pattern : outcome.patterns.found) seen = seen | pattern[variable];
      outcome.responses[variable].final = seen;
    }
    return true;
  }

  /// Without the assumptions, only the balances say anything about the end.
  void widen(Outcome& outcome, const std::string& reason) const {
    outcome.notes.push_back(concat(reason, only_at_rest));
    for (Response& response : outcome.responses) response.final = response.path.empty() ? zero : either;
    if (!balance(outcome)) outcome.notes.emplace_back("the balances allow no new steady state nearby");
  }

  const SignedGraph& graph_;
  const Disturbance& disturbance_;
  Walks walks_;
  std::vector<int> loop_of_;
  std::vector<bool> is_plain_;
  std::map<int, Denominators> denominators_;
  Budget budget_{steps_for_each_disturbance};
  bool ran_out_ = false;
  bool reached_limit_ = false;
};

}  // namespace

Outcome respond(const SignedGraph& graph, const Disturbance& disturbance) {
  return Responder(graph, disturbance).run();
}

std::optional<Outcome> respond_within(const SignedGraph& graph, const Disturbance& disturbance,
                                      std::vector<Response> known) {
  return Responder(graph, disturbance).run_within(std::move(known));
}

std::vector<Fault> faults_behind(const SignedGraph& graph, std::span<const Outcome> outcomes,
                                 std::span<const Symptom> symptoms) {
  std::vector<Fault> faults;
  for (std::size_t k = 0; k < outcomes.size(); ++k) {
    for (const Signs direction : {positive, negative}) {
      const auto fits = [&](const auto& signs_of) {
        return std::ranges::none_of(symptoms, [&](const Symptom& symptom) {
          return ((signs_of(symptom.variable) * direction) & symptom.sign).is_empty();
        });
      };
      const bool initial = fits([&](int variable) { return outcomes[k].responses[variable].initial; });
      const bool final = std::ranges::any_of(outcomes[k].patterns.found, [&](const Pattern& pattern) {
        return fits([&](int variable) { return pattern[variable]; });
      });
      if (initial || final) faults.push_back({graph.disturbances[k].name, direction, initial, final});
    }
  }
  return faults;
}

}  // namespace settle::signs
