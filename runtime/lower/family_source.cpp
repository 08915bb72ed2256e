#include "runtime/lower/family_source.h"

#include <algorithm>
#include <array>
#include <map>

#include "runtime/expression/differentiate.h"
#include "runtime/expression/graph.h"
#include "runtime/lower/hoisting.h"

namespace settle {
namespace {

/// Formulas that differ only in where their minus signs stand have the same `key`, and give the same bits.
struct SignedForm {
  Expr key;
  bool is_negated = false;
};

class SignedForms {
 public:
  SignedForm of(Expr root) {
    const auto is_leaf = [this](Expr node) {
      return forms_.contains(node) || node.is_constant() || node.op() < Op::add || node.op() > Op::negate;
    };
    for (const Expr node : post_order({&root, 1}, is_leaf)) {
      if (!forms_.contains(node)) forms_.emplace(node, is_leaf(node) ? SignedForm{node} : combined(node));
    }
    return forms_.at(root);
  }

 private:
  [[nodiscard]] SignedForm combined(Expr node) const {
    const Op op = node.op();
    SignedForm a = forms_.at(node[0]);
    if (op == Op::negate) return {a.key, !a.is_negated};
    SignedForm b = forms_.at(node[1]);
    b.is_negated = b.is_negated != (op == Op::subtract);
    if (op != Op::divide && b.key.id() < a.key.id()) std::swap(a, b);
    const bool signs_differ = a.is_negated != b.is_negated;
    const bool is_sum = op == Op::add || op == Op::subtract;
    const Op plain = !is_sum ? op : signs_differ ? Op::subtract : Op::add;
    return {Graph::current().intern(plain, std::array{a.key, b.key}, 0, 0), is_sum ? a.is_negated : signs_differ};
  }

  ExprMap<SignedForm> forms_;
};

class SourceMaker {
 public:
  SourceMaker(const Shape& shape, const Shapes& shapes)
      : shape_(shape), source_{.form = shape.form, .instance_count = shape.instance_count()} {
    for (std::size_t k = 0; k < shape.arguments.size(); ++k) {
      const Shape::Argument& argument = shape.arguments[k];
      const Expr atom = symbol(static_cast<int>(k));
      source_.arguments.push_back({.example = argument.example, .is_fixed = argument.is_fixed});
      if (argument.has_slopes && !argument.is_written) gradients_[atom] = {{static_cast<int>(k), 1.0}};
      bool is_literal = shape.instances[k] < 0;
      for (std::size_t at = k; is_literal && at < shape.instances.size(); at += shape.arguments.size()) {
        is_literal = shape.instances[at] == shape.instances[k];
      }
      if (is_literal) literals_.emplace(atom, shapes.literal(shape.instances[k]));
    }
  }

  FamilySource make() && {
    Rewriter with_literals = substitution(literals_);
    for (const Shape::Line& line : shape_.lines) {
      const auto statement = static_cast<int>(source_.statements.size());
      source_.statements.push_back(line.example);
      const Expr formula = with_literals(line.formula);
      source_.values.push_back({formula, line.target, statement});
      if (line.size >= 0) source_.values.push_back({size_of(formula), line.size, statement});
      source_.has_switch = source_.has_switch || (shape_.form == Form::plan && switches(formula));
      differentiate(formula, line.target, statement);
    }
    if (shape_.form == Form::plan) optimize_for_a_plan(source_);
    return std::move(source_);
  }

 private:
  using Gradient = std::map<int, Expr>;

  [[nodiscard]] bool varies(Expr formula) const {
    return std::ranges::any_of(atoms_in(formula), [this](Expr atom) { return gradients_.contains(atom); });
  }

  /// What is out of sight, in a call or a loop, may switch too.
  [[nodiscard]] bool switches(Expr formula) const {
    const auto is_kink = [this](Expr node) { return node.op() == Op::abs && varies(node); };
    const auto is_switch = [&](Expr node) {
      const Op op = node.op();
      if (op == Op::loop_result || (op >= Op::sign && op <= Op::equal)) return varies(node);
      // q*abs(q) has no flat side.
      return std::ranges::any_of(node.arguments(), is_kink) &&
             !(op == Op::multiply && varies(node[0]) && varies(node[1]));
    };
    return is_kink(formula) || std::ranges::any_of(post_order({&formula, 1}), is_switch);
  }

  void add_terms(Expr formula, std::vector<Expr>& terms) const {
    constexpr std::size_t most_terms = 24;
    const Op op = formula.op();
    if ((op == Op::add || op == Op::subtract || op == Op::negate) && terms.size() < most_terms && varies(formula)) {
      for (const Expr term : formula.arguments()) add_terms(term, terms);
    } else {
      terms.push_back(formula);
    }
  }

  /// Convergence is judged against the size of the terms, so c*(a - b) = 0 must not count as one.
  [[nodiscard]] Expr size_of(Expr residual) const {
    std::vector<Expr> terms;
    add_terms(residual, terms);
    const Expr first = terms[0];
    if (terms.size() == 1 && first.op() == Op::divide) return size_of(first[0]) / abs(first[1]);
    if (terms.size() == 1 && first.op() == Op::multiply) {
      return varies(first[1]) ? abs(first[0]) * size_of(first[1]) : size_of(first[0]) * abs(first[1]);
    }
    Expr size = 0.0;
    for (const Expr term : terms) size = size + abs(term);
    return size;
  }

  /// By the chain rule along the lines before it.
  void differentiate(Expr formula, int target, int statement) {
    std::vector<Expr> inputs = atoms_in(formula);
    std::erase_if(inputs, [this](Expr atom) { return !gradients_.contains(atom); });
    if (inputs.empty()) return;
    Gradient gradient;
    for (const Partial& partial : jacobian({&formula, 1}, inputs, SlopeForm::cheap)) {
      for (const auto& [by, slope] : gradients_.at(inputs[partial.column])) {
        Expr& total = gradient.try_emplace(by, 0.0).first->second;
        total = total + partial.slope * slope;
      }
    }
    std::erase_if(gradient, [](const auto& entry) { return entry.second.is(0); });
    for (const auto& [by, slope] : gradient) {
      source_.named_slopes.push_back({slope, target, by});
      if (shape_.arguments[target].has_slopes) add_slope({target, by}, slope, statement);
    }
    gradients_[symbol(target)] = std::move(gradient);
  }

  void add_slope(FamilySlope slope, Expr formula, int statement) {
    if (formula.is_constant()) {
      slope.factor = formula.value();
    } else {
      const SignedForm form = forms_.of(formula);
      const Expr size = formula.op() == Op::negate ? formula[0] : formula;
      const auto [known, is_new] = results_.try_emplace(form.key, static_cast<int>(results_.size()));
      slope.result = known->second;
      if (is_new) source_.slopes.push_back({size, slope.result, statement});
      slope.factor = form.is_negated == forms_.of(source_.slopes[slope.result].formula).is_negated ? 1 : -1;
    }
    source_.derivatives.push_back(slope);
  }

  const Shape& shape_;
  FamilySource source_;
  ExprMap<Expr> literals_;
  ExprMap<Gradient> gradients_;
  SignedForms forms_;
  ExprMap<int> results_;
};

}  // namespace

FamilySource source_of(const Shape& shape, const Shapes& shapes) { return SourceMaker(shape, shapes).make(); }

}  // namespace settle
