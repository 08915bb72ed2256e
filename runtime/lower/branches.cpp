#include "runtime/lower/branches.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "runtime/lower/hoisting.h"

namespace settle {
namespace {

/// Less work than this is quicker done than asked about.
constexpr int cost_worth_a_branch = 80;
/// A table is a chain of selects as long as itself, and need not become as many branches.
constexpr std::size_t deepest_branch = 16;

/// The number of a condition, and the side of it.
using Guard = std::pair<int, bool>;
constexpr Guard no_guard{-1, false};

int cost_in_a_branch(Expr node) {
  const Op op = node.op();
  return op == Op::loop || op == Op::call || op == Op::foreign ? cost_worth_a_branch : cost_of(op);
}

/// Gives each node the guards that all its uses share, and then gathers the nodes of each guard.
class Branching {
 public:
  Branching(std::span<const Expr> order, const PartsOf& parts) {
    for (const Expr node : order) {
      // A result stays with the call or the loop that gives it.
      if (const int source = node.op() == Op::loop_result ? number_of(node[0]) : -1; source >= 0) {
        numbers_.emplace(node, source);
        entries_[source].results.push_back(node);
      } else {
        numbers_.emplace(node, static_cast<int>(entries_.size()));
        Entry& entry = entries_.emplace_back(Entry{node, parts(node)});
        for (const Expr part : entry.parts) entry.operands.push_back(number_of(part));
      }
    }
  }

  std::vector<Task> tasks(std::span<const Expr> roots) && {
    for (const Expr root : roots) add_use(root, {});
    for (std::size_t k = entries_.size(); k-- > 0;) pass_on_guards(entries_[k]);
    drop_idle_guards();
    std::vector<int> all(entries_.size());
    std::iota(all.begin(), all.end(), 0);
    std::vector<Task> tasks;
    arrange(all, 0, tasks);
    note_reads(tasks);
    for (const Expr root : roots) last_reads_[root] = position_;
    position_ = 0;
    find_leaving(tasks);
    return tasks;
  }

 private:
  struct Entry {
    Expr node;
    std::span<const Expr> parts;
    std::vector<int> operands = {};  ///< the numbers of the parts
    std::vector<Expr> results = {};
    /// The outermost first. A condition's own guards are among those before it.
    std::vector<Guard> guards = {};
    bool is_used = false;
    int phase = 0;  ///< the higher, the earlier

    [[nodiscard]] Guard guard_at(std::size_t depth) const { return depth < guards.size() ? guards[depth] : no_guard; }
  };

  [[nodiscard]] int number_of(Expr node) const {
    const auto found = numbers_.find(node);
    return found == numbers_.end() ? -1 : found->second;
  }

  void add_use(Expr node, const std::vector<Guard>& guards) {
    const int number = number_of(node);
    if (number < 0) return;
    Entry& entry = entries_[number];
    if (!std::exchange(entry.is_used, true)) {
      entry.guards = guards;
    } else if (entry.guards != guards) {
      std::erase_if(entry.guards, [&](Guard guard) { return std::ranges::count(guards, guard) == 0; });
    }
  }

  /// Takes `a and b` apart, so that an assertion shares the branch of the statements around it.
  void add_guards(Expr condition, bool side, std::vector<Guard>& guards, std::size_t depth = 0) {
    const Op op = condition.op();
    const bool is_open = depth < deepest_branch && number_of(condition) >= 0;
    if (is_open && op == Op::logical_not) {
      add_guards(condition[0], !side, guards, depth);
    } else if (is_open && op == (side ? Op::logical_and : Op::logical_or)) {
      for (const Expr part : condition.arguments()) add_guards(part, side, guards, depth + 1);
    } else if (guards.size() < deepest_branch) {
      const auto [entry, is_new] = condition_numbers_.try_emplace(condition, static_cast<int>(conditions_.size()));
      if (is_new) conditions_.emplace_back(condition, number_of(condition));
      if (const Guard guard{entry->second, side}; std::ranges::count(guards, guard) == 0) guards.push_back(guard);
    }
  }

  void pass_on_guards(const Entry& user) {
    const Op op = user.node.op();
    const bool chooses = op == Op::select || op == Op::logical_and || op == Op::logical_or;
    for (std::size_t k = 0; k < user.parts.size(); ++k) {
      if (!chooses || k == 0) {
        add_use(user.parts[k], user.guards);
        continue;
      }
      std::vector<Guard> guards = user.guards;
      add_guards(user.parts[0], k == 1 && op != Op::logical_or, guards);
      add_use(user.parts[k], guards);
    }
  }

