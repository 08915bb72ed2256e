#pragma once
#include <cstddef>
#include <deque>
#include <memory_resource>
#include <mutex>
#include <vector>

#include "runtime/expression/foreign.h"

namespace settle {

/// Owns expression nodes, and keeps one of each. Any thread may read them; a thread builds inside a `Scope`.
class Graph {
 public:
  /// While it lives, this thread's new expressions go into `graph`.
  class Scope {
   public:
    explicit Scope(Graph& graph);
    ~Scope();
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    Graph* outer_;
  };

  /// The graph of the innermost scope on this thread. Pass it to a worker thread that builds expressions.
  static Graph& current();

  /// The node as given, without simplification. `value` is ignored unless it is a leaf or constant.
  Expr intern(Op op, std::span<const Expr> arguments, double value, int constant_size);

  [[nodiscard]] std::size_t size() const;

  [[nodiscard]] bool has_symbols() const;
  /// Makes symbol k into symbol `numbers[k]` in every expression, without building any again. Only for the one maker of
  /// all the symbols, before it hands them out. `numbers` is a permutation.
  void renumber_symbols(std::span<const int> numbers);

  /// Gives the number by which expressions call it.
  int add_function(ForeignFunction function);
  [[nodiscard]] const ForeignFunction& function(int number) const;

 private:
  /// Where the node is, or else the empty place for it.
  const Node*& slot_for(Op op, std::span<const Expr> arguments, double value);
  void grow_table();

  mutable std::mutex mutex_;
  std::pmr::monotonic_buffer_resource arena_;
  // A look-up in a large hash table misses the cache. Most nodes need none: a symbol is listed by its number, and the
  // first node to have another as its newest argument is listed by that argument's id.
  std::vector<const Node*> symbols_;
  std::vector<const Node*> first_users_;
  std::vector<const Node*> table_;
  std::size_t hashed_ = 0;
  std::uint32_t size_ = 0;
  std::deque<ForeignFunction> functions_;
};

/// A graph that is current for as long as it lives: the first line of a program or a test.
class ScopedGraph {
 public:
  ScopedGraph() : scope_(graph_) {}

 private:
  Graph graph_;
  Graph::Scope scope_;
};

}  // namespace settle
