#include "runtime/steady/linearization.h"

#include <numeric>

#include "runtime/model/blocks.h"
#include "runtime/steady/kinks.h"
#include "runtime/steady/rounding_error.h"
#include "runtime/steady/scatter.h"
#include "runtime/steady/subsystem.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr std::size_t most_obstacles = 5;

std::vector<double> outputs_in(const Tape& tape, std::span<const double> slots, std::size_t first) {
  std::vector<double> values;
  for (const int slot : tape.outputs().subspan(first)) values.push_back(slots[slot]);
  return values;
}

/// The rounding errors of all slots. Each input has that of its own last digit, and `input_errors`.
std::vector<double> errors_of(const Tape& tape, std::span<const double> slots, std::span<const double> input_errors) {
  std::vector<double> errors(slots.size());
  for (std::size_t k = 0; k < input_errors.size(); ++k) {
    errors[k] = unit_roundoff * std::abs(slots[k]) + std::abs(input_errors[k]);
  }
  bound_rounding_errors(tape.instructions(), slots, errors);
  return errors;
}

double length_of(std::span<const double> vector) {
  return std::accumulate(vector.begin(), vector.end(), 0.0, [](double sum, double x) { return sum + std::abs(x); });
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
  partials_ = jacobian(outputs, columns);
  row_starts_.resize(outputs.size() + 1);
  for (const Partial& partial : partials_) {
    outputs.push_back(partial.slope);
    ++row_starts_[partial.row + 1];
  }
  std::partial_sum(row_starts_.begin(), row_starts_.end(), row_starts_.begin());
  lay_out_parts();

  const Tape tape(columns, outputs);
  std::vector<double> slots = tape.make_slots<double>();
  tape.load(point, slots);
  read_values(point, columns, slots);
  tape.run(slots);
  examine(tape, is_real, slots);
}

void Linearization::lay_out_parts() {
  const Incidence incidence = incidence_of(system_);
  const Matching matching = match_equations(model_, system_, incidence);
  unknown_of_row_ = matching.column_of_row;
  part_of_row_.resize(incidence.size());
  std::vector<int> place(column_count_, unmatched);
  for (std::vector<int>& rows : blocks_in_solving_order(incidence, matching)) {
    Part& part = parts_.emplace_back(Part{std::move(rows)});
    for (const int row : part.rows) place[unknown_of_row_[row]] = part.pattern.size++;
    for (const int row : part.rows) {
      part_of_row_[row] = static_cast<int>(parts_.size()) - 1;
      for (int k = row_starts_[row]; k < row_starts_[row + 1]; ++k) {
        if (place[partials_[k].column] == unmatched) continue;
        part.pattern.entries.push_back({place[unknown_of_row_[row]], place[partials_[k].column]});
        part.slopes.push_back(k);
      }
    }
    for (const int row : part.rows) place[unknown_of_row_[row]] = unmatched;
  }
}

/// The point is known only to within rounding, so the slopes are compared with those at another that is as good.
void Linearization::examine(const Tape& tape, const std::vector<bool>& is_real, const std::vector<double>& slots) {
  const std::size_t size = system_.equations.size();
  slopes_ = outputs_in(tape, slots, size);
  factor(slots);
  const std::vector<double> noise = outputs_in(tape, errors_of(tape, slots, std::vector(column_count_, 0.0)), 0);
  std::vector<double> shifts = drift(noise, slopes_);
  std::vector<double> nearby = slots;
  for (std::size_t k = 0; k < size; ++k) nearby[k] += shifts[k];
  tape.run(nearby);
  std::vector<double> nearby_slopes = outputs_in(tape, nearby, size);
  for (Part& part : parts_) {
    if (part.flaw == Flaw::none && !is_firm(part, nearby_slopes)) mark(part.rows.front(), Flaw::singular);
  }

  // A slope that is steep only right here, as that of sqrt near zero, does not carry an error far.
  for (std::size_t k = 0; k < slopes_.size(); ++k) {
    if (std::abs(nearby_slopes[k]) > std::abs(slopes_[k])) nearby_slopes[k] = slopes_[k];
  }
  shifts = drift(noise, nearby_slopes);
  for (std::size_t k = 0; k < size; ++k) uncertainties_.push_back(std::abs(shifts[k]));

  if (column_count_ == size) return;
  const std::vector<double> errors = errors_of(tape, slots, shifts);
  for (const std::size_t output : outputs_on_a_kink(tape, is_real, slots, errors)) {
    mark(output < size ? static_cast<int>(output) : partials_[output - size].row, Flaw::kink);
  }
  for (std::size_t k = 0; k < slopes_.size(); ++k) {
    if (std::abs(slopes_[k]) <= errors[tape.outputs()[size + k]]) slopes_[k] = 0;
  }
}

