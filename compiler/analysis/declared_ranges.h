#pragma once
#include "runtime/expression/walk.h"
#include "runtime/model/equation_system.h"
#include "runtime/number/interval.h"

namespace settle {

/// What the declarations alone prove about expressions, whatever is set later. An unknown or a settable parameter can
/// be anything within its min and max; a constant or final parameter follows its value.
class DeclaredRanges {
 public:
  /// The limits of `unknowns` replace the declared ones.
  DeclaredRanges(const FlatModel& model, std::span<const Unknown> unknowns);

  [[nodiscard]] Interval range_of(Expr root);
  [[nodiscard]] bool surely(Expr condition);

 private:
  /// What a node's range follows from. For a symbol, its lower and upper limit.
  [[nodiscard]] std::vector<Expr> sources_of(Expr node) const;
  [[nodiscard]] Interval combine(Expr node, const std::vector<Expr>& sources) const;

  const FlatModel& model_;
  ExprMap<std::pair<Expr, Expr>> limits_;
  ExprMap<Interval> ranges_;
};

}  // namespace settle
