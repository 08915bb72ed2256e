#include "runtime/lower/family_layout.h"

#include <algorithm>

#include "runtime/lower/linker.h"

namespace settle {
namespace {

LaidOutFamily lay_out_sum(const Shape& shape) {
  const auto width = static_cast<int>(shape.arguments.size());
  Family family{.kind = shape.kind, .width = width, .added_count = shape.added_count, .operation_count = width};
  const int first_term = shape.kind == Family::Kind::sum ? 1 : 2;
  for (int k = 0; k < width; ++k) {
    (k < first_term ? family.values.writes : family.values.reads).push_back(k);
    if (k < first_term) continue;
    family.derivatives.push_back({0, k, FamilySlope::no_result, k < first_term + shape.added_count ? 1.0 : -1.0});
  }
  return {std::move(family), {.instance_count = shape.instance_count()}, shape.instances};
}

class FamilyLayout {
 public:
  FamilyLayout(const Shape& shape, const Shapes& shapes, SlotTable& slots)
      : shape_(shape), shapes_(shapes), slots_(slots), source_(source_of(shape, shapes)) {}

  LaidOutFamily lay_out(Subroutines& subroutines) && {
    number_arguments();
    Family& family = family_;
    const auto count = static_cast<int>(family.width + family.shared.size());
    family.prepare = linked_body(source_, source_.prepare, true, count, subroutines);
    family.values = linked_body(source_, source_.values, true, count, subroutines);
    family.slopes = linked_body(source_, source_.slopes, false, count, subroutines);
    family.slope_count = static_cast<int>(source_.slopes.size());
    family.operation_count = static_cast<int>(family.values.steps.size() + family.slopes.steps.size());
    family.has_switch = source_.has_switch;
    for (FamilySlope slope : source_.derivatives) {
      slope.of = source_.arguments[slope.of].number;
      slope.by = source_.arguments[slope.by].number;
      family.derivatives.push_back(slope);
    }
    std::vector<Slot> table;
    table.reserve(shape_.instance_count() * columns_.size());
    for (std::size_t instance = 0; instance < shape_.instance_count(); ++instance) {
      for (const int argument : columns_) table.push_back(slot_for(instance, argument));
    }
    return {std::move(family), std::move(source_), std::move(table)};
  }

 private:
  Slot slot_for(std::size_t instance, int argument) {
    if (argument >= std::ssize(shape_.arguments)) return slots_.add();
    const int entry = shape_.instance(instance)[argument];
    return entry >= 0 ? entry : slots_.add_constant(shapes_.literal(entry).value());
  }

  [[nodiscard]] std::vector<bool> find_columns() const {
    const std::size_t count = shape_.arguments.size();
    std::vector<bool> is_column(source_.arguments.size());
    for (std::size_t at = count; at < shape_.instances.size(); ++at) {
      if (shape_.instances[at] != shape_.instances[at % count]) is_column[at % count] = true;
    }
    for (std::size_t k = count; k < is_column.size(); ++k) {
      is_column[k] =
          std::ranges::any_of(atoms_in(source_.arguments[k].part), [&](Expr x) { return is_column[x.index()]; });
    }
    return is_column;
  }

  void number_arguments() {
    std::vector<bool> is_used(source_.arguments.size());
    for (const auto* lines : {&source_.prepare, &source_.values, &source_.slopes}) {
      for (const FamilySource::Line& line : *lines) {
        for (const Expr atom : atoms_in(line.formula)) is_used[atom.index()] = true;
        if (lines != &source_.slopes) is_used[line.target] = true;
      }
    }
    const std::vector<bool> is_column = find_columns();
    for (int k = 0; k < std::ssize(is_used); ++k) {
      if (!is_used[k] || !is_column[k]) continue;
      source_.arguments[k].number = family_.width++;
      columns_.push_back(k);
    }
    for (int k = 0; k < std::ssize(is_used); ++k) {
      if (!is_used[k] || is_column[k]) continue;
      source_.arguments[k].number = family_.width + static_cast<int>(family_.shared.size());
      family_.shared.push_back(slot_for(0, k));
    }
    // `Runner` sees from the first whether any is written for each row.
    std::ranges::stable_partition(source_.prepare, [&](const auto& line) { return is_column[line.target]; });
  }

  const Shape& shape_;
  const Shapes& shapes_;
  SlotTable& slots_;
  FamilySource source_;
  Family family_;
  std::vector<int> columns_;
};

}  // namespace

LaidOutFamily lay_out_family(const Shape& shape, const Shapes& shapes, SlotTable& slots, Subroutines& subroutines) {
  return shape.kind == Family::Kind::formulas ? FamilyLayout(shape, shapes, slots).lay_out(subroutines)
                                              : lay_out_sum(shape);
}

}  // namespace settle
