#include "compiler/codegen/kernel_code.h"

#include <algorithm>
#include <map>

#include "runtime/expression/differentiate.h"

namespace settle {
namespace {

class LoopLowering {
 public:
  LoopCode lower(const Loop& loop) && {
    collect_unknowns(loop);
    add_level(loop);
    differentiate(code_.levels.back());
    std::ranges::stable_sort(code_.jacobian, {}, &Line::row);
    share_reciprocals();
    return std::move(code_);
  }

 private:
  using Gradient = std::map<int, Expr>;

  void collect_unknowns(const Loop& loop) {
    for (const Unknown& tear : loop.tears) code_.unknowns.insert(tear.atom);
    for (const Step& step : loop.steps) {
      if (const auto* child = std::get_if<Loop>(&step)) {
        collect_unknowns(*child);
      } else {
        code_.unknowns.insert(std::get<Assignment>(step).unknown.atom);
      }
    }
  }

  [[nodiscard]] bool varies(Expr formula) const {
    return std::ranges::any_of(atoms_in(formula), [this](Expr atom) { return code_.unknowns.contains(atom); });
  }

  void add_terms(Expr formula, bool is_negative, std::vector<Expr>& terms) const {
    constexpr std::size_t most_terms = 24;
    const Op op = formula.op();
    const bool splits =
        (op == Op::add || op == Op::subtract || op == Op::negate) && terms.size() < most_terms && varies(formula);
    if (!splits) {
      if (!formula.is(0)) terms.push_back(is_negative ? -formula : formula);
    } else if (op == Op::negate) {
      add_terms(formula[0], !is_negative, terms);
    } else {
      add_terms(formula[0], is_negative, terms);
      add_terms(formula[1], is_negative != (op == Op::subtract), terms);
    }
  }

  /// Convergence is judged against the size of the terms, so c*(a - b) = 0 must not count as one.
  [[nodiscard]] std::vector<Expr> terms_of(Expr residual) const {
    std::vector<Expr> terms;
    add_terms(residual, false, terms);
    if (terms.empty()) return {residual};
    if (terms.size() > 1) return terms;
    const bool is_negative = terms[0].op() == Op::negate;
    const Expr only = is_negative ? terms[0][0] : terms[0];
    const bool is_quotient = only.op() == Op::divide;
    if (!is_quotient && only.op() != Op::multiply) return terms;
    const int inner = is_quotient || !varies(only[1]) ? 0 : 1;
    terms = terms_of(is_negative ? -only[inner] : only[inner]);
    for (Expr& term : terms) term = is_quotient ? term / only[1] : only[1 - inner] * term;
    return terms;
  }

  int add_level(const Loop& loop) {
    Level level{.loop = &loop, .first_tear = static_cast<int>(tears_.size())};
    for (const Unknown& tear : loop.tears) {
      gradients_[tear.atom] = {{static_cast<int>(tears_.size()), 1.0}};
      tears_.push_back(tear.atom);
    }
    for (const Step& step : loop.steps) {
      if (const auto* child = std::get_if<Loop>(&step)) {
        level.lines.push_back({.kind = Line::Kind::solve_child, .row = add_level(*child)});
      } else {
        level.lines.push_back(lines_of(std::get<Assignment>(step)).front());
      }
    }
    for (std::size_t k = 0; k < loop.residuals.size(); ++k) {
      level.lines.push_back({.kind = Line::Kind::balance,
                             .formulas = terms_of(mark_remover()(loop.residuals[k].residual())),
                             .target = loop.tears[k].atom,
                             .equation = &loop.residuals[k],
                             .row = level.first_tear + static_cast<int>(k)});
    }
    code_.levels.push_back(std::move(level));
    return static_cast<int>(code_.levels.size()) - 1;
  }

