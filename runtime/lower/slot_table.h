#pragma once
#include <map>
#include <span>
#include <vector>

#include "runtime/expression/walk.h"
#include "runtime/model/aliases.h"
#include "runtime/program/program.h"

namespace settle {

/// Gives out the slots of a program's frame, and knows which atoms stand for one another.
class SlotTable {
 public:
  /// The symbols with a role up to `last_fixed` keep their values while routines run.
  SlotTable(const FlatModel& model, Role last_fixed);

  [[nodiscard]] int count() const { return static_cast<int>(stands_for_.size()); }
  /// The first of `count` in a row.
  Slot add(int count = 1);
  Slot add_constant(double value);

  /// Any atom's own, or one that is kept for the value of a formula.
  Slot own_slot(Expr node);
  [[nodiscard]] bool has_own_slot(Expr formula) const {
    return formula.id() < slot_by_id_.size() && slot_by_id_[formula.id()] != no_slot;
  }
  /// An atom for a slot that has no other.
  [[nodiscard]] static Expr atom_for(Slot slot) { return symbol(~slot); }
  /// The atom or formula whose own slot it is, if any.
  [[nodiscard]] Expr meaning_of(Slot slot) const;

  [[nodiscard]] bool is_fixed(Slot slot) const { return is_fixed_[slot]; }
  void fix(Slot slot) { is_fixed_[slot] = true; }

  /// From now on these atoms stand for their values, which must be atoms or their negatives, and no others do.
  void use_aliases(std::span<const Alias> aliases);
  /// Where the atom's value is.
  [[nodiscard]] SignedSlot place_of(Expr atom) { return place_of_slot(own_slot(atom)); }
  [[nodiscard]] SignedSlot place_of_slot(Slot slot) const { return stands_for_[slot]; }
  /// A slot for the atom's value. For a negated alias that is its class's mirror, which a statement must fill.
  [[nodiscard]] Slot slot_of(Expr atom);

  std::vector<Slot> constant_slots;
  std::vector<double> constants;

 private:
  int symbol_count_;
  std::vector<SignedSlot> stands_for_;
  std::vector<bool> is_fixed_;
  std::vector<Slot> slot_by_id_;
  std::vector<Expr> meanings_;  // from the first slot that is no symbol's
  std::unordered_map<double, Slot> slot_of_constant_;
  std::unordered_map<Slot, Slot> mirrors_;
  std::vector<Slot> aliases_;
};

}  // namespace settle
