#pragma once
// C's variables while a call is lifted. An object is a row of cells, one for each number or pointer in it.
#include <functional>
#include <memory>
#include <vector>

#include "compiler/foreign/c_numbers.h"

namespace settle::foreign {

/// A place in one object.
struct Address {
  static constexpr int null = -1;

  /// A subscript that varies.
  struct Step {
    Scalar count;
    long cells;
  };

  int object = null;
  long cell = 0;
  std::vector<Step> steps = {};
  Expr when = 1.0;  ///< the condition under which a pointer has this address
};

using Pointer = std::vector<Address>;

/// A number, or else a pointer.
struct Cell {
  Scalar number = {};
  Pointer pointer = {};

  [[nodiscard]] bool is_set() const { return number.value.exists() || !pointer.empty(); }
};

using Cells = std::vector<Cell>;

[[nodiscard]] Cell chosen(Expr condition, const Cell& then, const Cell& otherwise);

/// `count` elements of so many cells further.
[[nodiscard]] Pointer advanced(Pointer pointer, const Scalar& count, long cells);

/// In cells, from the start of the one object that both lie in.
[[nodiscard]] Scalar distance_between(const Pointer& from, const Pointer& to);

[[nodiscard]] Expr is_null(const Pointer& pointer);

/// Copies share what neither changes.
class Memory {
 public:
  /// Gives it cells that are not set, in place of any that it had.
  void create(int object, std::size_t cells);
  void assign(int object, Cells cells);
  void destroy(int object);

  /// Where the cells from `pointer` on are not all within an object.
  [[nodiscard]] Expr is_outside(const Pointer& pointer, long cells) const;
  /// Outside an object, these give a cell nearby or one that is not set, and set nothing.
  [[nodiscard]] Cell load(const Pointer& pointer, long offset) const;
  void store(const Pointer& pointer, long offset, const Cell& value);

  /// Stays as it is where `condition` holds, and becomes `other` elsewhere.
  void merge(Expr condition, const Memory& other);

 private:
  [[nodiscard]] long size_of(int object) const;
  [[nodiscard]] Interval counts_inside(const Address& address, std::size_t step, long cell) const;
  [[nodiscard]] Cell load(const Address& address, std::size_t step, long cell) const;
  void store(const Address& address, std::size_t step, long cell, Expr when, const Cell& value);

  std::vector<std::shared_ptr<Cells>> objects_;
};

}  // namespace settle::foreign