  /// By the tear variables. `subject` is the unknown that the formula gives, if any.
  Gradient gradient_of(Expr formula, Expr subject) {
    std::vector<Expr> inputs = atoms_in(formula);
    std::erase_if(inputs, [this](Expr atom) { return !gradients_.contains(atom); });
    Gradient gradient;
    const std::vector<Partial> partials = jacobian({&formula, 1}, inputs, SlopeForm::cheap);
    for (const Partial& partial : partials) {
      for (const auto& [tear, slope] : gradients_.at(inputs[partial.column])) {
        Expr& total = gradient.try_emplace(tear, 0.0).first->second;
        total = total + partial.slope * slope;
      }
    }
    std::erase_if(gradient, [](const auto& entry) { return entry.second.is(0); });
    if (subject.exists()) {
      for (const auto& [tear, slope] : gradient)
        code_.derivatives.try_emplace(slope, Derivative{subject, tears_[tear], false});
      for (const Partial& partial : partials) {
        code_.derivatives.try_emplace(partial.slope, Derivative{subject, inputs[partial.column], true});
      }
    }
    return gradient;
  }

  void differentiate(const Level& level) {
    for (const Line& line : level.lines) {
      if (line.kind == Line::Kind::solve_child) {
        differentiate(code_.levels[line.row]);
      } else if (line.kind == Line::Kind::assign) {
        gradients_[line.target] = gradient_of(line.formulas[0], line.target);
      } else {
        for (const auto& [tear, slope] : gradient_of(sum(line.formulas), {})) {
          code_.jacobian.push_back({Line::Kind::slope, {slope}, {}, line.equation, line.row, tear});
        }
      }
    }
  }

  [[nodiscard]] std::vector<Expr*> all_formulas() {
    std::vector<Expr*> formulas;
    const auto add = [&](std::vector<Line>& lines) {
      for (Line& line : lines) {
        for (Expr& formula : line.formulas) formulas.push_back(&formula);
      }
    };
    for (Level& level : code_.levels) add(level.lines);
    add(code_.jacobian);
    return formulas;
  }

  /// A division costs as much as ten multiplications.
  void share_reciprocals() {
    const std::vector<Expr*> formulas = all_formulas();
    std::vector<Expr> roots;
    roots.reserve(formulas.size());
    for (const Expr* formula : formulas) roots.push_back(*formula);
    ExprSet varying = code_.unknowns;
    ExprMap<int> divisions_by;
    for (const Expr node : post_order(roots, is_atom)) {
      // These would notice the last bit: 6 * (1 / 3) need not be 2.
      if (node.op() == Op::floor || node.op() == Op::ceil) return;
      if (is_atom(node) || std::ranges::none_of(node.arguments(), [&](Expr x) { return varying.contains(x); }))
        continue;
      varying.insert(node);
      if (node.op() == Op::divide && !node[1].is_constant()) divisions_by[node[1]] += varying.contains(node[1]) ? 1 : 2;
    }
    Rewriter rewrite([&](Expr node) {
      const bool is_worthwhile = node.op() == Op::divide && varying.contains(node) && divisions_by[node[1]] > 1;
      return is_worthwhile ? rewritten_.at(node[0]) * (1.0 / rewritten_.at(node[1])) : Expr();
    });
    // From the bottom up, so that the rule finds a division's operands done.
    for (const Expr node : post_order(roots, is_atom)) rewritten_.emplace(node, rewrite(node));
    for (Expr* formula : formulas) *formula = rewritten_.at(*formula);

    ExprMap<Derivative> derivatives;
    for (const Expr node : post_order(roots, is_atom)) {
      const auto found = code_.derivatives.find(node);
      if (found != code_.derivatives.end()) derivatives.try_emplace(rewritten_.at(node), found->second);
    }
    code_.derivatives = std::move(derivatives);
  }

  LoopCode code_;
  std::vector<Expr> tears_;
  ExprMap<Gradient> gradients_;
  ExprMap<Expr> rewritten_;
};

}  // namespace

std::vector<Line> lines_of(const Assignment& assignment) {
  Rewriter plain = mark_remover();
  const Expr target = assignment.unknown.atom;
  std::vector<Line> lines{{Line::Kind::assign, {plain(assignment.value)}, target, &assignment.equation}};
  lines[0].is_closed_form = assignment.is_closed_form;
  if (!assignment.requirement.is(1))
    lines.push_back({Line::Kind::requirement, {plain(assignment.requirement)}, target});
  return lines;
}

LoopCode lower_loop(const Loop& loop) { return LoopLowering().lower(loop); }

}  // namespace settle
