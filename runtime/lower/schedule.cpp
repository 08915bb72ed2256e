#include "runtime/lower/schedule.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <queue>
#include <stdexcept>

namespace settle {
namespace {

using Item = StatementList::Item;

/// A C++ compiler's time grows faster than a function's length, and so can a symbolic Jacobian.
constexpr std::size_t most_lines_in_a_shape = 64;
constexpr int no_unit = -1;

/// List scheduling, on units of one statement or of a few that share work.
class Scheduler {
 public:
  Scheduler(std::span<const Item> items, Form form, Shapes& shapes)
      : items_(items),
        form_(form),
        shapes_(shapes),
        level_(items.size()),
        leader_(items.size()),
        next_(items.size(), no_unit) {
    link();
    for (std::size_t k = 0; k < items.size(); ++k) leader_[k] = static_cast<int>(k);
    if (runs_together(form)) fuse();
  }

  std::vector<ShapeInstance> run() && {
    waiting_.resize(items_.size());
    instances_.resize(items_.size(), {straight_line, 0});
    is_done_.resize(items_.size());
    for (const int user : users_) ++waiting_[leader_[user]];
    for (int unit = 0; unit < std::ssize(items_); ++unit) {
      if (leader_[unit] != unit) continue;
      if (items_[unit].is_repeated || !items_[unit].terms.empty() || !runs_together(form_))
        instances_[unit] = shape_of(unit);
      if (waiting_[unit] == 0) release(unit);
    }
    // The shallowest goes first, and takes along all of its shape that are ready or become so.
    for (; !shallowest_.empty(); shallowest_.pop()) {
      if (const int unit = shallowest_.top().second; !is_done_[unit]) drain(instances_[unit].shape);
    }
    return std::move(order_);
  }

 private:
  static constexpr int straight_line = -1;
  template <class Entry>
  using LowestFirst = std::priority_queue<Entry, std::vector<Entry>, std::greater<>>;

  [[nodiscard]] std::span<const int> users_of(int item) const {
    return std::span(users_).subspan(first_user_[item], first_user_[item + 1] - first_user_[item]);
  }

  /// Finds each item's users, and its depth.
  void link() {
    std::vector<std::pair<Slot, int>> writers;
    writers.reserve(std::ssize(items_));
    for (int k = 0; k < std::ssize(items_); ++k) writers.emplace_back(items_[k].statement.target, k);
    std::ranges::sort(writers);
    std::vector<std::pair<int, int>> arcs;
    std::vector<int> missing(items_.size());
    for (int k = 0; k < std::ssize(items_); ++k) {
      for (const Slot slot : items_[k].reads) {
        const auto writer = std::ranges::lower_bound(writers, std::pair(slot, 0));
        if (writer == writers.end() || writer->first != slot) continue;
        arcs.emplace_back(writer->second, k);
        ++missing[k];
      }
    }
    std::ranges::sort(arcs);
    first_user_.resize(items_.size() + 1);
    for (const auto& [writer, user] : arcs) {
      ++first_user_[writer + 1];
      users_.push_back(user);
    }
    std::partial_sum(first_user_.begin(), first_user_.end(), first_user_.begin());

    std::vector<int> reached;
    for (int k = 0; k < std::ssize(items_); ++k) {
      if (missing[k] == 0) reached.push_back(k);
    }
    for (std::size_t k = 0; k < reached.size(); ++k) {
      for (const int user : users_of(reached[k])) {
        level_[user] = std::max(level_[user], level_[reached[k]] + 1);
        if (--missing[user] == 0) reached.push_back(user);
      }
    }
    if (reached.size() != items_.size()) throw std::logic_error("statements depend on each other");
  }

  /// Only statements of one depth are joined, so no cycle arises; and only those from different lines of the model,
  /// so that a shape cannot grow with its size.
  void fuse() {
    ExprMap<int> unit_with_part;
    for (int k = 0; k < std::ssize(items_); ++k) {
      if (!items_[k].is_repeated) continue;
      for (const Expr part : items_[k].costly_parts) {
        const int unit = unit_with_part.try_emplace(part, leader_[k]).first->second;
        if (leader_[k] == k && unit != k && leader_[unit] == unit && can_join(unit, k)) {
          leader_[k] = unit;
          next_[k] = std::exchange(next_[unit], k);
        }
      }
    }
  }

  [[nodiscard]] bool can_join(int unit, int item) const {
    std::size_t count = 0;
    for (int member = unit; member != no_unit; member = next_[member], ++count) {
      if (items_[member].statement.origin == items_[item].statement.origin) return false;
    }
    return level_[unit] == level_[item] && count < most_lines_in_a_shape;
  }

  ShapeInstance shape_of(int unit) {
    const Item& item = items_[unit];
    if (!item.terms.empty()) return shapes_.add_sum(item.statement.target, item.statement.size, item.terms);
    statements_.clear();
    for (int member = unit; member != no_unit; member = next_[member]) statements_.push_back(&items_[member].statement);
    std::ranges::sort(statements_, {}, &Statement::origin);
    return shapes_.add(statements_, form_);
  }

  void release(int unit) {
    shallowest_.emplace(level_[unit], unit);
    ready_[instances_[unit].shape].push(unit);
  }

  void drain(int shape) {
    LowestFirst<int>& ready = ready_[shape];
    statements_.clear();
    while (!ready.empty()) {
      const int unit = ready.top();
      ready.pop();
      is_done_[unit] = true;
      for (int member = unit; member != no_unit; member = next_[member]) {
        for (const int user : users_of(member)) {
          if (--waiting_[leader_[user]] == 0) release(leader_[user]);
        }
      }
      if (shape != straight_line) {
        order_.push_back(instances_[unit]);
        continue;
      }
      statements_.push_back(&items_[unit].statement);
      if (!ready.empty() && statements_.size() < most_lines_in_a_shape) continue;
      order_.push_back(shapes_.add(statements_, form_));
      statements_.clear();
    }
  }

  std::span<const Item> items_;
  Form form_;
  Shapes& shapes_;
  std::vector<int> first_user_;
  std::vector<int> users_;
  std::vector<int> level_;
  std::vector<int> leader_;  // of each item's unit
  std::vector<int> next_;    // member of the same unit
  std::vector<int> waiting_;
  std::vector<ShapeInstance> instances_;
  std::vector<bool> is_done_;
  LowestFirst<std::pair<int, int>> shallowest_;
  std::map<int, LowestFirst<int>> ready_;  // by shape
  std::vector<const Statement*> statements_;
  std::vector<ShapeInstance> order_;
};

}  // namespace

std::vector<ShapeInstance> schedule(std::span<const Item> items, Form form, Shapes& shapes) {
  return Scheduler(items, form, shapes).run();
}

}  // namespace settle
