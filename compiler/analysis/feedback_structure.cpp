#include "compiler/analysis/feedback_structure.h"

#include <algorithm>
#include <array>

#include "runtime/expression/walk.h"

namespace settle {
namespace {

void collect_formulas(const Step& step, std::vector<Expr>& formulas) {
  if (const auto* assignment = std::get_if<Assignment>(&step)) return formulas.push_back(assignment->value);
  const Loop& loop = std::get<Loop>(step);
  for (const Step& inner : loop.steps) collect_formulas(inner, formulas);
  for (const Equation& residual : loop.residuals) formulas.insert(formulas.end(), {residual.left, residual.right});
}

std::vector<Expr> additive_terms(const Equation& equation) {
  const auto is_term = [](Expr node) {
    return node.op() != Op::add && node.op() != Op::subtract && node.op() != Op::negate && node.op() != Op::sum;
  };
  std::vector<Expr> terms = post_order(std::array{equation.left, equation.right}, is_term);
  std::erase_if(terms, [&](Expr node) { return !is_term(node); });
  return terms;
}

bool mentions(Expr formula, Expr atom) { return std::ranges::count(atoms_in(formula), atom) > 0; }

/// The dependency graph of one trial. A child is one vertex.
class TrialGraph {
 public:
  explicit TrialGraph(const Loop& loop) : loop_(loop) {}

  bool has_control() && {
    for (const Unknown& tear : loop_.tears) add_vertex(std::array{tear.atom}, {});
    for (const Step& step : loop_.steps) {
      std::vector<Expr> formulas;
      collect_formulas(step, formulas);
      const std::vector<int> inputs = vertices_in(formulas);
      if (has_input_and_output(inputs)) return true;
      add_vertex(unknowns_of({&step, 1}), inputs);
    }
    for (std::size_t k = 0; k < loop_.tears.size(); ++k) {
      const Equation& residual = loop_.residuals[k];
      std::vector<int> inputs = vertices_in(std::array{residual.left, residual.right});
      if (!reads_its_tear(residual, loop_.tears[k].atom)) std::erase(inputs, static_cast<int>(k));
      if (has_input_and_output(inputs)) return true;
    }
    return false;
  }

 private:
  static std::vector<int> as_set(std::vector<int> numbers) {
    std::ranges::sort(numbers);
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
    return numbers;
  }

  void add_vertex(std::span<const Expr> unknowns, const std::vector<int>& inputs) {
    for (const Expr atom : unknowns) vertex_of_[atom] = static_cast<int>(ancestors_.size());
    std::vector<int> all = inputs;
    for (const int input : inputs) all.insert(all.end(), ancestors_[input].begin(), ancestors_[input].end());
    ancestors_.push_back(as_set(std::move(all)));
  }

  [[nodiscard]] std::vector<int> vertices_in(std::span<const Expr> formulas) const {
    std::vector<int> vertices;
    for (const Expr atom : atoms_in(formulas)) {
      if (const auto found = vertex_of_.find(atom); found != vertex_of_.end()) vertices.push_back(found->second);
    }
    return as_set(std::move(vertices));
  }

  [[nodiscard]] bool has_input_and_output(const std::vector<int>& vertices) const {
    const auto is_among_them = [&](int vertex) { return std::ranges::binary_search(vertices, vertex); };
    return std::ranges::any_of(vertices,
                               [&](int output) { return std::ranges::any_of(ancestors_[output], is_among_them); });
  }

  /// Or is the equation just h(tear) = g(the others)?
  [[nodiscard]] bool reads_its_tear(const Equation& residual, Expr tear) const {
    if (mentions(residual.left, tear) && mentions(residual.right, tear)) return true;
    std::vector<Expr> terms = additive_terms(residual);
    std::erase_if(terms, [&](Expr term) { return !mentions(term, tear); });
    return terms.size() > 1 && vertices_in(terms).size() > 1;
  }

  const Loop& loop_;
  ExprMap<int> vertex_of_;
  std::vector<std::vector<int>> ancestors_;  // of each vertex, in rising order
};

}  // namespace

std::optional<FeedbackStructure> structure_of(const Loop& loop) {
  if (loop.feedback == Feedback::indirect || loop.feedback == Feedback::complex) return std::nullopt;
  return TrialGraph(loop).has_control() ? FeedbackStructure::control : FeedbackStructure::state;
}

}  // namespace settle
