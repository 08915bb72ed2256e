#include "runtime/expression/graph.h"

#include <algorithm>
#include <bit>
#include <memory>
#include <stdexcept>
#include <utility>

namespace settle {
namespace {

thread_local Graph* current_graph = nullptr;

/// More than any model has. It keeps a stray large number from making a long list.
constexpr double most_listed_symbols = 1 << 22;

/// Only a leaf is told apart by its value; that of any other node follows from its arguments.
std::uint64_t key_bits(std::span<const Expr> arguments, double value) {
  return arguments.empty() ? std::bit_cast<std::uint64_t>(value) : 0;
}

std::size_t hash_of(Op op, std::span<const Expr> arguments, double value) {
  const auto mix = [](std::uint64_t hash, std::uint64_t word) {
    hash = (hash ^ word ^ (word >> 32U)) * 0x9e3779b97f4a7c15ULL;
    return hash ^ (hash >> 29U);
  };
  std::uint64_t hash = mix(static_cast<std::uint64_t>(op) << 24U, key_bits(arguments, value));
  for (const Expr argument : arguments) hash = mix(hash, argument.id());
  return hash;
}

}  // namespace

Graph::Scope::Scope(Graph& graph) : outer_(current_graph) { current_graph = &graph; }
Graph::Scope::~Scope() { current_graph = outer_; }

Graph& Graph::current() {
  if (current_graph == nullptr) throw std::logic_error("an expression was built outside a Graph::Scope");
  return *current_graph;
}

std::size_t Graph::size() const {
  const std::lock_guard lock(mutex_);
  return size_;
}

void Graph::forget_expressions() {
  const std::lock_guard lock(mutex_);
  for (std::vector<const Node*>* nodes : {&symbols_, &first_users_, &table_}) *nodes = std::vector<const Node*>();
  hashed_ = size_ = 0;
  definitions_.clear();
  memos_.clear();
  arena_.release();
}

int Graph::add_function(ForeignFunction function) {
  const std::lock_guard lock(mutex_);
  functions_.push_back(std::move(function));
  return static_cast<int>(functions_.size()) - 1;
}

const ForeignFunction& Graph::function(int number) const {
  const std::lock_guard lock(mutex_);
  return functions_.at(number);
}

int Graph::add_definition(FunctionDefinition definition) {
  const std::lock_guard lock(mutex_);
  definitions_.push_back(std::move(definition));
  return static_cast<int>(definitions_.size()) - 1;
}

const FunctionDefinition& Graph::definition(int number) const {
  const std::lock_guard lock(mutex_);
  return definitions_.at(number);
}

int Graph::definition_count() const {
  const std::lock_guard lock(mutex_);
  return static_cast<int>(definitions_.size());
}

Expr Graph::new_local(std::string name, LocalKind kind) {
  std::unique_lock lock(mutex_);
  const int index = --lowest_local_;
  locals_.emplace(index, NamedLocal{std::move(name), kind});
  lock.unlock();
  return intern(Op::local, {}, index, 0);
}

std::string Graph::name_of_local(int index) const {
  const std::lock_guard lock(mutex_);
  const auto found = locals_.find(index);
  return found == locals_.end() ? std::string() : found->second.name;
}

LocalKind Graph::kind_of_local(int index) const {
  const std::lock_guard lock(mutex_);
  const auto found = locals_.find(index);
  return found == locals_.end() ? LocalKind::variable : found->second.kind;
}

const std::vector<Expr>& Graph::memoized(std::string_view topic, std::span<const Expr> key,
                                         const std::function<std::vector<Expr>()>& make) {
  MemoKey whole_key{std::vector<std::uint32_t>(key.size()), topic};
  std::ranges::transform(key, whole_key.first.begin(), &Expr::id);
  std::unique_lock lock(mutex_);
  if (const auto known = memos_.find(whole_key); known != memos_.end()) return known->second;
  // `make` builds expressions, which takes the lock. If two threads get here, the first to finish wins.
  lock.unlock();
  std::vector<Expr> made = make();
  lock.lock();
  return memos_.try_emplace(std::move(whole_key), std::move(made)).first->second;
}

Expr Graph::intern(Op op, std::span<const Expr> arguments, double value, int constant_size) {
  const std::lock_guard lock(mutex_);
  const Node*& slot = slot_for(op, arguments, value);
  if (slot != nullptr) return Expr::of(*slot);
  if (op == Op::local) lowest_local_ = std::min(lowest_local_, static_cast<int>(value));
  void* memory = arena_.allocate(sizeof(Node) + arguments.size_bytes(), alignof(Node));
  auto* stored_arguments = reinterpret_cast<Expr*>(static_cast<char*>(memory) + sizeof(Node));
  std::uninitialized_copy(arguments.begin(), arguments.end(), stored_arguments);
  slot = new (memory) Node{.op = op,
                           .constant_size = static_cast<std::uint8_t>(constant_size),
                           .id = size_++,
                           .arity = static_cast<std::uint32_t>(arguments.size()),
                           .value = value,
                           .arguments = stored_arguments};
  return Expr::of(*slot);
}

const Node*& Graph::slot_for(Op op, std::span<const Expr> arguments, double value) {
  const auto fits = [&](const Node* node) {
    return node == nullptr || (node->op == op && std::ranges::equal(Expr::of(*node).arguments(), arguments) &&
                               key_bits(arguments, node->value) == key_bits(arguments, value));
  };
  const auto entry = [](std::vector<const Node*>& nodes, std::size_t index) -> const Node*& {
    if (index >= nodes.size()) nodes.resize(index + 1);
    return nodes[index];
  };
  if (op == Op::symbol && value >= 0 && value < most_listed_symbols)
    return entry(symbols_, static_cast<std::size_t>(value));
  if (!arguments.empty()) {
    const Node*& first_user = entry(first_users_, std::ranges::max(arguments, {}, &Expr::id).id());
    if (fits(first_user)) return first_user;
  }
  if (2 * hashed_ >= table_.size()) grow_table();
  const std::size_t mask = table_.size() - 1;
  std::size_t slot = hash_of(op, arguments, value) & mask;
  while (!fits(table_[slot])) slot = (slot + 1) & mask;
  if (table_[slot] == nullptr) ++hashed_;
  return table_[slot];
}

bool Graph::has_symbols() const {
  const std::lock_guard lock(mutex_);
  return !symbols_.empty();
}

void Graph::renumber_symbols(std::span<const int> numbers) {
  const std::lock_guard lock(mutex_);
  const std::vector<const Node*> before = std::exchange(symbols_, std::vector<const Node*>(numbers.size()));
  for (std::size_t k = 0; k < before.size(); ++k) {
    if (before[k] == nullptr) continue;
    const int number = k < numbers.size() ? numbers[k] : static_cast<int>(k);
    symbols_.resize(std::max(symbols_.size(), k + 1));
    symbols_[number] = before[k];
    const_cast<Node*>(before[k])->value = number;
  }
}

void Graph::grow_table() {
  std::vector<const Node*> larger(std::max<std::size_t>(1024, 2 * table_.size()));
  const std::size_t mask = larger.size() - 1;
  for (const Node* node : table_) {
    if (node == nullptr) continue;
    std::size_t slot = hash_of(node->op, Expr::of(*node).arguments(), node->value) & mask;
    while (larger[slot] != nullptr) slot = (slot + 1) & mask;
    larger[slot] = node;
  }
  table_.swap(larger);
}

}  // namespace settle
