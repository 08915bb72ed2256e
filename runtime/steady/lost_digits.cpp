#include "runtime/steady/lost_digits.h"

#include <deque>
#include <numeric>

#include "runtime/steady/block_triangle.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// Gives each part of a triangle its inverse, where it has one.
class PartFactors {
 public:
  PartFactors(BlockTriangle& triangle, std::span<const double> slopes, std::span<const double> values)
      : triangle_(triangle), slopes_(slopes), values_(values) {}

  void add(const SystemBlock& own, Block* solved) {
    BlockTriangle::Part& part = triangle_.parts.emplace_back();
    part.rows.resize(own.count);
    std::iota(part.rows.begin(), part.rows.end(), own.first);
    part.columns = part.rows;
    // Factoring a large block once more would take as long as judging it did.
    constexpr int least_size_to_reuse = 200;
    if (own.count >= least_size_to_reuse && solved != nullptr && solved->equations().has_factors() &&
        std::ssize(solved->best()) == own.count) {
      part.invert = [solved](std::span<double> b) { solved->equations().solve(b); };
      return;
    }
    auto [pattern, numbers] = triangle_.square_of(part);
    if (own.count > 1) return factor(part, std::move(pattern), numbers);
    const double slope = numbers.empty() ? 0 : slopes_[numbers[0]];
    if (std::isnormal(slope)) part.invert = [slope](std::span<double> b) { b[0] /= slope; };
  }

 private:
  void factor(BlockTriangle::Part& part, Pattern pattern, std::span<const int> numbers) {
    std::vector<double> entries;
    for (const int k : numbers) entries.push_back(slopes_[k]);
    std::vector<double> scales;
    scales.reserve(part.columns.size());
    for (const int k : part.columns) scales.push_back(std::isnormal(values_[k]) ? std::abs(values_[k]) : 1);
    Lu& lu = factors_.emplace_back(patterns_.emplace_back(std::move(pattern)));
    if (lu.factor(entries, scales)) part.invert = [&lu](std::span<double> b) { lu.solve(b); };
  }

  BlockTriangle& triangle_;
  std::span<const double> slopes_;
  std::span<const double> values_;
  std::deque<Pattern> patterns_;
  std::deque<Lu> factors_;
};

std::vector<double> uncertainties_of(SolveContext& context, const BlockSequence& blocks,
                                     std::span<const double> values) {
  const System& system = context.system;
  Residuals whole(context.frame, system.equations, slots_of(system.unknowns));
  std::vector<double> noise(values.size());
  std::vector<double> slopes(whole.pattern().entries.size());
  whole.slopes(slopes);
  {
    std::vector<Rounded> rounded(values.size());
    whole.follow_rounding(rounded);
    std::ranges::transform(rounded, noise.begin(), &Rounded::error);
  }

  BlockTriangle triangle(whole.pattern().entries, values.size(), values.size());
  PartFactors factors(triangle, slopes, values);
  for (std::size_t k = 0; k < system.blocks.size(); ++k) factors.add(system.blocks[k], blocks.solved_block(k));
  std::vector<double> shifts = triangle.rounding_shifts(noise, slopes, [&](std::span<const double> first_shifts) {
    std::vector<double> nearby(values.size());
    std::ranges::transform(values, first_shifts, nearby.begin(), std::plus());
    std::vector<double> nearby_slopes(std::max(slopes.size(), values.size()));
    whole.evaluate(nearby, nearby_slopes);
    whole.slopes(nearby_slopes);
    return nearby_slopes;
  });
  context.frame.write(whole.unknowns(), values);
  // The margin keeps this second estimate from overturning a close verdict on a block's own errors.
  for (double& shift : shifts) shift = std::abs(shift) / Problem::noise_margin;
  return shifts;
}

}  // namespace

std::optional<Diagnostic> follow_rounding_errors(SolveContext& context, const BlockSequence& blocks) {
  const std::vector<UnknownSlots>& unknowns = context.system.unknowns;
  std::vector<double> values(unknowns.size());
  context.frame.read(slots_of(unknowns), values);
  const std::vector<double> uncertainties = uncertainties_of(context, blocks, values);
  std::vector<Domain> domains(unknowns.size());
  std::ranges::transform(unknowns, domains.begin(), [&](const UnknownSlots& each) { return context.domain(each); });
  const std::vector<int> culprits = imprecise_values(domains, values, uncertainties);
  if (culprits.empty()) return std::nullopt;

  const FlatModel& model = context.model;
  std::vector<std::string> names;
  names.reserve(culprits.size());
  for (const int k : culprits) names.push_back(concat('\'', name_of(model, unknowns[k]), '\''));
  return Diagnostic{.place = model.declaration_of(model.variables[unknowns[culprits.front()].symbol]).place,
                    .message = concat("rounding errors leave too few correct digits in ", list_in_words(names)),
                    .help =
                        "errors grow from one equation to the next; give a recurrence a condition at its far end, "
                        "and avoid subtracting nearly equal terms"};
}

}  // namespace settle
