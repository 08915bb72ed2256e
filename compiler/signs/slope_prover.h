#pragma once
#include <map>

#include "compiler/signs/sign.h"
#include "runtime/model/settings.h"
#include "runtime/number/interval.h"

namespace settle::signs {

/// Slopes, and the signs that they have at every smooth steady state within the declared ranges.
class SlopeProver {
 public:
  /// `known` has ranges for any nodes, which leave out the steady states that are not in question.
  SlopeProver(const FlatModel& model, const Settings& settings, ExprMap<Interval> known);

  /// By a variable, a derivative, an input or a parameter; other parameters follow that one. What is not known of a
  /// band's slope becomes a symbol of its own.
  [[nodiscard]] Expr slope(Expr function, Expr atom);
  [[nodiscard]] Signs signs_of(Expr root) { return fact_of(root).signs; }
  [[nodiscard]] Interval values_of(Expr root) { return fact_of(root).range; }
  /// Is it free of the symbols that stand for slopes which are not known?
  [[nodiscard]] bool is_formula(Expr slope) const;
  /// The atoms in `function` and in the values of its parameters.
  [[nodiscard]] std::vector<Expr> atoms_behind(Expr function) const;

 private:
  /// An interval cannot say "above zero", so the signs go with it.
  struct Fact {
    Interval range = Interval::whole();
    Signs signs = either;
  };

  [[nodiscard]] Expr value_of(Expr node) const;
  [[nodiscard]] bool rests_on(Expr function, Expr atom) const;
  Expr unknown_slope(Expr node, Expr cause, Signs signs);
  Expr band_slope(Expr band, Expr atom);
  Fact fact_of(Expr root);
  Interval symbol_range(Expr symbol);
  Interval range_of(Expr node);
  Signs signs_by_rule(Expr node);
  bool surely_varies(Expr function);

  const FlatModel& model_;
  ExprMap<Interval> set_;
  ExprMap<Interval> known_;
  ExprMap<Fact> facts_;
  std::map<std::pair<std::uint32_t, std::uint32_t>, Expr> unknown_slopes_;
};

}  // namespace settle::signs
