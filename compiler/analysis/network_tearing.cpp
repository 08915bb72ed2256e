#include "compiler/analysis/network_tearing.h"

#include <algorithm>
#include <bitset>
#include <queue>
#include <tuple>

#include "compiler/analysis/isolate.h"

namespace settle {
namespace {

/// Enough for a component that goes from its potentials through a medium's properties to a flow.
constexpr int longest_chain = 12;
/// A ladder that is written out repeats no line, yet stepping along it multiplies errors all the same.
constexpr int most_single_lines_in_chain = 3;
/// An assignment may put this many entries into the Jacobian for each that it takes out. So memory stays linear.
constexpr std::size_t most_fill_per_entry = 6;

/// A tear that a value depends on, and along how many paths.
struct Dependence {
  int tear;
  float paths;
};

/// About all the paths from the tears to an assigned value.
struct Ancestry {
  std::vector<Dependence> tears;
  /// The lines with several instances. If there are more, they share bits, which errs on the side of caution.
  std::bitset<256> lines;
  int length = 0;
  int single_lines = 0;
};

class NetworkTearer {
 public:
  NetworkTearer(const EquationSystem& block, const NetworkStructure& network, DeclaredRanges& ranges)
      : block_(block),
        network_(network),
        ranges_(ranges),
        size_(static_cast<int>(block.unknowns.size())),
        order_{.is_tear = std::vector(size_, false)},
        is_known_(size_, false),
        missing_(size_),
        first_choice_(size_, unmatched),
        assignment_of_(size_, unmatched) {
    int repeated = 0;
    for (const int count : network.instances) bit_of_line_.push_back(count > 1 ? repeated++ : unmatched);
    for (int equation = 0; equation < size_; ++equation) {
      missing_[equation] = static_cast<int>(network.incidence[equation].size());
      if (missing_[equation] == 1) ready_.push(equation);
      consider_as_first_choice(equation);
    }
  }

  TornOrder run() && {
    for (int unknown = 0; unknown < size_; ++unknown) {
      if (first_choice_[unknown] == unmatched) tear(unknown);
    }
    propagate();
    if (std::ranges::count(is_known_, false) > 0) {
      for (const int unknown : candidates_for_cycles()) {
        tear(unknown);
        propagate();
      }
    }
    for (int unknown = 0; unknown < size_; ++unknown) {
      if (!is_known_[unknown]) order_.unreached.push_back(unknown);
    }
    if (order_.is_complete()) {
      pair_residuals();
      group_by_line();
    }
    return std::move(order_);
  }

 private:
  [[nodiscard]] bool must_assign(int unknown) const { return network_.tearing[unknown] == Tearing::never; }

  /// Of two definitions, that of the larger class, so that all instances of the class are treated alike.
  void consider_as_first_choice(int equation) {
    if (network_.defined[equation] == unmatched) return;
    const auto rank = [&](int k) {
      return std::pair(-network_.instances[network_.lines[k]], block_.equations[k].origin);
    };
    int& choice = first_choice_[network_.defined[equation]];
    if (choice == unmatched || rank(equation) < rank(choice)) choice = equation;
  }

  void tear(int unknown) {
    if (is_known_[unknown] || must_assign(unknown)) return;
    order_.is_tear[unknown] = true;
    make_known(unknown);
  }

  void make_known(int unknown) {
    is_known_[unknown] = true;
    for (const int equation : network_.equations_of[unknown]) {
      if (--missing_[equation] == 1) ready_.push(equation);
    }
  }

  /// Second choices wait until no first choice is ready, and new tears until no choice at all is.
  void propagate() {
    const auto take = [](std::queue<int>& queue) {
      const int first = queue.front();
      queue.pop();
      return first;
    };
    while (!ready_.empty() || !second_choices_.empty() || !refused_.empty()) {
      if (ready_.empty() && second_choices_.empty()) {
        tear(take(refused_));
        continue;
      }
      const bool has_waited = ready_.empty();
      const int equation = take(has_waited ? second_choices_ : ready_);
      if (missing_[equation] == 0) continue;
      const int unknown = *std::ranges::find_if(network_.incidence[equation], [&](int k) { return !is_known_[k]; });
      if (equation != first_choice_[unknown] && !has_waited) {
        second_choices_.push(equation);
      } else if (can_give(equation, unknown)) {
        try_to_assign(equation, unknown);
      }
    }
  }

