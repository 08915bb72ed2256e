#pragma once
#include <span>
#include <vector>

#include "runtime/lower/slot_table.h"
#include "runtime/lower/statement.h"

namespace settle {

/// Statements with all that they need: their long sums and the mirrors of their negated aliases become statements too.
/// The order may be any in which each slot is written once.
class StatementList {
 public:
  struct Item {
    Statement statement;
    bool is_repeated = false;
    /// If the runtime adds it up, without a formula: where its terms are. A negated alias needs no mirror then.
    std::vector<SignedSlot> terms = {};
    std::vector<Slot> reads = {};
    /// Calls and elementary functions of what is not fixed, which are worth sharing.
    std::vector<Expr> costly_parts = {};
  };

  explicit StatementList(SlotTable& slots) : slots_(slots) {}

  /// Its parts come before it. It `is_repeated` if its line of the model has many instances. A second statement for
  /// the same target is dropped.
  void add(Statement statement, bool is_repeated);
  void clear();

  [[nodiscard]] std::span<const Item> items() const { return items_; }

 private:
  bool find_terms(Expr formula, std::vector<SignedSlot>& terms);
  bool claim(Slot target);
  void add_long_sum(Expr node, int origin);
  void add_mirror(Slot target, Slot source, Expr alias, bool is_repeated);
  Expr unfolded(Expr fold, int origin);
  void survey(Item& item);

  SlotTable& slots_;
  std::vector<Item> items_;
  std::vector<bool> is_claimed_;  // by slot
};

[[nodiscard]] bool is_costly(Op op);

}  // namespace settle
