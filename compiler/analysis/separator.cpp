#include "compiler/analysis/separator.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <set>

#include "compiler/analysis/subgraph.h"

namespace settle {
namespace {

/// The two aggregates that a separator keeps apart. No arc may lead from the first to the second.
enum class Side { source, sink, neither };

constexpr std::array both_sides{Side::source, Side::sink};
constexpr Side opposite(Side side) { return side == Side::source ? Side::sink : Side::source; }

/// Vertex-disjoint paths between two sides, as a flow. Each vertex is an edge of capacity 1 from node 2v to node
/// 2v + 1, so the edges of a minimum cut are the vertices of a smallest separator.
class DisjointPaths {
 public:
  explicit DisjointPaths(const Incidence& needs) : edges_at_(2 * needs.size()), sides_(needs.size()) {
    const int size = static_cast<int>(needs.size());
    for (int vertex = 0; vertex < size; ++vertex) {
      add_edge(2 * vertex, 2 * vertex + 1, 1);
      for (const int next : needs[vertex]) add_edge(2 * vertex + 1, 2 * next, size);
    }
  }

  void begin(int source, int sink) {
    room_ = capacities_;
    std::ranges::fill(sides_, Side::neither);
    sides_[source] = Side::source;
    sides_[sink] = Side::sink;
  }

  /// False if the flow is largest. Then `cut_beside` and `reaches` are valid.
  bool add_path() {
    int node = explore(Side::source);
    if (node == unreached) {
      explore(Side::sink);
      return false;
    }
    for (int edge = via(Side::source)[node]; edge != start; edge = via(Side::source)[node]) {
      --room_[edge];
      ++room_[edge ^ 1];
      node = heads_[edge ^ 1];
    }
    return true;
  }

  /// The minimum cut that is nearest to that side.
  [[nodiscard]] std::vector<int> cut_beside(Side side) const {
    std::vector<int> cut;
    for (int vertex = 0; vertex < std::ssize(sides_); ++vertex) {
      if (reaches(side, vertex) && !encloses(side, vertex)) cut.push_back(vertex);
    }
    return cut;
  }

  /// Does the vertex lie on that side of its cut, or in the cut?
  [[nodiscard]] bool reaches(Side side, int vertex) const {
    return via_[static_cast<int>(side)][2 * vertex + (side == Side::source ? 0 : 1)] != unreached;
  }
  [[nodiscard]] bool encloses(Side side, int vertex) const {
    return via_[static_cast<int>(side)][2 * vertex + (side == Side::source ? 1 : 0)] != unreached;
  }

  [[nodiscard]] Side side_of(int vertex) const { return sides_[vertex]; }
  void join(Side side, int vertex) { sides_[vertex] = side; }

  [[nodiscard]] long work() const { return work_; }

 private:
  static constexpr int unreached = -1;
  static constexpr int start = -2;

  /// With its reverse, so that `edge ^ 1` is the other of the two.
  void add_edge(int from, int to, int capacity) {
    edges_at_[from].push_back(static_cast<int>(heads_.size()));
    edges_at_[to].push_back(static_cast<int>(heads_.size()) + 1);
    heads_.insert(heads_.end(), {to, from});
    capacities_.insert(capacities_.end(), {capacity, 0});
  }

  std::vector<int>& via(Side side) { return via_[static_cast<int>(side)]; }

  /// Breadth first, along the edges with room from the source and against them from the sink. Gives a node of the
  /// other side, if it meets one.
  int explore(Side side) {
    std::vector<int>& edge_to = via(side);
    edge_to.assign(edges_at_.size(), unreached);
    queue_.clear();
    for (int node = 0; node < std::ssize(edges_at_); ++node) {
      if (sides_[node / 2] != side) continue;
      edge_to[node] = start;
      queue_.push_back(node);
    }
    work_ += std::ssize(edges_at_);
    for (std::size_t k = 0; k < queue_.size(); ++k) {
      work_ += std::ssize(edges_at_[queue_[k]]);
      for (const int edge : edges_at_[queue_[k]]) {
        const int node = heads_[edge];
        if (edge_to[node] != unreached || room_[side == Side::source ? edge : edge ^ 1] == 0) continue;
        edge_to[node] = edge;
        if (sides_[node / 2] == opposite(side)) return node;
        queue_.push_back(node);
      }
    }
    return unreached;
  }

