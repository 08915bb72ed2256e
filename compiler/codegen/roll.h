#pragma once
// Rolls scalar statements up into loops again. Code is first written with holes for its numbers. Pieces that differ
// only in their holes become one loop, whose own numbers are holes again, so loops nest by themselves.
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace settle {

/// A hole for a whole number between brackets or commas.
[[nodiscard]] std::string subscript_hole(int value);

/// A hole for a number in a formula.
[[nodiscard]] std::string literal_hole(double value);

/// The text without its holes' values: pieces with the same shape may share a loop.
[[nodiscard]] std::string shape_of(std::string_view code);

/// Brings those with the same shape together, and otherwise keeps their order. Gives the new order.
[[nodiscard]] std::vector<int> order_by_shape(std::span<const std::string> pieces);

/// The statements in their order, as finished C++. Neighbours become a `for` where their numbers change in even steps,
/// and else a `for` over tables of them.
[[nodiscard]] std::string roll_statements(std::span<const std::string> statements);

/// The same for statements whose order does not matter.
[[nodiscard]] std::string roll_in_any_order(std::span<const std::string> statements);

/// The terms of a sum, with runs of them as `sum_over(...)`. They still have holes.
[[nodiscard]] std::vector<std::string> roll_terms(std::span<const std::string> terms);

/// Finished C++.
[[nodiscard]] std::string fill_holes(std::string_view code);

}  // namespace settle
