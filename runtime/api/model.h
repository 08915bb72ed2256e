#pragma once
// A model's C++ API. Its generated header NAME_api.h gives this template the model's own structs.
#include <algorithm>

#include "runtime/api/engine.h"

namespace settle::api {

/// Any number of threads may call one at the same time. See `Engine` for what each answer means.
template <template <class> class ParametersOf, template <class> class VariablesOf, Declare declare>
class Model {
 public:
  /// What is not set stays as the model has it: `{.speed = 3000, .load = {40, 60}}`.
  using Parameters = ParametersOf<Given>;

  struct Steady : Outcome {
    VariablesOf<double> values;
  };

  struct Ranges {
    VariablesOf<Range> outer;  ///< proved
    VariablesOf<Range> inner;  ///< reached
  };

  struct Mode : Ranges {
    ParametersOf<Range> parameters;  ///< those that are uncertain, and the discrete inputs
  };

  struct Bounds : Outcome {
    std::vector<Mode> modes;  ///< none if it is proved that there is no steady state
  };

  struct Envelope : Outcome {
    std::vector<Ranges> at_times;  ///< as far as the proof gets
  };

  /// For names that are known only at run time.
  [[nodiscard]] const Engine& engine() const { return *engine_; }

  [[nodiscard]] Steady steady(const Parameters& parameters = {}) const {
    Steady result;
    static_cast<Outcome&>(result) =
        engine_->steady(entries_of<const Given>(parameters), entries_of<double>(result.values));
    return result;
  }

  /// Cases that follow each other and set the same parameters share SIMD lanes. A result has no message.
  [[nodiscard]] std::vector<Steady> batch(std::span<const Parameters> cases) const {
    std::vector<Steady> results(cases.size());
    for (std::size_t first = 0; first < cases.size();) {
      first += solve_alike(cases.subspan(first), std::span(results).subspan(first));
    }
    return results;
  }

  [[nodiscard]] Bounds bounds(const Parameters& parameters = {}, const ProofOptions& options = {}) const {
    std::vector<RangeRow> rows;
    Bounds result{engine_->bounds(entries_of<const Given>(parameters), options, rows), {}};
    for (const RangeRow& row : rows) {
      take(row, result.modes.emplace_back());
      std::ranges::copy(row.parameters, entries_of<Range>(result.modes.back().parameters).begin());
    }
    return result;
  }

  [[nodiscard]] Envelope envelope(std::span<const double> times, const Parameters& parameters = {},
                                  const ProofOptions& options = {}) const {
    std::vector<RangeRow> rows;
    Envelope result{engine_->envelope(entries_of<const Given>(parameters), times, options, rows), {}};
    for (const RangeRow& row : rows) take(row, result.at_times.emplace_back());
    return result;
  }

 private:
  /// A generated struct holds nothing else.
  template <class Entry, class Struct>
  static std::span<Entry> entries_of(Struct& all) {
    // NOLINTNEXTLINE(bugprone-sizeof-expression): a single entry is a struct of one
    return {reinterpret_cast<Entry*>(&all), sizeof(Struct) / sizeof(Entry)};
  }

  static void take(const RangeRow& row, Ranges& ranges) {
    std::ranges::copy(row.outer, entries_of<Range>(ranges.outer).begin());
    std::ranges::copy(row.inner, entries_of<Range>(ranges.inner).begin());
  }

  /// The first case and some of those like it that follow. Gives their number.
  std::size_t solve_alike(std::span<const Parameters> cases, std::span<Steady> results) const {
    constexpr std::size_t most_at_once = 512;
    const std::span<const Given> first = entries_of<const Given>(cases[0]);
    std::vector<std::size_t> varied;
    for (std::size_t k = 0; k < first.size(); ++k) {
      if (first[k].is_set) varied.push_back(k);
    }
    std::vector<double> rows;
    std::size_t count = 0;
    for (; count < std::min(cases.size(), most_at_once); ++count) {
      const std::span<const Given> given = entries_of<const Given>(cases[count]);
      if (!std::ranges::equal(given, first, {}, &Given::is_set, &Given::is_set)) break;
      for (const std::size_t k : varied) rows.push_back(given[k].low / 2 + given[k].high / 2);
    }
    const std::size_t width = engine_->variables().size();
    std::vector<Status> statuses(count);
    std::vector<double> values(count * width);
    static_cast<void>(engine_->batch(varied, rows, statuses, values));
    for (std::size_t k = 0; k < count; ++k) {
      results[k].status = statuses[k];
      std::ranges::copy(std::span(values).subspan(k * width, width), entries_of<double>(results[k].values).begin());
    }
    return count;
  }

  std::shared_ptr<const Engine> engine_ = Engine::open(declare);
};

}  // namespace settle::api
