#include "runtime/linear/step_lists.h"

#include <algorithm>

#include "runtime/linear/lu_structure.h"
#include "runtime/linear/scaled_matrix.h"

namespace settle {
namespace {

using Finish = StepLists::Finish;

/// Brings steps of one shape together, as far as each still follows those that it needs. Steps that need nothing of
/// each other then come in a row, and the CPU overlaps them.
class ProgramWriter {
 public:
  struct Step {
    int source;
    int target;
    Finish finish;
    int scale = 0;
  };

  /// It `writes_entries` if the first factors and the scales are targets too.
  ProgramWriter(int target_count, bool writes_entries, std::size_t most_offsets, int spacing)
      : ready_at_(target_count, 0), writes_entries_(writes_entries), spacing_(spacing) {
    program_.offsets.reserve(most_offsets);
  }

  /// `factors` has two for each product.
  void add(const Step& step, std::span<const int> factors) {
    int depth = first_depth_;
    if (writes_entries_ && step.finish == Finish::scale) depth = std::max(depth, ready_at_[step.scale]);
    int latest_depth = 0;
    std::ptrdiff_t latest = 0;
    for (std::ptrdiff_t k = 0; k < std::ssize(factors); k += 2) {
      const int ready = std::max(ready_at_[factors[k + 1]], writes_entries_ ? ready_at_[factors[k]] : 0);
      if (ready >= latest_depth) latest = k;
      latest_depth = std::max(latest_depth, ready);
    }
    depth = std::max(depth, latest_depth);
    ready_at_[step.target] = depth + 1;
    if (step.finish == Finish::invert_and_scale) ready_at_[step.scale] = depth + 1;
    end_depth_ = std::max(end_depth_, depth + 1);
    waiting_.push_back({depth, step.finish, static_cast<int>(factors.size() / 2), static_cast<int>(offsets_.size())});
    for (const int index : {step.source, step.target, step.scale}) offsets_.push_back(index * spacing_);
    for (const int index : factors) offsets_.push_back(index * spacing_);
    // The product that has to wait longest comes last, so that the others need not wait for it.
    const auto products = offsets_.end() - std::ssize(factors);
    if (!factors.empty()) std::rotate(products + latest, products + latest + 2, offsets_.end());
    if (waiting_.size() == window) flush();
  }

  StepLists::Program finish() && {
    flush();
    return std::move(program_);
  }

 private:
  /// Steps change places only among this many, whose numbers stay in the cache even in lanes.
  static constexpr std::size_t window = 4096;

  struct Waiting {
    int depth;
    Finish finish;
    int product_count;
    int first_offset;
  };

  /// One pass of a radix sort.
  template <class Key>
  std::vector<int> sorted_by(const std::vector<int>& steps, int key_count, const Key& key) const {
    const auto visit = [&](const auto& put) {
      for (const int step : steps) put(key(waiting_[step]), step);
    };
    return sorted_into_lists(key_count, visit).items;
  }

  void flush() {
    constexpr int finish_count = 4;
    // Longer steps gain nothing from being together.
    constexpr int product_counts = 64;
    std::vector<int> order(waiting_.size());
    for (int k = 0; k < std::ssize(order); ++k) order[k] = k;
    order = sorted_by(order, finish_count * product_counts, [&](const Waiting& step) {
      // Divisions take longest, so they start first.
      const int urgency = finish_count - 1 - static_cast<int>(step.finish);
      return urgency * product_counts + std::min(step.product_count, product_counts - 1);
    });
    order = sorted_by(order, end_depth_ - first_depth_, [&](const Waiting& step) { return step.depth - first_depth_; });
    for (const int next : order) append(waiting_[next]);
    waiting_.clear();
    offsets_.clear();
    first_depth_ = end_depth_;
  }

  void append(const Waiting& step) {
    std::vector<StepLists::Group>& groups = program_.groups;
    if (groups.empty() || groups.back().finish != step.finish || groups.back().product_count != step.product_count) {
      groups.push_back({step.finish, step.product_count, 0});
    }
    const int length = 3 + 2 * step.product_count;
    groups.back().offset_count += length;
    const auto first = offsets_.begin() + step.first_offset;
    program_.offsets.insert(program_.offsets.end(), first, first + length);
  }

  StepLists::Program program_;
  std::vector<int> ready_at_;  // the depth from which each target may be read
  bool writes_entries_;
  int spacing_;
  int first_depth_ = 0;
  int end_depth_ = 0;
  std::vector<Waiting> waiting_;
  std::vector<int> offsets_;
};

class StepLister {
 public:
  StepLister(const LuStructure& structure, std::span<const Pattern::Entry> pattern, int spacing)
      : structure_(structure),
        size_(structure.size()),
        given_count_(static_cast<int>(pattern.size())),
        zero_(static_cast<int>(structure.entry_count())),
        spacing_(spacing) {
    number_entries(pattern);
  }

  [[nodiscard]] StepLists run() const {
    return {.entry_count = zero_ + 1, .factor = factor(), .forward = forward(), .backward = backward()};
  }

