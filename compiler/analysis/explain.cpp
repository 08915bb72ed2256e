#include "compiler/analysis/explain.h"

#include <map>

#include "compiler/analysis/feedback_structure.h"
#include "runtime/expression/walk.h"
#include "runtime/io/dot.h"
#include "runtime/io/json.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

std::string_view word_for(Feedback feedback) {
  switch (feedback) {
    case Feedback::indirect: return "indirect";
    case Feedback::simple: return "simple";
    case Feedback::nested: return "nested";
    case Feedback::aggregate: return "aggregate";
    case Feedback::complex: break;
  }
  return "complex";
}

std::string_view word_for(FeedbackStructure structure) {
  return structure == FeedbackStructure::state ? "state" : "control";
}

std::string label_of(const FlatModel& model, const Assignment& assignment) {
  return concat(name_of(model, assignment.unknown.atom), assignment.is_closed_form ? " (closed form)" : "");
}

std::vector<Step> aliases_as_steps(const SolvePlan& plan) {
  std::vector<Step> steps;
  steps.reserve(plan.aliases.size());
  for (const auto& [unknown, value, origin] : plan.aliases) {
    steps.emplace_back(Assignment{unknown, {unknown.atom, value, origin}, value, 1});
  }
  return steps;
}

class TextExplanation {
 public:
  explicit TextExplanation(const FlatModel& model) : model_(model) {}

  std::string of(const SolvePlan& plan) && {
    const std::size_t unknowns = unknowns_of(plan.steps).size() + plan.aliases.size();
    text_ = concat(model_.name, ": ", counted(unknowns, "unknown"), ", ", iterated_atoms(plan.steps).size(),
                   " searched for\n\n");
    write_steps(plan.steps, "");
    if (!plan.aliases.empty()) {
      text_ += "\naliases:\n";
      write_steps(aliases_as_steps(plan), "  ");
    }
    return std::move(text_);
  }

 private:
  static int origin_of(const Step& step) {
    const auto* assignment = std::get_if<Assignment>(&step);
    return assignment != nullptr ? assignment->equation.origin : std::get<Loop>(step).residuals.front().origin;
  }

  /// A long list shows each line of the model only a few times, and summarizes each run of its other steps.
  void write_steps(std::span<const Step> steps, const std::string& indent) {
    constexpr std::size_t longest_in_full = 24;
    constexpr int most_repeats = 2;
    std::map<int, int> repeats;
    std::size_t done = 0;
    for (std::size_t k = 0; k < steps.size(); ++k) {
      if (steps.size() > longest_in_full && ++repeats[origin_of(steps[k])] > most_repeats) continue;
      summarize(steps.subspan(done, k - done), indent);
      write_step(steps[k], indent);
      done = k + 1;
    }
    summarize(steps.subspan(done), indent);
  }

  void summarize(std::span<const Step> run, const std::string& indent) {
    constexpr std::size_t most_names = 4;
    if (run.size() == 1) write_step(run.front(), indent);
    if (run.size() <= 1) return;
    text_ += concat(indent, "... ", run.size(), " steps from lines above, for ",
                    list_in_words(names_of(model_, unknowns_of(run)), most_names), "\n");
  }

  void write_step(const Step& step, const std::string& indent) {
    if (const auto* assignment = std::get_if<Assignment>(&step)) {
      write_line(indent + label_of(model_, *assignment), model_.origins[origin_of(step)]);
      return;
    }
    const Loop& loop = std::get<Loop>(step);
    const std::string inside = indent + "  ";
    text_ += concat(indent, title_of(model_, loop), "\n");
    write_steps(loop.steps, inside);
    std::map<int, int> residuals_from;
    for (const Equation& residual : loop.residuals) ++residuals_from[residual.origin];
    for (const auto& [origin, count] : residuals_from) {
      write_line(concat(inside, "until", count > 1 ? concat(" ", count, " of") : ""), model_.origins[origin]);
    }
  }

  void write_line(std::string label, const Origin& origin) {
    constexpr std::size_t label_width = 20;
    if (label.size() < label_width) label.resize(label_width, ' ');
    text_ += concat(label, "  ", line_of(origin), "  ", origin.text, "\n");
  }

  const FlatModel& model_;
  std::string text_;
};

