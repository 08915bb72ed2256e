#include "runtime/sensitivity/linearization.h"

#include <algorithm>
#include <numeric>

#include "runtime/expression/formulas.h"
#include "runtime/model/blocks.h"
#include "runtime/sensitivity/kinks.h"
#include "runtime/sensitivity/tape_errors.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr std::size_t most_obstacles = 5;

std::vector<double> outputs_in(const Tape& tape, std::span<const double> slots, std::size_t first) {
  std::vector<double> values;
  for (const int slot : tape.outputs().subspan(first)) values.push_back(slots[slot]);
  return values;
}

}  // namespace

Linearization::Linearization(const FlatModel& model, const EquationSystem& system, std::span<const Expr> drivers,
                             const Point& point)
    : model_(model), system_(system), column_count_(system.unknowns.size() + drivers.size()) {
  EquationSystem widened = system;
  for (const Expr driver : drivers) widened.unknowns.push_back({driver});
  incidence_ = incidence_of(widened);
  std::vector<Expr> columns;
  std::vector<bool> is_real;
  for (const Unknown& unknown : widened.unknowns) {
    columns.push_back(unknown.atom);
    is_real.push_back(!unknown.discrete);
  }
  std::vector<Expr> outputs;
  outputs.reserve(system.equations.size());
  for (const Equation& equation : system.equations) outputs.push_back(equation.residual());
  std::vector<Pattern::Entry> entries;
  for (const Partial& partial : jacobian(outputs, columns)) {
    outputs.push_back(partial.slope);
    entries.push_back({partial.row, partial.column});
  }
  triangle_.emplace(std::move(entries), system.equations.size(), column_count_);

  const Tape tape(columns, outputs);
  std::vector<double> slots = tape.make_slots<double>();
  tape.load(point, slots);
  read_values(point, columns, slots);
  tape.run(slots);
  examine(tape, is_real, slots);
}

void Linearization::lay_out_parts(std::span<const double> values) {
  const Incidence incidence = incidence_of(system_);
  const Matching matching = match_equations(model_, system_, incidence);
  part_of_row_.resize(incidence.size());
  for (std::vector<int>& rows : blocks_in_solving_order(incidence, matching)) {
    BlockTriangle::Part& block = triangle_->parts.emplace_back(BlockTriangle::Part{std::move(rows), {}});
    std::vector<double> scales;
    for (const int row : block.rows) {
      part_of_row_[row] = static_cast<int>(parts_.size());
      block.columns.push_back(matching.column_of_row[row]);
      const double value = values[block.columns.back()];
      scales.push_back(std::isnormal(value) ? std::abs(value) : 1);
    }
    auto [pattern, numbers] = triangle_->square_of(block);
    Part& part = parts_.emplace_back(Part{std::move(pattern)});
    std::vector<double> entries;
    for (const int k : numbers) {
      entries.push_back(slopes_[k]);
      if (!std::isfinite(slopes_[k])) mark(triangle_->entries[k].row, Flaw::steep);
    }
    if (part.flaw == Flaw::none && part.lu.emplace(part.pattern).factor(entries, scales)) {
      block.invert = [&part](std::span<double> b) { part.lu->solve(b); };
    }
  }
}

void Linearization::examine(const Tape& tape, const std::vector<bool>& is_real, const std::vector<double>& slots) {
  const std::size_t size = system_.equations.size();
  slopes_ = outputs_in(tape, slots, size);
  lay_out_parts(slots);
  const std::vector<double> noise =
      outputs_in(tape, rounding_errors_of(tape, slots, std::vector(column_count_, 0.0)), 0);
  const std::vector<double> shifts = triangle_->rounding_shifts(noise, slopes_, [&](std::span<const double> first) {
    std::vector<double> nearby = slots;
    for (std::size_t k = 0; k < size; ++k) nearby[k] += first[k];
    tape.run(nearby);
    return outputs_in(tape, nearby, size);
  });
  for (std::size_t k = 0; k < parts_.size(); ++k) {
    const BlockTriangle::Part& block = triangle_->parts[k];
    if (!block.invert && parts_[k].flaw == Flaw::none) mark(block.rows.front(), Flaw::singular);
  }
  if (column_count_ == size) return;

  const std::vector<double> errors = rounding_errors_of(tape, slots, shifts);
  for (const std::size_t output : outputs_on_a_kink(tape, is_real, slots, errors)) {
    mark(output < size ? static_cast<int>(output) : triangle_->entries[output - size].row, Flaw::kink);
  }
  for (std::size_t k = 0; k < slopes_.size(); ++k) {
    if (std::abs(slopes_[k]) <= errors[tape.outputs()[size + k]]) slopes_[k] = 0;
  }
}

void Linearization::mark(int row, Flaw flaw) {
  Part& part = parts_[part_of_row_[row]];
  part.is_singular = part.is_singular || flaw == Flaw::singular;
  if (flaw <= part.flaw) return;
  part.flaw = flaw;
  part.flawed_row = row;
}

std::vector<double> Linearization::response_to(std::size_t driver) {
  const std::size_t size = system_.unknowns.size();
  std::vector<double> changes(column_count_);
  std::vector<bool> is_reached(column_count_);
  changes[size + driver] = 1;
  is_reached[size + driver] = true;
  const auto reaches = [&](int row) {
    return std::ranges::any_of(incidence_[row], [&](int column) { return is_reached[column]; });
  };

  for (std::size_t k = 0; k < parts_.size(); ++k) {
    const BlockTriangle::Part& block = triangle_->parts[k];
    if (std::ranges::none_of(block.rows, reaches)) continue;
    const bool has_derivative = parts_[k].flaw == Flaw::none && !meets_steep_slope(k, is_reached);
    parts_[k].was_met = parts_[k].was_met || !has_derivative;
    if (has_derivative) triangle_->solve(block, slopes_, std::vector(block.rows.size(), 0.0), changes);
    for (const int column : block.columns) {
      if (!has_derivative || !std::isfinite(changes[column])) changes[column] = std::nan("");
      is_reached[column] = true;
    }
  }
  changes.resize(size);
  return changes;
}

bool Linearization::meets_steep_slope(std::size_t part, const std::vector<bool>& is_reached) {
  for (const int row : triangle_->parts[part].rows) {
    for (int k = triangle_->row_starts[row]; k < triangle_->row_starts[row + 1]; ++k) {
      if (std::isfinite(slopes_[k]) || !is_reached[triangle_->entries[k].column]) continue;
      parts_[part].flawed_row = row;
      return true;
    }
  }
  return false;
}

std::vector<Note> Linearization::obstacles() const {
  std::vector<Note> notes;
  for (const Part& part : parts_) {
    if (!part.was_met || notes.size() == most_obstacles) continue;
    const Origin& origin = model_.origins[system_.equations[part.flawed_row].origin];
    const std::string_view remark = part.flaw == Flaw::kink       ? " is on a kink or a jump"
                                    : part.flaw == Flaw::singular ? " has a singular Jacobian here"
                                                                  : " has no finite slope here";
    notes.push_back({origin.place, concat(origin.text, remark)});
  }
  return notes;
}

bool Linearization::is_singular(std::span<const Expr> atoms) const {
  const ExprSet wanted(atoms.begin(), atoms.end());
  const auto is_wanted = [&](int column) { return wanted.contains(system_.unknowns[column].atom); };
  for (std::size_t k = 0; k < parts_.size(); ++k) {
    if (parts_[k].is_singular && std::ranges::any_of(triangle_->parts[k].columns, is_wanted)) return true;
  }
  return false;
}

}  // namespace settle