 private:
  void number_entries(std::span<const Pattern::Entry> pattern) {
    constexpr int fill = -1;
    const IndexLists columns = entries_by_column(size_, pattern);
    std::vector<int> given_in_row(size_, fill);
    int next_fill = given_count_;
    const auto take = [&](int row) {
      const int given = given_in_row[row];
      given_in_row[row] = fill;
      return given == fill ? next_fill++ : given;
    };
    lower_entries_.reserve(structure_.lower.items.size());
    upper_entries_.reserve(structure_.upper.items.size());
    pivot_entries_.reserve(size_);
    for (int step = 0; step < size_; ++step) {
      for (const int entry : columns[structure_.column_of_step[step]]) {
        given_in_row[structure_.step_of_row[pattern[entry].row]] = entry;
      }
      for (const int row : structure_.upper[step]) upper_entries_.push_back(take(row));
      pivot_entries_.push_back(take(step));
      for (const int row : structure_.lower[step]) lower_entries_.push_back(take(row));
    }
  }

  /// Lists the factors of the products for each entry of a column: those above its pivot, the pivot, those below.
  void gather_products(int step, std::vector<int>& place_of_row, std::vector<std::vector<int>>& products) const {
    const IndexLists& lower = structure_.lower;
    const IndexLists& upper = structure_.upper;
    int count = 0;
    for (const int row : upper[step]) place_of_row[row] = count++;
    place_of_row[step] = count++;
    for (const int row : lower[step]) place_of_row[row] = count++;
    if (count > std::ssize(products)) products.resize(count);
    for (int place = 0; place < count; ++place) products[place].clear();
    for (int k = upper.starts[step]; k < upper.starts[step + 1]; ++k) {
      for (int i = lower.starts[upper.items[k]]; i < lower.starts[upper.items[k] + 1]; ++i) {
        std::vector<int>& factors = products[place_of_row[lower.items[i]]];
        factors.push_back(lower_entries_[i]);
        factors.push_back(upper_entries_[k]);
      }
    }
  }

  [[nodiscard]] int source_of(int entry) const { return entry < given_count_ ? entry : zero_; }

  [[nodiscard]] StepLists::Program factor() const {
    const auto most_offsets = 3 * structure_.entry_count() + 2 * static_cast<std::size_t>(structure_.products);
    ProgramWriter writer(zero_, true, most_offsets, spacing_);
    std::vector<int> place_of_row(size_);
    std::vector<std::vector<int>> products;
    for (int step = 0; step < size_; ++step) {
      gather_products(step, place_of_row, products);
      int place = 0;
      const auto add = [&](int entry, Finish finish) {
        const std::vector<int>& factors = products[place++];
        if (entry < given_count_ && finish == Finish::as_it_is && factors.empty()) return;
        writer.add({source_of(entry), entry, finish, pivot_entries_[step]}, factors);
      };
      for (int k = structure_.upper.starts[step]; k < structure_.upper.starts[step + 1]; ++k) {
        add(upper_entries_[k], Finish::as_it_is);
      }
      const int first = structure_.lower.starts[step];
      if (structure_.lower.length(step) == 1 && products[place + 1].empty() && lower_entries_[first] < given_count_) {
        const int pivot = pivot_entries_[step];
        writer.add({source_of(pivot), pivot, Finish::invert_and_scale, lower_entries_[first]}, products[place]);
        continue;
      }
      add(pivot_entries_[step], Finish::invert);
      for (int i = first; i < structure_.lower.starts[step + 1]; ++i) add(lower_entries_[i], Finish::scale);
    }
    return std::move(writer).finish();
  }

  /// For each row of a factor, its entries and the elements of the solution that they multiply. Those that a
  /// substitution finds last come last.
  [[nodiscard]] IndexLists products_by_row(const IndexLists& factor, std::span<const int> entries,
                                           bool is_backward) const {
    return sorted_into_lists(size_, [&](const auto& put) {
      for (int turn = 0; turn < size_; ++turn) {
        const int step = is_backward ? size_ - 1 - turn : turn;
        for (int k = factor.starts[step]; k < factor.starts[step + 1]; ++k) {
          put(factor.items[k], entries[k]);
          put(factor.items[k], structure_.column_of_step[step]);
        }
      }
    });
  }

  [[nodiscard]] StepLists::Program forward() const {
    const IndexLists rows = products_by_row(structure_.lower, lower_entries_, false);
    std::vector<int> row_of_step(size_);
    for (int row = 0; row < size_; ++row) row_of_step[structure_.step_of_row[row]] = row;
    ProgramWriter writer(size_, false, 3 * size_ + rows.items.size(), spacing_);
    for (int step = 0; step < size_; ++step) {
      writer.add({row_of_step[step], structure_.column_of_step[step], Finish::as_it_is}, rows[step]);
    }
    return std::move(writer).finish();
  }

  [[nodiscard]] StepLists::Program backward() const {
    const IndexLists rows = products_by_row(structure_.upper, upper_entries_, true);
    ProgramWriter writer(size_, false, 3 * size_ + rows.items.size(), spacing_);
    for (int step = size_ - 1; step >= 0; --step) {
      const int column = structure_.column_of_step[step];
      writer.add({column, column, Finish::scale, pivot_entries_[step]}, rows[step]);
    }
    return std::move(writer).finish();
  }

  const LuStructure& structure_;
  int size_;
  int given_count_;
  int zero_;
  int spacing_;
  std::vector<int> lower_entries_;
  std::vector<int> upper_entries_;
  std::vector<int> pivot_entries_;
};

}  // namespace

StepLists list_steps(const LuStructure& structure, std::span<const Pattern::Entry> pattern, int doubles_in_a_number) {
  return StepLister(structure, pattern, doubles_in_a_number).run();
}

}  // namespace settle
