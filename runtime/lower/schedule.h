#pragma once
#include <span>
#include <vector>

#include "runtime/lower/shapes.h"
#include "runtime/lower/statement_list.h"

namespace settle {

/// Groups statements into instances of shapes, and orders those so that each follows what it needs, and as many of one
/// shape as can be follow each other.
///
/// In a plan, repeated statements that share a costly part become one instance, and the statements that are not
/// repeated become straight-line code. Otherwise each is an instance of its own.
[[nodiscard]] std::vector<ShapeInstance> schedule(std::span<const StatementList::Item> items, Form form,
                                                  Shapes& shapes);

}  // namespace settle
