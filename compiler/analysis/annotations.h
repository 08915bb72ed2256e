#pragma once
#include <vector>

#include "compiler/analysis/solve_plan.h"
#include "runtime/expression/walk.h"

namespace settle {

/// The modeller's `__Settle` annotations. One on an alias counts for the unknown that remains of its class.
class Annotations {
 public:
  /// Throws InputError if an unknown and its alias disagree about tearing.
  Annotations(const FlatModel& model, const SortedSystem& sorted);

  [[nodiscard]] Tearing tearing_of(Expr atom) const;

  /// Whether it says `tear = true` or names a method.
  [[nodiscard]] bool steers_search(Expr atom) const;

  /// The method that the tears of `loop` ask for, or else the unknowns that it assigns. Throws InputError if they
  /// disagree, or if the method cannot search for so many tears.
  [[nodiscard]] LoopMethod method_of(const Loop& loop) const;

  /// Throws InputError if a declaration says `tear = true` and `steps` search for none of its variables.
  void check_obeyed(std::span<const Step> steps) const;

  /// For an unknown that says `tear = false`, and that nothing but a search can find.
  [[nodiscard]] InputError cannot_avoid_tearing(Expr atom) const;

 private:
  struct Wish {
    Expr atom;       ///< the annotated one
    Expr remaining;  ///< what stands for it in the equations
  };

  void add(const Wish& wish);
  [[nodiscard]] const Declaration& declaration_of(Expr atom) const;
  [[nodiscard]] InputError conflict(Expr atom, Expr other, std::string_view problem) const;
  [[nodiscard]] Expr method_chooser_among(const std::vector<Expr>& atoms) const;

  const FlatModel& model_;
  std::vector<Wish> wanted_tears_;
  ExprMap<Expr> tearing_chooser_;
  ExprMap<Expr> method_chooser_;
};

}  // namespace settle
