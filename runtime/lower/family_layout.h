#pragma once
#include <vector>

#include "runtime/lower/step_writer.h"

namespace settle {

struct LaidOutFamily {
  Family family;
  FamilySource source;
  std::vector<Slot> table;  ///< a row for each of the shape's instances
};

/// Once all of a shape's instances are known. An argument that they all share is no column of the table.
[[nodiscard]] LaidOutFamily lay_out_family(const Shape& shape, const Shapes& shapes, SlotTable& slots,
                                           Subroutines& subroutines);

}  // namespace settle
