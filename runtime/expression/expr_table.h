#pragma once
// Sets and maps of nodes for passes over whole models. Nodes that were built together have neighbouring numbers, so
// these hash pages of numbers and not single nodes: a few bytes for each node, and few cache misses.
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "runtime/expression/expr.h"

namespace settle {

/// One word for each page of nodes, 0 at first. It begins as a hash table that allocates nothing, and becomes a plain
/// array once it covers enough of the graph to pay for that.
class PageDirectory {
 public:
  static constexpr std::uint32_t page_size = 32;

  [[nodiscard]] std::uint32_t find(Expr node) const {
    const std::uint32_t key = key_of(node);
    if (by_key_.empty()) return slots()[position_of(key)].word;
    return key < by_key_.size() ? by_key_[key] : 0;
  }

  /// The reference lasts until the next call.
  std::uint32_t& operator[](Expr node) {
    const std::uint32_t key = key_of(node);
    if (key < by_key_.size()) return by_key_[key];
    if (!by_key_.empty() || 2 * used_ >= capacity()) return after_growing(key);
    return hashed(key);
  }

 private:
  struct Slot {
    std::uint32_t key = 0;  ///< 0 in a free slot
    std::uint32_t word = 0;
  };

  static constexpr unsigned first_bits = 5;

  static std::uint32_t key_of(Expr node) { return node.id() / page_size + 1; }
  [[nodiscard]] std::uint32_t capacity() const { return 1U << bits_; }
  [[nodiscard]] const Slot* slots() const { return bits_ == first_bits ? few_.data() : many_.data(); }
  [[nodiscard]] Slot* slots() { return bits_ == first_bits ? few_.data() : many_.data(); }

  /// Fibonacci hashing and linear probing.
  [[nodiscard]] std::uint32_t position_of(std::uint32_t key) const {
    const Slot* all = slots();
    std::uint32_t position = (key * 0x9e3779b9U) >> (32 - bits_);
    while (all[position].key != key && all[position].key != 0) position = (position + 1) & (capacity() - 1);
    return position;
  }

  std::uint32_t& hashed(std::uint32_t key) {
    Slot& slot = slots()[position_of(key)];
    used_ += slot.key == 0 ? 1 : 0;
    slot.key = key;
    return slot.word;
  }

  std::uint32_t& after_growing(std::uint32_t key);

  std::array<Slot, 1U << first_bits> few_ = {};
  std::vector<Slot> many_;
  std::vector<std::uint32_t> by_key_;
  unsigned bits_ = first_bits;
  std::uint32_t used_ = 0;
};

/// A set of nodes of one graph, which only grows.
class ExprMarks {
 public:
  /// Whether it is new.
  bool insert(Expr node) {
    std::uint32_t& word = pages_[node];
    return (std::exchange(word, word | bit_of(node)) & bit_of(node)) == 0;
  }
  [[nodiscard]] bool contains(Expr node) const { return (pages_.find(node) & bit_of(node)) != 0; }

 private:
  static std::uint32_t bit_of(Expr node) { return 1U << (node.id() % PageDirectory::page_size); }

  PageDirectory pages_;
};

/// A small value for each node of one graph. What has not been set is `absent`.
template <class Value>
class ExprTable {
 public:
  ExprTable() = default;
  explicit ExprTable(Value absent) : absent_(absent) {}

  [[nodiscard]] Value operator[](Expr node) const {
    const std::uint32_t page = pages_.find(node);
    return page == 0 ? absent_ : values_[position_of(page, node)];
  }

  void set(Expr node, Value value) {
    std::uint32_t& page = pages_[node];
    if (page == 0) {
      values_.resize(values_.size() + PageDirectory::page_size, absent_);
      page = static_cast<std::uint32_t>(values_.size() / PageDirectory::page_size);
    }
    values_[position_of(page, node)] = value;
  }

 private:
  static std::size_t position_of(std::size_t page, Expr node) {
    return (page - 1) * PageDirectory::page_size + node.id() % PageDirectory::page_size;
  }

  PageDirectory pages_;  // numbers the pages from 1
  std::vector<Value> values_;
  Value absent_ = {};
};

}  // namespace settle
