#include "runtime/kernel/engine.h"

#include <algorithm>
#include <memory>
#include <numeric>

namespace settle {

Numbers::Numbers(std::size_t count, int width) {
  constexpr std::size_t alignment = 64;
  storage_.resize(count * width + (width == 1 ? 0 : alignment / sizeof(double)));
  void* first = storage_.data();
  std::size_t room = storage_.size() * sizeof(double);
  first_ = static_cast<double*>(width == 1 ? first : std::align(alignment, 0, first, room));
}

LoopRun::LoopRun(const Program& program, const PlanLoop& own, int lanes)
    : loop(&own),
      width(lanes),
      tear_slots(slots_of(own.tears)),
      tear_memory(own.tears.size() * static_cast<std::size_t>(TearSlot::count), lanes) {
  std::vector<Slot> residuals(own.tears.size());
  std::iota(residuals.begin(), residuals.end(), own.residuals);
  chain = chain_through(program, program.routines[own.routine], tear_slots, residuals);
  chain_work = Numbers(chain.work_size, width);
  for (std::size_t k = 0; k < chain.constants.size(); ++k) {
    std::fill_n(chain_work.as() + static_cast<std::size_t>(chain.constant_places[k]) * width, width,
                chain.constants[k]);
  }
  entries = Numbers(chain.pattern.entries.size(), width);
  unfactored = Numbers(chain.pattern.entries.size(), width);
}

void LoopRun::choose_pivots() {
  const std::vector<Pattern::Entry>& pattern = chain.pattern.entries;
  const double* const weight =
      tear_memory.as() + static_cast<std::size_t>(TearSlot::weight) * tear_slots.size() * width;
  std::vector<double> scaled(pattern.size());
  for (std::size_t k = 0; k < pattern.size(); ++k) {
    scaled[k] = entries.as()[k * width] / weight[static_cast<std::size_t>(pattern[k].column) * width];
  }
  lu = plan_fixed_lu(chain.pattern.size, pattern, scaled, width);
  has_pivots = true;
  Numbers larger(lu.entry_count, width);
  std::copy_n(entries.as(), pattern.size() * width, larger.as());
  entries = std::move(larger);
}

}  // namespace settle