  bool can_give(int equation, int unknown) {
    if (network_.defined[equation] == unknown) return true;
    return must_assign(unknown) && !defines_discrete(block_, equation, network_.incidence[equation]) &&
           safely_isolated(block_.equations[equation], block_.unknowns[unknown].atom, ranges_).exists();
  }

  void try_to_assign(int equation, int unknown) {
    Ancestry ancestry = ancestry_of(equation);
    const int bit = bit_of_line_[network_.lines[equation]];
    const bool is_recurrence = bit != unmatched && ancestry.lines[bit % ancestry.lines.size()];
    if (bit != unmatched) ancestry.lines.set(bit % ancestry.lines.size());
    if (bit == unmatched) ++ancestry.single_lines;
    ++ancestry.length;
    const bool is_too_long = ancestry.length > longest_chain || ancestry.single_lines > most_single_lines_in_chain;
    const std::size_t uses = network_.equations_of[unknown].size() - 1;
    const bool fills =
        ancestry.tears.size() * uses > most_fill_per_entry * (network_.incidence[equation].size() + uses);
    if ((is_recurrence || is_too_long || fills) && !must_assign(unknown)) {
      refused_.push(unknown);
      return;
    }
    assignment_of_[unknown] = static_cast<int>(ancestries_.size());
    ancestries_.push_back(std::move(ancestry));
    order_.assignments.push_back({equation, unknown});
    make_known(unknown);
  }

  /// Of the equation's known unknowns together.
  Ancestry ancestry_of(int equation) {
    Ancestry all;
    gathered_.clear();
    for (const int unknown : network_.incidence[equation]) {
      if (order_.is_tear[unknown]) gathered_.push_back({unknown, 1});
      if (assignment_of_[unknown] == unmatched) continue;
      const Ancestry& source = ancestries_[assignment_of_[unknown]];
      gathered_.insert(gathered_.end(), source.tears.begin(), source.tears.end());
      all.lines |= source.lines;
      all.length = std::max(all.length, source.length);
      all.single_lines = std::max(all.single_lines, source.single_lines);
    }
    std::ranges::sort(gathered_, {}, &Dependence::tear);
    all.tears.reserve(gathered_.size());
    for (const Dependence& each : gathered_) {
      if (all.tears.empty() || all.tears.back().tear != each.tear) all.tears.push_back({each.tear, 0});
      all.tears.back().paths += each.paths;
    }
    return all;
  }

  /// The open unknowns, each cycle of definitions before what follows from it. Within a cycle, those with a start come
  /// first, and then those that most equations use.
  [[nodiscard]] std::vector<int> candidates_for_cycles() const {
    Incidence needs(size_);
    for (int unknown = 0; unknown < size_; ++unknown) {
      if (is_known_[unknown]) continue;
      for (const int equation : network_.equations_of[unknown]) {
        if (first_choice_[unknown] != unmatched && first_choice_[unknown] != equation) continue;
        const std::vector<int>& sources = network_.incidence[equation];
        needs[unknown].insert(needs[unknown].end(), sources.begin(), sources.end());
      }
    }
    std::vector<int> candidates;
    for (std::vector<int>& cycle : strong_components(needs)) {
      std::ranges::sort(cycle, {}, [&](int k) {
        return std::tuple(!block_.unknowns[k].start.exists(), -std::ssize(network_.equations_of[k]), k);
      });
      candidates.insert(candidates.end(), cycle.begin(), cycle.end());
    }
    return candidates;
  }