  Incidence edges_at_;
  std::vector<int> heads_, capacities_, room_, queue_;
  std::vector<Side> sides_;
  std::array<std::vector<int>, 2> via_;  // for each side and node, the edge by which it was reached
  long work_ = 0;
};

/// 0 to count - 1 by Fibonacci hashing, so that a search that ends early has looked all over the graph. The first
/// vertices often lie in the separator, where a search cannot start, so 0 does not come first.
std::vector<int> evenly_spread(int count) {
  std::vector<int> numbers = first_numbers(count);
  std::ranges::sort(numbers, {}, [](int number) { return static_cast<std::uint32_t>(number + 1) * 0x9e3779b9U; });
  return numbers;
}

class SeparatorSearch {
 public:
  SeparatorSearch(const Incidence& needs, std::size_t largest_wanted, long effort)
      : size_(static_cast<int>(needs.size())),
        needs_(needs),
        users_(transposed(needs, size_)),
        largest_wanted_(largest_wanted),
        effort_(effort),
        paths_(needs) {}

  std::optional<Separator> run() && {
    offer_fewest_neighbours(needs_);
    offer_fewest_neighbours(users_);
    if (!best_) return std::nullopt;
    // Of any k + 1 vertices, one lies outside a separator of k, and is cut off from some other.
    const std::vector<int> order = evenly_spread(size_);
    for (std::size_t second = 1; second < order.size() && !is_tired(); ++second) {
      for (std::size_t first = 0; first < second && !is_too_large(first); ++first) {
        separate(order[first], order[second]);
        separate(order[second], order[first]);
      }
    }
    return std::move(best_);
  }

 private:
  [[nodiscard]] bool is_tired() const { return paths_.work() + work_ > effort_; }
  [[nodiscard]] bool is_too_large(std::size_t count) const {
    return best_ && best_->is_balanced && count > best_->vertices.size();
  }

  void offer_fewest_neighbours(const Incidence& arcs) {
    const auto fewest = std::ranges::min_element(arcs, {}, &std::vector<int>::size);
    if (std::ssize(*fewest) < size_ - 1) offer(*fewest);
  }

  void offer(std::vector<int> vertices) {
    // Building a subgraph and its components takes about so many times as long as looking at its arcs.
    constexpr long cost_of_components = 8;
    std::ranges::sort(vertices);
    if (!seen_.insert(vertices).second) return;
    std::vector<int> rest;
    std::ranges::set_difference(first_numbers(size_), vertices, std::back_inserter(rest));
    const Incidence left = subgraph(needs_, rest, rest);
    Separator separator{std::move(vertices), largest_size(strong_components(left)), arc_count(left)};
    separator.is_balanced = separator.largest_component <= largest_wanted_;
    work_ += cost_of_components * static_cast<long>(separator.arcs_left + rest.size());
    const auto key = [](const Separator& each) { return std::pair(each.rank(), each.vertices); };
    if (!best_ || key(separator) < key(*best_)) best_ = std::move(separator);
  }

  /// Offers ever more balanced separators between the two. The flow is kept from each to the next.
  void separate(int source, int sink) {
    if (is_tired() || std::ranges::count(needs_[source], sink) > 0) return;
    paths_.begin(source, sink);
    for (std::size_t flow = 0; !is_too_large(flow) && !is_tired();) {
      if (paths_.add_path()) {
        ++flow;
        continue;
      }
      for (const Side side : both_sides) offer(paths_.cut_beside(side));
      if (!aggregate(enclosed_by(Side::source) <= enclosed_by(Side::sink) ? Side::source : Side::sink)) return;
    }
  }

  [[nodiscard]] int enclosed_by(Side side) const {
    int count = 0;
    for (int vertex = 0; vertex < size_; ++vertex) count += paths_.encloses(side, vertex) ? 1 : 0;
    return count;
  }

  /// Joins to the side all that its cut encloses, and one vertex of that cut: if possible, one that leaves the next cut
  /// as small. False if each of them touches the other side.
  bool aggregate(Side side) {
    std::vector<int> cut = paths_.cut_beside(side);
    const auto is_opposite = [&](int vertex) { return paths_.side_of(vertex) == opposite(side); };
    const Incidence& onward = side == Side::source ? needs_ : users_;
    std::erase_if(cut, [&](int vertex) { return std::ranges::any_of(onward[vertex], is_opposite); });
    if (cut.empty()) return false;
    for (int vertex = 0; vertex < size_; ++vertex) {
      if (paths_.encloses(side, vertex)) paths_.join(side, vertex);
    }
    paths_.join(side, std::ranges::min(cut, {}, [&](int vertex) { return paths_.reaches(opposite(side), vertex); }));
    return true;
  }

  int size_;
  const Incidence& needs_;
  Incidence users_;
  std::size_t largest_wanted_;
  long effort_;
  long work_ = 0;
  DisjointPaths paths_;
  std::set<std::vector<int>> seen_;
  std::optional<Separator> best_;
};

}  // namespace

std::optional<Separator> find_separator(const Incidence& needs, std::size_t largest_wanted, long effort) {
  Incidence others = needs;
  for (int vertex = 0; vertex < std::ssize(others); ++vertex) std::erase(others[vertex], vertex);
  return SeparatorSearch(others, largest_wanted, effort).run();
}

}  // namespace settle
