#pragma once
#include <cstddef>
#include <deque>
#include <functional>
#include <map>
#include <memory_resource>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/expression/foreign.h"
#include "runtime/expression/function.h"

namespace settle {

enum class LocalKind {
  variable,
  index,  ///< of a `for`
  slope,  ///< of another local
};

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

  /// Frees every node, and the definitions. Only the foreign functions stay, and no expression may be used again.
  void forget_expressions();

  [[nodiscard]] bool has_symbols() const;
  /// Makes symbol k into symbol `numbers[k]` in every expression, without building any again. Only for the one maker of
  /// all the symbols, before it hands them out. `numbers` is a permutation.
  void renumber_symbols(std::span<const int> numbers);

  /// Gives the number by which expressions call it.
  int add_function(ForeignFunction function);
  [[nodiscard]] const ForeignFunction& function(int number) const;

  /// Gives the number by which expressions call it. The numbers count from 0, and a body calls only lower ones.
  int add_definition(FunctionDefinition definition);
  [[nodiscard]] const FunctionDefinition& definition(int number) const;
  [[nodiscard]] int definition_count() const;

  /// A local that no expression has used yet. Its number is negative.
  Expr new_local(std::string name, LocalKind kind = LocalKind::variable);
  /// That of the Modelica variable, such as `x[2]`, or `dx[2]` for its slope. Empty if it is not known.
  [[nodiscard]] std::string name_of_local(int index) const;
  [[nodiscard]] LocalKind kind_of_local(int index) const;

  /// What `make` gave when this topic and key were first asked for. It lives as long as the graph.
  const std::vector<Expr>& memoized(std::string_view topic, std::span<const Expr> key,
                                    const std::function<std::vector<Expr>()>& make);

 private:
  struct NamedLocal {
    std::string name;
    LocalKind kind;
  };
  using MemoKey = std::pair<std::vector<std::uint32_t>, std::string>;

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
  std::deque<FunctionDefinition> definitions_;
  std::map<int, NamedLocal> locals_;
  int lowest_local_ = 0;
  std::map<MemoKey, std::vector<Expr>> memos_;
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
