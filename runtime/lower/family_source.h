#pragma once
#include <vector>

#include "runtime/lower/shapes.h"

namespace settle {

/// The formulas of one family, from which both its C++ and its interpreted bodies are made. `symbol(k)` is
/// `arguments[k]`.
struct FamilySource {
  struct Line {
    Expr formula;
    int target = 0;      ///< an argument, or the number of a slope
    int statement = -1;  ///< among `statements`; none for what is prepared
  };

  struct Argument {
    Expr example = {};  ///< the atom that the first instance has there, if any
    Expr part = {};     ///< or what it was added for, to be prepared or to be kept for the slopes
    bool is_fixed = false;
    int number = -1;  ///< in the family; none if it has become a literal, or is not used
  };

  Form form = Form::plan;
  std::size_t instance_count = 0;
  bool has_switch = false;            ///< as in `Family`
  std::vector<Statement> statements;  ///< of the first instance
  std::vector<Argument> arguments;
  std::vector<Line> prepare;
  std::vector<Line> values;
  std::vector<Line> slopes;
  std::vector<FamilySlope> derivatives;  ///< sorted by what they are of

  /// A formula that is the derivative of a written argument by one that is read.
  struct NamedSlope {
    Expr formula;
    int of;
    int by;
  };
  std::vector<NamedSlope> named_slopes;
};

/// Puts back the literals that all instances share, and differentiates. In a plan it also turns repeated divisions into
/// multiplications, prepares what depends on parameters alone, and keeps what the slopes need of the values' work.
/// The arguments that it adds come after the shape's.
[[nodiscard]] FamilySource source_of(const Shape& shape, const Shapes& shapes);

}  // namespace settle
