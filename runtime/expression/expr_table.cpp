#include "runtime/expression/expr_table.h"

#include <algorithm>

namespace settle {

std::uint32_t& PageDirectory::after_growing(std::uint32_t key) {
  // Clearing so many words costs about as much as hashing one page.
  constexpr std::uint32_t most_words_per_page = 64;
  if (!by_key_.empty()) {
    by_key_.resize(key + 1);
    return by_key_[key];
  }
  const std::span<const Slot> old(slots(), capacity());
  const std::vector<Slot> keeps_old = std::exchange(many_, {});
  const std::uint32_t highest = std::max(key, std::ranges::max(old, {}, &Slot::key).key);
  if (highest / most_words_per_page <= used_) {
    by_key_.resize(highest + 1);
    for (const Slot& slot : old) by_key_[slot.key] = slot.word;
    return by_key_[key];
  }
  ++bits_;
  many_.resize(capacity());
  for (const Slot& slot : old) {
    if (slot.key != 0) many_[position_of(slot.key)] = slot;
  }
  return hashed(key);
}

}  // namespace settle