  /// Those that could never be worth a branch would only break up the others.
  void drop_idle_guards() {
    std::map<Guard, int> costs;
    for (const Entry& entry : entries_) {
      for (const Guard& guard : entry.guards) costs[guard] += cost_in_a_branch(entry.node);
    }
    for (Entry& entry : entries_)
      std::erase_if(entry.guards, [&](Guard guard) { return costs.at(guard) < cost_worth_a_branch; });
  }

  /// As late as possible. `members` are sorted, and share their guards above `depth`.
  void choose_phases(std::span<const int> members, std::size_t depth) {
    for (const int member : members) entries_[member].phase = 0;
    for (auto member = members.rbegin(); member != members.rend(); ++member) {
      const Entry& user = entries_[*member];
      const auto comes_before = [&](int number) {
        // Those that are not members have been given their place, or will be given a phase anew.
        if (number < 0) return;
        Entry& entry = entries_[number];
        const bool is_in_other_branch =
            entry.guard_at(depth) != no_guard && entry.guard_at(depth) != user.guard_at(depth);
        entry.phase = std::max(entry.phase, user.phase + (is_in_other_branch ? 1 : 0));
      };
      std::ranges::for_each(user.operands, comes_before);
      for (std::size_t k = depth; k < user.guards.size(); ++k) comes_before(conditions_[user.guards[k].first].second);
    }
  }

  void add_plainly(std::span<const int> members, std::vector<Task>& tasks) const {
    for (const int member : members) {
      tasks.push_back({entries_[member].node});
      for (const Expr result : entries_[member].results) tasks.push_back({result});
    }
  }

  void arrange(std::span<const int> members, std::size_t depth, std::vector<Task>& tasks) {
    choose_phases(members, depth);
    std::map<std::pair<int, Guard>, std::vector<int>> groups;
    for (const int member : members)
      groups[{-entries_[member].phase, entries_[member].guard_at(depth)}].push_back(member);
    for (const auto& [key, group] : groups) {
      const Guard guard = key.second;
      int cost = 0;
      for (const int member : group) cost += cost_in_a_branch(entries_[member].node);
      if (guard == no_guard || cost < cost_worth_a_branch) {
        add_plainly(group, tasks);
      } else {
        arrange(group, depth + 1, tasks.emplace_back(Task{conditions_[guard.first].first, guard.second}).within);
      }
    }
  }

  void note_reads(const std::vector<Task>& tasks) {
    for (const Task& task : tasks) {
      if (task.is_branch()) {
        last_reads_[task.node] = position_;
        note_reads(task.within);
        continue;
      }
      if (const Entry& entry = entries_[number_of(task.node)]; entry.node == task.node) {
        for (const Expr part : entry.parts) last_reads_[part] = position_;
      }
      ++position_;
    }
  }

  /// Gives the nodes that are read after the last task.
  std::vector<Expr> find_leaving(std::vector<Task>& tasks) {
    std::vector<Expr> made;
    for (Task& task : tasks) {
      if (task.is_branch()) {
        task.leaving = find_leaving(task.within);
        made.insert(made.end(), task.leaving.begin(), task.leaving.end());
      } else {
        made.push_back(task.node);
        ++position_;
      }
    }
    std::erase_if(made, [&](Expr node) { return last_reads_[node] < position_; });
    return made;
  }

  std::vector<Entry> entries_;
  ExprMap<int> numbers_;
  std::vector<std::pair<Expr, int>> conditions_;  // with their numbers among the entries
  ExprMap<int> condition_numbers_;
  ExprMap<int> last_reads_;
  int position_ = 0;
};

}  // namespace

std::vector<Task> in_branches(std::span<const Expr> roots, const PartsOf& parts, const ExprTest& is_known) {
  std::vector<Expr> order =
      post_order_by(roots, [&](Expr node) { return is_known(node) ? std::span<const Expr>() : parts(node); });
  std::erase_if(order, is_known);
  int cost = 0;
  bool has_choice = false;
  for (const Expr node : order) {
    cost += cost_in_a_branch(node);
    has_choice = has_choice || node.op() >= Op::logical_and;
  }
  if (has_choice && cost >= cost_worth_a_branch) return Branching(order, parts).tasks(roots);
  std::vector<Task> tasks;
  tasks.reserve(order.size());
  for (const Expr node : order) tasks.push_back({node});
  return tasks;
}

}  // namespace settle
