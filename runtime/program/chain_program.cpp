#include "runtime/program/chain_program.h"

#include <algorithm>
#include <map>
#include <tuple>

namespace settle {
namespace {

constexpr int no_place = -1;

/// factor * work[first] * work[second], where either may be absent.
struct ChainTerm {
  int column;
  double factor;
  int first = no_place;
  int second = no_place;
};

/// Collects steps, and brings those of one shape together as far as each still follows the ones that it needs.
class StepCollector {
 public:
  void add(int depth, const ChainProgram::Group& shape, std::span<const int> places) {
    // Sorting only within stretches keeps a large system's numbers in the cache.
    constexpr int stretch = 2048;
    std::vector<int>& bucket =
        buckets_[{depth, count_++ / stretch, shape.has_products, shape.added_count, shape.subtracted_count}];
    bucket.insert(bucket.end(), places.begin(), places.end());
  }

  ChainProgram::Steps finish() && {
    ChainProgram::Steps steps;
    std::size_t total = 0;
    for (const auto& bucket : buckets_) total += bucket.second.size();
    steps.places.reserve(total);
    for (const auto& [key, places] : buckets_) {
      const auto [depth, stretch, has_products, added, subtracted] = key;
      const int count = static_cast<int>(places.size()) / (1 + (has_products ? 2 : 1) * (added + subtracted));
      steps.groups.push_back({has_products, added, subtracted, count});
      steps.places.insert(steps.places.end(), places.begin(), places.end());
    }
    return steps;
  }

 private:
  std::map<std::tuple<int, int, bool, int, int>, std::vector<int>> buckets_;
  int count_ = 0;
};

class ChainBuilder {
 public:
  ChainBuilder(const Program& program, std::vector<int>& gradient_of) : program_(program), gradient_of_(gradient_of) {}
  ChainBuilder(const ChainBuilder&) = delete;
  ChainBuilder& operator=(const ChainBuilder&) = delete;
  ~ChainBuilder() {
    for (const Gradient& gradient : gradients_) gradient_of_[gradient.slot] = no_place;
  }

  ChainProgram build(const Routine& routine, std::span<const Slot> unknowns, std::span<const Slot> results) {
    for (const Routine::Call& call : routine.calls) {
      chain_.work_size += call.count * program_.families[call.family].slope_count;
    }
    first_intermediate_ = chain_.work_size;
    for (std::size_t k = 0; k < unknowns.size(); ++k) {
      terms_.push_back({static_cast<int>(k), 1});
      close_gradient(unknowns[k], terms_.size() - 1);
    }
    int first_slope = 0;
    for_each_row(program_, routine, [&](int family, const Slot* row) {
      add_row(program_.families[family], row, first_slope);
      first_slope += program_.families[family].slope_count;
    });
    chain_.pattern.size = static_cast<int>(results.size());
    for (std::size_t row = 0; row < results.size(); ++row) add_entries(static_cast<int>(row), results[row]);
    chain_.intermediates = std::move(intermediates_).finish();
    chain_.entries = std::move(entries_).finish();
    return std::move(chain_);
  }

 private:
  /// Terms sorted by columns. They stay open until they are used: a result's sums go straight into the Jacobian.
  struct Gradient {
    Slot slot;
    int begin;
    int end;
  };

  void close_gradient(Slot slot, std::size_t begin) {
    gradient_of_[slot] = static_cast<int>(gradients_.size());
    gradients_.push_back({slot, static_cast<int>(begin), static_cast<int>(terms_.size())});
  }

  int place_of_constant(double value) {
    const auto [entry, is_new] = constant_places_.try_emplace(value, chain_.work_size);
    if (is_new) {
      chain_.constant_places.push_back(chain_.work_size++);
      chain_.constants.push_back(value);
      depths_.push_back(0);
    }
    return entry->second;
  }

  [[nodiscard]] int depth_of(int place) const {
    return place < first_intermediate_ ? 0 : depths_[place - first_intermediate_];
  }

  /// Fills `step_` but for its target. Gives its shape.
  ChainProgram::Group lay_out_step(std::span<ChainTerm> terms) {
    for (ChainTerm& term : terms) {
      if (term.second == no_place || term.factor == 1 || term.factor == -1) continue;
      ChainTerm scaled{term.column, term.factor, term.first};
      term = {term.column, 1, worked_out({&scaled, 1}).first, term.second};
    }
    step_.assign(1, 0);
    const auto is_single = [](const ChainTerm& term) {
      return term.second == no_place && (term.first == no_place || term.factor == 1 || term.factor == -1);
    };
    ChainProgram::Group shape{!std::ranges::all_of(terms, is_single), 0, 0, 1};
    for (const bool is_subtracted : {false, true}) {
      for (const ChainTerm& term : terms) {
        // The factor's sign goes into the shape, or else the factor into a constant.
        const bool has_sign = shape.has_products ? term.second != no_place : term.first != no_place;
        if ((has_sign && term.factor < 0) != is_subtracted) continue;
        if (term.first != no_place || shape.has_products)
          step_.push_back(term.first != no_place ? term.first : place_of_constant(1));
        if (term.first == no_place || shape.has_products)
          step_.push_back(has_sign ? term.second : place_of_constant(term.factor));
        ++(is_subtracted ? shape.subtracted_count : shape.added_count);
      }
    }
    return shape;
  }