  /// A node's balance reaches its own potential through each of its branches, and a neighbour's through one. So pairing
  /// by the number of paths tends to give a symmetric pattern, which a sparse factorization orders best.
  void pair_residuals() {
    std::vector<bool> is_spent(size_, false);
    for (const TornOrder::Pair& pair : order_.assignments) is_spent[pair.equation] = true;
    std::vector<int> residuals;
    for (int equation = 0; equation < size_; ++equation) {
      if (!is_spent[equation]) residuals.push_back(equation);
    }
    // The block comes with equation k matched to unknown k.
    if (order_.assignments.empty()) {
      order_.residuals = std::move(residuals);
      return;
    }
    Incidence tears_of;
    tears_of.reserve(residuals.size());
    for (const int equation : residuals) {
      std::vector<Dependence> tears = ancestry_of(equation).tears;
      std::ranges::sort(tears, {}, [&](const Dependence& each) {
        return std::tuple(-each.paths, network_.equations_of[each.tear].size(), each.tear);
      });
      std::ranges::transform(tears, tears_of.emplace_back(tears.size()).begin(), &Dependence::tear);
    }
    for (const int row : maximum_matching(tears_of, size_).row_of_column) {
      if (row != unmatched) order_.residuals.push_back(residuals[row]);
    }
  }

  /// Puts off each assignment to the stage of the deepest instance of its line.
  void group_by_line() {
    std::vector<int> stage_of_line(network_.instances.size(), 0);
    for (const auto [equation, unknown] : order_.assignments) {
      int& stage = stage_of_line[network_.lines[equation]];
      stage = std::max(stage, ancestries_[assignment_of_[unknown]].length);
    }
    std::vector<int> stage_of(size_, 0);
    for (const auto [equation, unknown] : order_.assignments) {
      int stage = stage_of_line[network_.lines[equation]];
      for (const int source : network_.incidence[equation]) stage = std::max(stage, stage_of[source] + 1);
      stage_of[unknown] = stage;
    }
    std::ranges::sort(order_.assignments, {}, [&](const TornOrder::Pair& pair) {
      const Equation& equation = block_.equations[pair.equation];
      return std::tuple(stage_of[pair.unknown], equation.origin, equation.source, pair.equation);
    });
  }

  const EquationSystem& block_;
  const NetworkStructure& network_;
  DeclaredRanges& ranges_;
  int size_;
  TornOrder order_;
  std::vector<bool> is_known_;
  std::vector<int> missing_;        // for each equation, how many of its unknowns are not known
  std::vector<int> first_choice_;   // the equation that should give each unknown
  std::vector<int> assignment_of_;  // each unknown's place in `ancestries_`
  std::vector<int> bit_of_line_;
  std::vector<Ancestry> ancestries_;
  std::vector<Dependence> gathered_;
  std::queue<int> ready_;  // equations that lack one unknown
  std::queue<int> second_choices_;
  std::queue<int> refused_;  // unknowns
};

}  // namespace

TornOrder tear_network(const EquationSystem& block, const NetworkStructure& network, DeclaredRanges& ranges) {
  return NetworkTearer(block, network, ranges).run();
}

Loop flat_loop(const EquationSystem& block, const TornOrder& order, const Annotations& annotations) {
  Loop loop;
  loop.tears.reserve(order.residuals.size());
  loop.residuals.reserve(order.residuals.size());
  loop.steps.reserve(order.assignments.size());
  for (std::size_t unknown = 0; unknown < block.unknowns.size(); ++unknown) {
    if (order.is_tear[unknown]) loop.tears.push_back(block.unknowns[unknown]);
  }
  for (const int equation : order.residuals) loop.residuals.push_back(block.equations[equation]);
  for (const auto [equation, unknown] : order.assignments) {
    const Expr value = isolate(block.equations[equation], block.unknowns[unknown].atom).value().value;
    loop.steps.emplace_back(Assignment{block.unknowns[unknown], block.equations[equation], value, 1});
  }
  loop.feedback = loop.tears.size() > 1 || loop.tears.front().discrete ? Feedback::complex : Feedback::simple;
  loop.method = annotations.method_of(loop);
  return loop;
}

}  // namespace settle
