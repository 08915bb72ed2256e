#include "compiler/analysis/feedback_tree.h"

#include <algorithm>
#include <map>

#include "compiler/analysis/decomposition.h"
#include "compiler/analysis/isolate.h"
#include "compiler/analysis/subgraph.h"
#include "runtime/model/blocks.h"

namespace settle {
namespace {

Feedback feedback_of(const Loop& loop, std::size_t children) {
  if (children > 0) return children == 1 ? Feedback::nested : Feedback::aggregate;
  if (loop.tears.size() > 1 || loop.tears.front().discrete) return Feedback::complex;
  return loop.steps.empty() ? Feedback::indirect : Feedback::simple;
}

void collect_tree(const FeedbackNode& node, std::vector<int> FeedbackNode::* part, std::vector<int>& all) {
  all.insert(all.end(), (node.*part).begin(), (node.*part).end());
  for (const FeedbackNode& child : node.children) collect_tree(child, part, all);
}

class TreeBuilder {
 public:
  TreeBuilder(const EquationSystem& block, const LoopStructure& structure, const TornOrder& order,
              const Annotations& annotations)
      : block_(block), structure_(structure), order_(order), annotations_(annotations), slopes_(structure.size()) {
    for (int unknown = 0; unknown < structure.size(); ++unknown) {
      if (!order.is_tear[unknown]) continue;
      slopes_[unknown] = {{static_cast<int>(tears_.size()), 1}};
      tears_.push_back(unknown);
    }
    for (const auto [equation, unknown] : order.assignments) {
      slopes_[unknown] = slopes_of(equation, unknown);
      for (auto& [tear, slope] : slopes_[unknown]) slope /= -structure.occurrence(equation, unknown).slope;
    }
  }

  [[nodiscard]] Loop build(long effort) const {
    const bool is_flat = std::ranges::any_of(block_.unknowns, &Unknown::discrete);
    return loop_for(is_flat ? as_one_loop(tear_graph()) : decompose(tear_graph(), effort), in_order_of_writing());
  }

  [[nodiscard]] bool has_branches(long effort) const { return has_parallel_branches(tear_graph(), effort); }

 private:
  using Pairs = std::vector<TornOrder::Pair>;
  /// By each tear that something depends on.
  using Slopes = std::map<int, double>;

  /// The assignments, in the modeller's order as far as their needs allow.
  [[nodiscard]] Pairs in_order_of_writing() const {
    std::vector<int> by_line = first_numbers(structure_.size());
    std::ranges::sort(by_line, {},
                      [&](int equation) { return std::pair(block_.equations[equation].origin, equation); });
    std::vector<int> unknown_of(structure_.size(), unmatched);
    for (const auto [equation, unknown] : order_.assignments) unknown_of[equation] = unknown;
    std::erase_if(by_line, [&](int equation) { return unknown_of[equation] == unmatched; });

    Matching matching{std::vector<int>(by_line.size()), std::vector<int>(structure_.size(), unmatched)};
    Incidence incidence;
    for (int row = 0; row < std::ssize(by_line); ++row) {
      matching.join(row, unknown_of[by_line[row]]);
      incidence.push_back(structure_.incidence[by_line[row]]);
    }
    Pairs pairs;
    for (const std::vector<int>& rows : blocks_in_solving_order(incidence, matching)) {
      pairs.push_back({by_line[rows.front()], matching.column_of_row[rows.front()]});
    }
    return pairs;
  }

  [[nodiscard]] Slopes slopes_of(int equation, int left_out = unmatched) const {
    Slopes total;
    for (const Occurrence& occurrence : structure_.equations[equation]) {
      if (occurrence.unknown == left_out) continue;
      for (const auto& [tear, slope] : slopes_[occurrence.unknown]) total[tear] += occurrence.slope * slope;
    }
    return total;
  }

  [[nodiscard]] TearGraph tear_graph() const {
    TearGraph graph;
    for (const int equation : order_.residuals) {
      graph.incidence.emplace_back();
      graph.slopes.emplace_back();
      for (const auto& [tear, slope] : slopes_of(equation)) {
        graph.incidence.back().push_back(tear);
        graph.slopes.back().push_back(slope);
      }
    }
    return graph;
  }