  ChainTerm worked_out(std::span<ChainTerm> terms) {
    const ChainProgram::Group shape = lay_out_step(terms);
    int depth = 0;
    for (const int place : std::span(step_).subspan(1)) depth = std::max(depth, depth_of(place));
    step_[0] = chain_.work_size++;
    depths_.push_back(depth + 1);
    intermediates_.add(depth, shape, step_);
    return {terms[0].column, 1, step_[0]};
  }

  template <class Visit>
  void for_each_column(const Gradient& gradient, Visit visit) {
    for (int first = gradient.begin; first < gradient.end;) {
      int end = first + 1;
      while (end < gradient.end && terms_[end].column == terms_[first].column) ++end;
      visit(std::span(terms_).subspan(first, end - first));
      first = end;
    }
  }

  /// Leaves one term for each column, with at most one number from the work array.
  void work_out(Gradient& gradient) {
    int kept = gradient.begin;
    for_each_column(gradient, [&](std::span<ChainTerm> terms) {
      ChainTerm total = terms[0];
      if (std::ranges::all_of(terms, [](const ChainTerm& term) { return term.first == no_place; })) {
        for (const ChainTerm& term : terms.subspan(1)) total.factor += term.factor;
      } else if (terms.size() > 1 || total.second != no_place) {
        total = worked_out(terms);
      }
      terms_[kept++] = total;
    });
    gradient.end = kept;
  }

  void add_row(const Family& family, const Slot* row, int first_slope) {
    const std::vector<FamilySlope>& slopes = family.derivatives;
    for (std::size_t k = 0; k < slopes.size();) {
      const int output = slopes[k].of;
      const std::size_t begin = terms_.size();
      for (; k < slopes.size() && slopes[k].of == output; ++k) {
        const int input = gradient_of_[family.argument(row, slopes[k].by)];
        if (input == no_place) continue;
        work_out(gradients_[input]);
        const int own = slopes[k].result == FamilySlope::no_result ? no_place : first_slope + slopes[k].result;
        for (int j = gradients_[input].begin; j < gradients_[input].end; ++j) {
          const ChainTerm inner = terms_[j];
          terms_.push_back(
              {inner.column, inner.factor * slopes[k].factor, std::max(own, inner.first), std::min(own, inner.first)});
        }
      }
      if (terms_.size() == begin) continue;
      std::sort(terms_.begin() + static_cast<std::ptrdiff_t>(begin), terms_.end(), [](const auto& a, const auto& b) {
        return std::tie(a.column, a.first, a.second, a.factor) < std::tie(b.column, b.first, b.second, b.factor);
      });
      close_gradient(family.argument(row, output), begin);
    }
  }

  void add_entries(int row, Slot result) {
    if (gradient_of_[result] == no_place) return;
    for_each_column(gradients_[gradient_of_[result]], [&](std::span<ChainTerm> terms) {
      const ChainProgram::Group shape = lay_out_step(terms);
      step_[0] = static_cast<int>(chain_.pattern.entries.size());
      chain_.pattern.entries.push_back({row, terms[0].column});
      entries_.add(0, shape, step_);
    });
  }

  const Program& program_;
  std::vector<int>& gradient_of_;  // by slot
  ChainProgram chain_;
  std::vector<Gradient> gradients_;
  std::vector<ChainTerm> terms_;
  std::map<double, int> constant_places_;
  int first_intermediate_ = 0;
  std::vector<int> depths_;  // of the work array from `first_intermediate_` on
  std::vector<int> step_;
  StepCollector intermediates_;
  StepCollector entries_;
};

}  // namespace

ChainProgram chain_through(const Program& program, const Routine& routine, std::span<const Slot> unknowns,
                           std::span<const Slot> results) {
  // It is kept clean between calls, so that a small block of a large model costs only its own size.
  thread_local std::vector<int> gradient_of;
  if (std::ssize(gradient_of) < program.slot_count) gradient_of.resize(program.slot_count, no_place);
  return ChainBuilder(program, gradient_of).build(routine, unknowns, results);
}

}  // namespace settle
