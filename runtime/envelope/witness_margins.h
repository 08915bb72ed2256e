#pragma once
#include "runtime/expression/walk.h"
#include "runtime/model/flat_model.h"

namespace settle::witnessing {

/// Says by how much conditions hold, giving them the benefit of the doubt wherever a simulation could be in error.
class MarginMaker {
 public:
  /// Each of `moving` is taken to be in error by a share of its atom in `peaks`. `model` must outlive it.
  MarginMaker(const FlatModel& model, std::vector<Expr> moving, std::vector<Expr> peaks)
      : model_(model), moving_(std::move(moving)), peaks_(std::move(peaks)) {}

  /// `slack` is that share.
  Expr operator()(Expr condition, double slack);

 private:
  /// Both are positive where the truth is in doubt.
  struct Margins {
    Expr holding;
    Expr failing;
  };

  [[nodiscard]] bool is_whole(Expr node) const;
  [[nodiscard]] Margins margins_of(Expr node, const ExprMap<Margins>& known, double slack) const;
  [[nodiscard]] Margins margins_of_relation(Expr relation, double slack) const;

  const FlatModel& model_;
  std::vector<Expr> moving_;
  std::vector<Expr> peaks_;
  ExprSet whole_;
};

}  // namespace settle::witnessing