void Linearization::factor(std::span<const double> values) {
  for (Part& part : parts_) {
    std::vector<double> entries;
    for (const int k : part.slopes) {
      entries.push_back(slopes_[k]);
      if (!std::isfinite(slopes_[k])) mark(partials_[k].row, Flaw::steep);
    }
    std::vector<double> scales;
    for (const int row : part.rows) {
      const double value = values[unknown_of_row_[row]];
      scales.push_back(std::isnormal(value) ? std::abs(value) : 1);
    }
    if (part.flaw != Flaw::none) continue;
    if (!part.lu.emplace(part.pattern).factor(entries, scales)) mark(part.rows.front(), Flaw::singular);
  }
}

void Linearization::mark(int row, Flaw flaw) {
  Part& part = parts_[part_of_row_[row]];
  part.is_singular = part.is_singular || flaw == Flaw::singular;
  if (flaw <= part.flaw) return;
  part.flaw = flaw;
  part.flawed_row = row;
}

/// What residuals of the size of `noise` do to the unknowns. Signs are kept, since errors along a chain often cancel.
std::vector<double> Linearization::drift(std::span<const double> noise, std::span<const double> slopes) const {
  std::vector<double> shifts(column_count_);
  Scatter scatter;
  for (const Part& part : parts_) {
    if (part.flaw != Flaw::none) continue;
    std::vector<double> sources;
    sources.reserve(part.rows.size());
    for (const int row : part.rows) sources.push_back(scatter.jolt() * noise[row]);
    solve(part, slopes, std::move(sources), shifts);
    for (const int row : part.rows) {
      if (!std::isfinite(shifts[unknown_of_row_[row]])) shifts[unknown_of_row_[row]] = 0;
    }
  }
  return shifts;
}

/// Is the doubt in the slopes small against the Jacobian? Power iteration answers that whatever the units are.
bool Linearization::is_firm(const Part& part, std::span<const double> nearby_slopes) const {
  Scatter scatter;
  std::vector<double> doubts;
  for (const int k : part.slopes) {
    const double change = nearby_slopes[k] - slopes_[k];
    doubts.push_back((std::isfinite(change) ? change : 0) + 4 * unit_roundoff * scatter.jolt() * slopes_[k]);
  }
  std::vector<double> direction(part.rows.size(), 1.0);
  double growth = 1;
  for (int pass = 0; pass < 3 && growth != 0; ++pass) {
    std::vector<double> image(direction.size());
    for (std::size_t k = 0; k < doubts.size(); ++k) {
      image[part.pattern.entries[k].row] += doubts[k] * direction[part.pattern.entries[k].column];
    }
    part.lu->solve(image);
    growth = length_of(image);
    std::ranges::transform(image, direction.begin(), [&](double x) { return x / growth; });
  }
  return growth < 1e-3;
}

void Linearization::solve(const Part& part, std::span<const double> slopes, std::vector<double> sources,
                          std::span<double> changes) const {
  for (std::size_t place = 0; place < sources.size(); ++place) {
    const int row = part.rows[place];
    for (int k = row_starts_[row]; k < row_starts_[row + 1]; ++k) {
      if (const double change = changes[partials_[k].column]; change != 0) sources[place] -= slopes[k] * change;
    }
  }
  part.lu->solve(sources);
  for (std::size_t place = 0; place < sources.size(); ++place) {
    changes[unknown_of_row_[part.rows[place]]] = sources[place] + 0;  // never -0
  }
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
  for (Part& part : parts_) {
    if (std::ranges::none_of(part.rows, reaches)) continue;
    const bool has_derivative = part.flaw == Flaw::none && !meets_steep_slope(part, is_reached);
    part.was_met = part.was_met || !has_derivative;
    if (has_derivative) solve(part, slopes_, std::vector(part.rows.size(), 0.0), changes);
    for (const int row : part.rows) {
      double& change = changes[unknown_of_row_[row]];
      if (!has_derivative || !std::isfinite(change)) change = std::nan("");
      is_reached[unknown_of_row_[row]] = true;
    }
  }
  changes.resize(size);
  return changes;
}

bool Linearization::meets_steep_slope(Part& part, const std::vector<bool>& is_reached) {
  for (const int row : part.rows) {
    for (int k = row_starts_[row]; k < row_starts_[row + 1]; ++k) {
      if (std::isfinite(slopes_[k]) || !is_reached[partials_[k].column]) continue;
      part.flawed_row = row;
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
  const auto gives_one = [&](int row) { return wanted.contains(system_.unknowns[unknown_of_row_[row]].atom); };
  return std::ranges::any_of(
      parts_, [&](const Part& part) { return part.is_singular && std::ranges::any_of(part.rows, gives_one); });
}

}  // namespace settle
