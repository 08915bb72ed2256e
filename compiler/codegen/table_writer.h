#pragma once
// Writes what runtime/program/table_reader.h reads.
#include <string>
#include <unordered_map>
#include <vector>

#include "runtime/expression/expr_table.h"
#include "runtime/program/table_members.h"

namespace settle {

class TableWriter {
 public:
  void write(int number) { numbers_.push_back(number); }
  void write(double real);
  void write(const std::string& text);
  void write(Expr expression) { write(expression.exists() ? nodes_[expression] : 0); }
  /// Without its folders, so that a model gives the same bytes wherever it lies.
  void write(const Place& place);

  template <class Item>
  void write(const std::vector<Item>& items) {
    write(static_cast<int>(items.size()));
    for (const Item& item : items) write(item);
  }

  template <class Item>
  void write(const std::optional<Item>& item) {
    write(item.has_value());
    if (item) write(*item);
  }

  template <class... Items>
  void write(const std::tuple<Items&...>& items) {
    std::apply([this](const Items&... each) { (write(each), ...); }, items);
  }

  template <class Item>
  void write(const Item& item) {
    if constexpr (std::is_class_v<Item>) {
      write(members_of(const_cast<Item&>(item)));
    } else {
      write(static_cast<int>(item));
    }
  }

  void write_outline(const FlatModel& model);
  /// With the functions of the current graph.
  void write_equations(const FlatModel& model);

  /// In runs.
  [[nodiscard]] std::vector<int> packed_numbers() const;
  /// The definition of `const Tables name`, and of the arrays that it points to.
  [[nodiscard]] std::string as_cpp(std::string_view name) const;

 private:
  void write_nodes(std::span<const Expr> roots);

  std::vector<int> numbers_;
  std::vector<double> reals_;
  std::vector<std::string> texts_;
  std::unordered_map<std::uint64_t, int> place_of_real_;
  std::unordered_map<std::string, int> place_of_text_;
  ExprTable<int> nodes_;
};

}  // namespace settle
