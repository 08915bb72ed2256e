#include "runtime/lower/slot_table.h"

namespace settle {

SlotTable::SlotTable(const FlatModel& model, Role last_fixed)
    : symbol_count_(static_cast<int>(model.variables.size())) {
  for (const Variable& variable : model.variables) {
    stands_for_.push_back(count());
    is_fixed_.push_back(model.declaration_of(variable).role <= last_fixed);
  }
}

Slot SlotTable::add(int count) {
  const Slot first = this->count();
  for (Slot slot = first; slot < first + count; ++slot) stands_for_.push_back(slot);
  is_fixed_.resize(stands_for_.size());
  meanings_.resize(stands_for_.size() - symbol_count_);
  return first;
}

Slot SlotTable::add_constant(double value) {
  const auto [entry, is_new] = slot_of_constant_.try_emplace(value, count());
  if (is_new) {
    constant_slots.push_back(add());
    constants.push_back(value);
    fix(entry->second);
  }
  return entry->second;
}

Slot SlotTable::own_slot(Expr node) {
  if (node.op() == Op::symbol && node.index() < symbol_count_) return node.index() < 0 ? ~node.index() : node.index();
  if (node.id() >= slot_by_id_.size()) slot_by_id_.resize(node.id() + 1, no_slot);
  if (slot_by_id_[node.id()] == no_slot) {
    slot_by_id_[node.id()] = add();
    meanings_.back() = node;
  }
  return slot_by_id_[node.id()];
}

Expr SlotTable::meaning_of(Slot slot) const {
  return slot < symbol_count_ ? symbol(slot) : meanings_[slot - symbol_count_];
}

void SlotTable::use_aliases(std::span<const Alias> aliases) {
  for (const Slot slot : std::exchange(aliases_, {})) stands_for_[slot] = slot;
  mirrors_.clear();
  for (const Alias& alias : aliases) {
    const bool is_negated = alias.value.op() == Op::negate;
    const Slot original = own_slot(is_negated ? alias.value[0] : alias.value);
    const Slot own = own_slot(alias.unknown.atom);
    stands_for_[own] = is_negated ? ~original : original;
    if (is_negated) mirrors_.emplace(original, own);
    aliases_.push_back(own);
  }
}

Slot SlotTable::slot_of(Expr atom) {
  const SignedSlot place = place_of(atom);
  return place < 0 ? mirrors_.at(~place) : place;
}

}  // namespace settle
