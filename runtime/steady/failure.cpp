#include "runtime/steady/failure.h"

#include <numeric>

#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr std::size_t most_equations = 3;
constexpr std::size_t most_unknowns = 5;

class Explainer {
 public:
  explicit Explainer(Block& block) : block_(block), model_(block.context().model), equations_(block.equations()) {}

  Diagnostic explain() {
    if (!block_.restless().empty()) return explain_restless();
    equations_.evaluate(block_.best());
    for (std::size_t row = 0; row < equations_.size(); ++row) {
      if (!std::isfinite(equations_.residuals()[row]) && equations_.meets_endless_loop(row))
        return explain_endless(row);
    }
    switch (block_.verdict().kind) {
      case Verdict::Kind::open:
        return explain_culprits("the equations do not determine ",
                                ": to within rounding, other values satisfy them too",
                                "look for a missing reference, such as a ground or a fixed total, for an equation that "
                                "repeats others, or for a residual that only fades towards zero");
      case Verdict::Kind::imprecise:
        return explain_culprits("rounding errors leave too few correct digits in ", "",
                                "the equations are nearly singular, or subtract nearly equal terms");
      default: return explain_unsatisfied();
    }
  }

 private:
  [[nodiscard]] std::string quoted(std::span<const int> columns, std::size_t most = 8) const {
    std::vector<std::string> names;
    for (const int column : columns) names.push_back(concat('\'', name_of(model_, block_.unknowns()[column]), '\''));
    return list_in_words(names, most);
  }

  [[nodiscard]] Place place_of(int column) const {
    return model_.declaration_of(model_.variables[block_.unknowns()[column].symbol]).place;
  }

  [[nodiscard]] Note note_on_equation(std::size_t row, std::string_view remark) const {
    const Program& program = block_.frame().program();
    const int number = program.equations[block_.equation_numbers()[row]].origin;
    const Origin& origin = program.origins[number];
    Note note{origin.place, concat(origin.text, ' ', remark)};

    // In a loop or a component, the text alone does not say which one it is.
    std::vector<int> columns;
    for (const Pattern::Entry& entry : equations_.pattern().entries) {
      if (entry.row == static_cast<int>(row)) columns.push_back(entry.column);
    }
    const auto has_origin = [&](int equation) { return program.equations[equation].origin == number; };
    if (!columns.empty() && std::ranges::count_if(block_.context().system.equations, has_origin) > 1) {
      note.message += concat(", for ", quoted(columns, 3));
    }
    return note;
  }

  [[nodiscard]] Note note_on_unknown(std::size_t unknown, std::string_view remark) const {
    const auto column = static_cast<int>(unknown);
    return {place_of(column), concat(quoted({&column, 1}), ' ', remark)};
  }

  /// The block by its unknowns, with the outermost tear variables first, as `explain` names a loop.
  [[nodiscard]] std::string subject() const {
    std::vector<int> columns(equations_.size());
    std::iota(columns.begin(), columns.end(), 0);
    if (const PlanLoop* const loop = block_.loop()) {
      std::vector<Slot> tears = slots_of(std::span(loop->tears).first(loop->tree.own_count));
      std::ranges::sort(tears);
      std::ranges::stable_partition(
          columns, [&](int column) { return std::ranges::binary_search(tears, block_.unknowns()[column].slot); });
    }
    return concat(columns.size() == 1 ? "" : "the loop of ", quoted(columns));
  }

  [[nodiscard]] Diagnostic explain_restless() const {
    return {.place = place_of(block_.restless().front()),
            .message = concat("no consistent value found for ", quoted(block_.restless())),
            .help = "each value tried leads to a solution that calls for another; other start values may help"};
  }

  [[nodiscard]] Diagnostic explain_endless(std::size_t row) const {
    const Note note =
        note_on_equation(row, concat("has no value, as the loop was cut off after ", most_loop_passes, " passes"));
    return {.place = note.place,
            .message = concat("no solution found for ", subject(), ", because a 'while' loop does not end"),
            .notes = {note},
            .help = "check the loop's condition, and that its iteration converges for these values"};
  }

  [[nodiscard]] Diagnostic explain_culprits(std::string_view before, std::string_view after, std::string help) const {
    const std::vector<int>& culprits = block_.verdict().culprits;
    std::vector<bool> is_culprit(equations_.size());
    for (const int column : culprits) is_culprit[column] = true;
    Diagnostic diagnostic{.place = place_of(culprits.front()),
                          .message = concat(before, quoted(culprits), after),
                          .help = std::move(help)};
    int last_row = -1;
    for (const auto [row, column] : equations_.pattern().entries) {
      if (!is_culprit[column] || row == last_row || diagnostic.notes.size() == most_equations) continue;
      diagnostic.notes.push_back(note_on_equation(row, "takes part"));
      last_row = row;
    }
    return diagnostic;
  }

  Diagnostic explain_unsatisfied() {
    Diagnostic diagnostic{.message = concat("no solution found for ", subject()), .notes = worst_equations()};
    diagnostic.place = diagnostic.notes.front().place;
    const std::vector<Note> stuck = stuck_unknowns();
    diagnostic.notes.insert(diagnostic.notes.end(), stuck.begin(), stuck.end());
    if (!all_finite(equations_.residuals())) {
      diagnostic.help = "look for a division by zero, or a root, power or logarithm of a negative number";
    } else if (stuck.empty()) {
      diagnostic.help = "there may be none for these parameters; if there is, give start values nearer to it";
    } else {
      diagnostic.help = "a solution outside min and max does not count; check those, and the parameters";
    }
    return diagnostic;
  }

  std::vector<Note> worst_equations() {
    const std::span<const double> residuals = equations_.residuals();
    const auto badness = [&](std::size_t row) {
      return std::isfinite(residuals[row]) ? equations_.relative_residual(row) : HUGE_VAL;
    };
    std::vector<std::size_t> rows(equations_.size());
    std::iota(rows.begin(), rows.end(), 0);
    std::ranges::stable_sort(rows, std::greater(), badness);
    std::vector<Note> notes;
    for (const std::size_t row : std::span(rows).first(std::min(rows.size(), most_equations))) {
      if (badness(row) < 1e-6 * badness(rows.front())) break;
      notes.push_back(note_on_equation(row, std::isfinite(residuals[row])
                                                ? concat("is off by ", rounded_digits(residuals[row], 3))
                                                : "has no value"));
    }
    return notes;
  }

  [[nodiscard]] std::vector<Note> stuck_unknowns() const {
    std::vector<Note> notes;
    for (std::size_t k = 0; k < equations_.size() && notes.size() < most_unknowns; ++k) {
      const Domain& domain = equations_.domains()[k];
      const double x = block_.best()[k];
      const double near = 1e-6 * domain.scale(x);
      if (domain.low > domain.high) {
        notes.push_back(note_on_unknown(k, "has a min above its max, counting those of the variables equal to it"));
      } else if (x - domain.low <= near) {
        notes.push_back(note_on_unknown(k, concat("is stuck at its min, ", rounded_digits(domain.low))));
      } else if (domain.high - x <= near) {
        notes.push_back(note_on_unknown(k, concat("is stuck at its max, ", rounded_digits(domain.high))));
      }
    }
    return notes;
  }

  Block& block_;
  const FlatModel& model_;
  Subsystem& equations_;
};

}  // namespace

Diagnostic explain_failure_of(Block& block) { return Explainer(block).explain(); }

}  // namespace settle