void write_block(const FlatModel& model, const Step& step, JsonWriter& json) {
  static const Loop no_search;
  const bool is_direct = std::holds_alternative<Assignment>(step);
  const Loop& loop = is_direct ? no_search : std::get<Loop>(step);
  const bool is_loop = !is_direct && loop.feedback != Feedback::indirect;
  json.begin_object().member("kind", is_loop ? "loop" : is_direct ? "direct" : "indirect");
  if (is_loop) json.member("feedback", word_for(loop.feedback));
  if (const auto structure = is_loop ? structure_of(loop) : std::nullopt)
    json.member("structure", word_for(*structure));
  if (!is_direct) json.member("method", loop_method_names[static_cast<int>(loop.method)]);
  if (is_direct && std::get<Assignment>(step).is_closed_form) json.member("method", "closed form");
  json.key("unknowns").array(names_of(model, unknowns_of({&step, 1})));
  json.key("tear").array(names_of(model, tear_atoms(loop)));
  json.key("children").begin_array();
  for (const Step& inner : loop.steps) {
    if (std::holds_alternative<Loop>(inner)) write_block(model, inner, json);
  }
  json.end_array().end_object();
}

class DotExplanation {
 public:
  explicit DotExplanation(const FlatModel& model) : model_(model) {}

  std::string of(const SolvePlan& plan) && {
    write_steps(plan.steps, "  ");
    write_steps(aliases_as_steps(plan), "  ");
    return concat("digraph ", dot_string(model_.name), " {\n  node [shape=box, style=rounded];\n", nodes_, edges_,
                  "}\n");
  }

 private:
  void write_steps(const std::vector<Step>& steps, const std::string& indent) {
    for (const Step& step : steps) {
      if (const auto* assignment = std::get_if<Assignment>(&step)) {
        const Expr atom = assignment->unknown.atom;
        node_of_[atom] = write_node(indent, label_of(model_, *assignment), tooltip_for(assignment->equation));
        write_edges(assignment->value, node_of_[atom]);
      } else {
        write_loop(std::get<Loop>(step), indent);
      }
    }
  }

  void write_loop(const Loop& loop, const std::string& indent) {
    const std::string inside = indent + "  ";
    nodes_ += concat(indent, "subgraph cluster", node_count_, " {\n", inside,
                     "label=", dot_string(title_of(model_, loop)), ";\n");
    for (const Unknown& tear : loop.tears) {
      node_of_[tear.atom] = write_node(inside, name_of(model_, tear.atom), "peripheries=2");
    }
    write_steps(loop.steps, inside);
    for (std::size_t k = 0; k < loop.tears.size(); ++k) {
      const Equation& residual = loop.residuals[k];
      const int node =
          write_node(inside, line_of(model_.origins[residual.origin]), "style=dashed, " + tooltip_for(residual));
      write_edges(residual.residual(), node);
      edges_ += concat("  n", node, " -> n", node_of_.at(loop.tears[k].atom), " [style=dashed, constraint=false];\n");
    }
    nodes_ += indent + "}\n";
  }

  [[nodiscard]] std::string tooltip_for(const Equation& equation) const {
    const Origin& origin = model_.origins[equation.origin];
    return "tooltip=" + dot_string(concat(line_of(origin), "  ", origin.text));
  }

  int write_node(const std::string& indent, const std::string& label, const std::string& attributes) {
    nodes_ += concat(indent, "n", node_count_, " [label=", dot_string(label), ", ", attributes, "];\n");
    return node_count_++;
  }

  void write_edges(Expr formula, int node) {
    for (const Expr atom : atoms_in(formula)) {
      if (const auto from = node_of_.find(atom); from != node_of_.end()) {
        edges_ += concat("  n", from->second, " -> n", node, ";\n");
      }
    }
  }

  const FlatModel& model_;
  ExprMap<int> node_of_;
  int node_count_ = 0;
  std::string nodes_;
  std::string edges_;
};

}  // namespace

std::string line_of(const Origin& origin) { return concat(file_name_of(origin.place), ":", origin.place.line); }

std::string title_of(const FlatModel& model, const Loop& loop) {
  const std::optional<FeedbackStructure> structure = structure_of(loop);
  return concat(
      word_for(loop.feedback), loop.feedback == Feedback::indirect ? "" : " loop", ": search for ",
      list_in_words(names_of(model, tear_atoms(loop))),
      loop.method == LoopMethod::automatic ? "" : concat(" by ", loop_method_names[static_cast<int>(loop.method)]),
      structure ? concat(" (", word_for(*structure), " feedback)") : "");
}

std::string explain_as_text(const FlatModel& model, const SolvePlan& plan) { return TextExplanation(model).of(plan); }

std::string explain_as_json(const FlatModel& model, const SolvePlan& plan) {
  std::string text;
  JsonWriter json([&](std::string_view piece) { text += piece; });
  json.begin_object().key("blocks").begin_array();
  for (const Step& step : plan.steps) write_block(model, step, json);
  for (const Step& step : aliases_as_steps(plan)) write_block(model, step, json);
  json.end_array().member("iterated", iterated_atoms(plan.steps).size()).end_object();
  return text;
}

std::string explain_as_dot(const FlatModel& model, const SolvePlan& plan) { return DotExplanation(model).of(plan); }

}  // namespace settle
