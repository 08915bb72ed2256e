#include "runtime/linear/fixed_lu.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <tuple>

#include "runtime/linear/sparse_lu.h"

namespace settle {
namespace {

/// The typical values, with the largest of each row at 1. An entry that is zero or not finite may be anything in
/// another case, so it gets a faint value that is unlikely to cancel.
std::vector<double> generic_values(int size, std::span<const Pattern::Entry> pattern, std::span<const double> values) {
  constexpr double faint = 1e-30;
  constexpr std::uint32_t golden_ratio_hash = 2654435769U;
  std::vector<double> largest(size, 0);
  for (std::size_t k = 0; k < pattern.size(); ++k) {
    if (std::isfinite(values[k])) largest[pattern[k].row] = std::max(largest[pattern[k].row], std::abs(values[k]));
  }
  std::vector<double> generic(pattern.size());
  for (std::size_t k = 0; k < pattern.size(); ++k) {
    const double share = values[k] / largest[pattern[k].row];
    const auto hash = static_cast<std::uint32_t>((k + 1) * (k + 1) * golden_ratio_hash);
    generic[k] = std::isnormal(share) ? share : faint * (1 + 0x1p-32 * hash);
  }
  return generic;
}

std::pair<LuStructure, std::optional<Supernodes>> eliminate_typical(int size, std::span<const Pattern::Entry> pattern,
                                                                    std::span<const double> values) {
  const std::vector<double> generic = generic_values(size, pattern, values);
  std::vector<double> row_scales(size);
  if (!equilibrate_rows(pattern, generic, {}, row_scales)) std::ranges::fill(row_scales, 1.0);  // an empty row
  SparseLu lu(size, pattern, /*accepts_singular=*/true);
  std::ignore = lu.factor(generic, row_scales);
  return {std::move(lu.structure()), std::move(lu.supernodes())};
}

}  // namespace

FixedLu plan_fixed_lu(int size, std::span<const Pattern::Entry> pattern, std::span<const double> values,
                      int doubles_in_a_number) {
  auto [structure, supernodes] = eliminate_typical(size, pattern, values);
  if (supernodes) {
    const auto entry_count = static_cast<int>(supernodes->number_count);
    return {.entry_count = entry_count, .has_supernodes = true, .supernodes = std::move(*supernodes)};
  }
  StepLists lists = list_steps(structure, pattern, doubles_in_a_number);
  const int entry_count = lists.entry_count;
  return {.entry_count = entry_count, .lists = std::move(lists)};
}

}  // namespace settle
