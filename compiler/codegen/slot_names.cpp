#include "compiler/codegen/slot_names.h"

#include "runtime/support/text.h"

namespace settle {

std::string SlotNames::path_of(Slot slot, std::string_view suggestion) {
  if (slot < std::ssize(model_.variables)) return symbols_.paths[slot];
  const auto [member, is_new] = members_.try_emplace(slot);
  if (is_new) member->second = identifiers_.add(suggestion);
  return concat("w.", member->second);
}

Expr SlotNames::meaning_of(Slot slot) const {
  return slot < std::ssize(model_.variables) ? symbol(slot) : source_.meanings[slot - model_.variables.size()];
}

std::string SlotNames::work_struct() const {
  std::string text =
      "/// The numbers of a case that are neither parameters nor variables. Only tables refer to those in `tabled`.\n"
      "template <class Real>\nstruct Work {\n";
  Identifiers identifiers = identifiers_;
  auto next = static_cast<Slot>(model_.variables.size());
  for (const auto& [slot, name] : members_) {
    if (slot > next) text += concat("Real ", identifiers.add("tabled"), "[", slot - next, "];\n");
    text += concat("Real ", name, ";\n");
    next = slot + 1;
  }
  return text + "};\n\n";
}

}  // namespace settle
