#pragma once
// C's numbers as expressions, by C's own rules.
#include <string>

#include "runtime/expression/expr.h"
#include "runtime/number/interval.h"

namespace settle::foreign {

/// Ends the lifting of a call, which is then compiled as it is.
struct NotLiftable {
  std::string reason;
  bool is_about_a_count = false;  ///< it might do with the whole numbers among the arguments known
};

struct Scalar {
  Expr value = {};                     ///< none until a variable is set
  Interval whole = Interval::empty();  ///< if it is known to be a whole number: a range that holds it

  [[nodiscard]] bool is_known() const { return value.is_constant(); }
};

struct WholeType {
  int bits = 32;
  bool is_signed = true;

  [[nodiscard]] Interval range() const;
};

[[nodiscard]] Scalar whole_number(double number);

/// 1 or 0, and back.
[[nodiscard]] Scalar from_truth(Expr condition);
[[nodiscard]] Expr truth_of(Expr number);

/// `then` where `condition` holds. One that is not set gives way to the other.
[[nodiscard]] Scalar chosen(Expr condition, const Scalar& then, const Scalar& otherwise);

/// A whole number in another type, around which it wraps.
[[nodiscard]] Scalar wrapped(const Scalar& number, WholeType type);

/// A double without its fraction. It is taken to fit the type, and 48 bits.
[[nodiscard]] Scalar truncated_to(const Scalar& number, WholeType type);

/// `a OPERATOR b`, for one of + - * / % << >> & | ^. Signed numbers are taken not to overflow, as C takes them.
[[nodiscard]] Scalar whole_arithmetic(std::string_view sign, const Scalar& a, const Scalar& b, WholeType type);

}  // namespace settle::foreign