  /// For each unknown, whether the residuals of the tree under `node` need it.
  [[nodiscard]] std::vector<bool> needed_by(const FeedbackNode& node) const {
    std::vector<bool> is_needed(structure_.size(), false);
    const auto need = [&](int equation) {
      for (const int unknown : structure_.incidence[equation]) is_needed[unknown] = true;
    };
    std::vector<int> residuals;
    collect_tree(node, &FeedbackNode::residuals, residuals);
    for (const int residual : residuals) need(order_.residuals[residual]);
    for (auto pair = order_.assignments.rbegin(); pair != order_.assignments.rend(); ++pair) {
      if (is_needed[pair->unknown]) need(pair->equation);
    }
    return is_needed;
  }

  /// Stage 0 comes before the children of `node`, and stage k can be done only with child k - 1 or after it.
  [[nodiscard]] std::vector<Pairs> stages_of(const FeedbackNode& node, const Pairs& assignments) const {
    std::vector<std::size_t> stage_of_tear(tears_.size(), 0);
    for (std::size_t child = 0; child < node.children.size(); ++child) {
      std::vector<int> tears;
      collect_tree(node.children[child], &FeedbackNode::tears, tears);
      for (const int tear : tears) stage_of_tear[tear] = child + 1;
    }
    std::vector<Pairs> stages(node.children.size() + 1);
    for (const TornOrder::Pair& pair : assignments) {
      std::size_t stage = 0;
      for (const auto& [tear, slope] : slopes_[pair.unknown]) stage = std::max(stage, stage_of_tear[tear]);
      stages[stage].push_back(pair);
    }
    return stages;
  }

  void add_steps(const Pairs& assignments, Loop& loop) const {
    for (const auto [equation, unknown] : assignments) {
      Expr value = structure_.occurrence(equation, unknown).value;
      // A network is torn by rules of its own.
      if (!value.exists()) value = isolate(block_.equations[equation], block_.unknowns[unknown].atom).value().value;
      loop.steps.emplace_back(Assignment{block_.unknowns[unknown], block_.equations[equation], value, 1});
    }
  }

  [[nodiscard]] Loop loop_for(const FeedbackNode& node, const Pairs& assignments) const {
    Loop loop;
    for (const int tear : node.tears) loop.tears.push_back(block_.unknowns[tears_[tear]]);
    for (const int residual : node.residuals) loop.residuals.push_back(block_.equations[order_.residuals[residual]]);
    const std::vector<Pairs> stages = stages_of(node, assignments);
    add_steps(stages.front(), loop);
    for (std::size_t child = 0; child < node.children.size(); ++child) {
      const std::vector<bool> is_needed = needed_by(node.children[child]);
      Pairs inside;
      Pairs after;
      for (const TornOrder::Pair& pair : stages[child + 1]) (is_needed[pair.unknown] ? inside : after).push_back(pair);
      loop.steps.emplace_back(loop_for(node.children[child], inside));
      add_steps(after, loop);
    }
    loop.feedback = feedback_of(loop, node.children.size());
    loop.method = annotations_.method_of(loop);
    return loop;
  }

  const EquationSystem& block_;
  const LoopStructure& structure_;
  const TornOrder& order_;
  const Annotations& annotations_;
  std::vector<int> tears_;
  std::vector<Slopes> slopes_;  // of each unknown
};

}  // namespace

Loop build_feedback_tree(const EquationSystem& block, const LoopStructure& structure, const TornOrder& order,
                         const Annotations& annotations, long effort) {
  return TreeBuilder(block, structure, order, annotations).build(effort);
}

bool network_has_branches(const EquationSystem& block, const TornOrder& order, const Annotations& annotations,
                          long effort) {
  LoopStructure structure{.incidence = incidence_of(block)};
  for (const std::vector<int>& unknowns : structure.incidence) {
    std::vector<Occurrence>& occurrences = structure.equations.emplace_back();
    for (const int unknown : unknowns) occurrences.push_back({.unknown = unknown, .slope = 1});
  }
  return TreeBuilder(block, structure, order, annotations).has_branches(effort);
}

}  // namespace settle
