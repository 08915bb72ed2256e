#include "runtime/kernel/engine.h"

#include <algorithm>
#include <memory>

namespace settle {

double* aligned_doubles(std::vector<double>& storage, std::size_t count) {
  constexpr std::size_t alignment = 64;
  storage.assign(count + alignment / sizeof(double), 0.0);
  void* first = storage.data();
  std::size_t room = storage.size() * sizeof(double);
  return static_cast<double*>(std::align(alignment, count * sizeof(double), first, room));
}

void LoopRun::make_room_for(int entry_count) {
  std::vector<double> larger;
  double* const moved = aligned_doubles(larger, static_cast<std::size_t>(entry_count) * width);
  if (entries != nullptr) std::copy_n(entries, loop->pattern.size() * width, moved);
  entries = moved;
  entry_storage = std::move(larger);
}

void LoopRun::choose_pivots() {
  const std::size_t size = loop->tear_slots.size();
  const double* const weight = tear_memory + static_cast<std::size_t>(TearSlot::weight) * size * width;
  std::vector<double> scaled;
  scaled.reserve(loop->pattern.size());
  for (const Pattern::Entry& place : loop->pattern) {
    scaled.push_back(entries[scaled.size() * width] / weight[place.column * width]);
  }
  lu = plan_fixed_lu(static_cast<int>(size), loop->pattern, scaled, width);
  has_pivots = true;
  make_room_for(lu.entry_count);
}

}  // namespace settle
