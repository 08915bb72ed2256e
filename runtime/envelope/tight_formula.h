#pragma once
#include "runtime/envelope/box_formulas.h"
#include "runtime/envelope/loop_slopes.h"

namespace settle {

/// Bounds a formula over boxes, with each column in which it is monotone at its worst end. Plain intervals take the
/// two m of m*T_in - m*T for independent, and components write most balances that way.
class TightFormula {
 public:
  /// `symbol(k)` stands for column k. With `loops`, which must outlive it, each box must hold its branch of them.
  TightFormula(Expr formula, std::size_t column_count, LoopSlopes* loops);
  /// The same from `circuit_of`. It builds no expression, so any thread may call it.
  TightFormula(Circuit circuit, LoopSlopes* loops);
  [[nodiscard]] static Circuit circuit_of(Expr formula, std::size_t column_count) {
    return Circuit({.columns = std::vector<Column>(column_count), .residuals = {formula}});
  }
  TightFormula(const TightFormula&) = delete;
  TightFormula& operator=(const TightFormula&) = delete;

  /// At least `sign` times its value, wherever in the box it has one; minus infinity if that is nowhere.
  /// The column `thin` is not worth a closer look. Those in which it is not monotone are halved `cuts` times in all.
  [[nodiscard]] double most(double sign, const Box& box, int thin, int cuts = 0);

  /// If not, plain intervals are as good.
  [[nodiscard]] bool has_wide_repeat(const Box& box, int thin) const;

  /// About its slope by the column `thin`, where the last `most` took any slopes; else the whole line.
  [[nodiscard]] Interval thin_slope() const { return thin_slope_; }

  /// The operations since this was last asked.
  [[nodiscard]] double take_work();

 private:
  struct Part {
    Box box;
    double bound;
    int worst_column = -1;  ///< for which the bound pays most
  };

  [[nodiscard]] double plain_most(double sign, Box& box);
  [[nodiscard]] bool find_slopes(const Box& box);
  void tighten(double sign, int thin, Part& part);

  LoopSlopes* loops_;
  Circuit circuit_;
  inequalities::BoxFormulas formula_;
  std::vector<Interval> slopes_;  ///< by each slot
  std::vector<int> repeated_;     ///< the columns that occur more than once
  Part first_;
  Interval thin_slope_;
  double work_ = 0;
};

}  // namespace settle
