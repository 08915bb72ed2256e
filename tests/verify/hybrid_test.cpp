// `simulate` against closed forms, and `envelope` and `verify` against both.
#include <catch2/catch.hpp>
#include <iostream>

#include "runtime/verify/verification.h"
#include "tests/common/flat_text.h"
#include "tests/common/seeds.h"
#include "tests/common/simulated.h"
#include "tests/verify/hybrid_models.h"

namespace settle {
namespace {

constexpr double hybrid_stop = 3;

/// Up to three motifs, and an assertion that the sum of their outputs stays below a limit near its peak.
struct HybridModel {
  explicit HybridModel(std::uint64_t seed) {
    MotifDrawer drawer(seed);
    low = drawer.number(1, 1.8);
    high = low + std::array{0.0, 0.02, 0.2}.at(drawer.below(3));
    std::string declarations;
    std::string equations;
    std::string sum = "0";
    for (std::size_t k = 1 + drawer.below(3); k > 0; --k) {
      const Motif& motif = motifs.emplace_back(drawer.motif());
      const auto named = [&](std::string text) {
        std::ranges::replace(text, '@', static_cast<char>('0' + k));
        return text + "\n";
      };
      declarations += named(motif.declarations);
      equations += named(motif.equations);
      sum += named(" + y@");
      end_of_limits = std::min(end_of_limits, motif.end_of_limits);
    }
    limit = peak(hybrid_stop) + drawer.number(-0.5, 1) + 0.00137;
    text = concat("model M parameter Real p = Settle.between(", low, ", ", high, "); Real total = ", sum, ";\n",
                  declarations, "equation\n", equations, "assert(total < ", limit, ", \"too high\"); end M;");
  }

  [[nodiscard]] double total(double time, double p) const {
    double sum = 0;
    for (const Motif& motif : motifs) sum += motif.y(time, p);
    return sum;
  }

  /// Of a grid, so no more than the true one.
  [[nodiscard]] double peak(double stop) const {
    double highest = -INFINITY;
    for (int k = 0; k < 1000; ++k) {
      for (const double p : {low, (low + high) / 2, high})
        highest = std::max(highest, total(stop * (k + 0.37) / 1000, p));
    }
    return highest;
  }

  [[nodiscard]] bool is_broken_by(const Counterexample& witness) const {
    const double p = witness.numbers.empty() ? low : witness.numbers[0];
    return std::ranges::any_of(std::array{-1e-6, 0.0, 1e-6},
                               [&](double shift) { return total(witness.time + shift, p) > limit - 1e-3; });
  }

  std::vector<Motif> motifs;
  double low;
  double high;
  double limit;
  double end_of_limits = INFINITY;
  std::string text;
};

struct HybridTally {
  long models = 0;
  long simulated_values = 0;
  long enclosed_values = 0;
  long complete_envelopes = 0;
  std::array<long, 3> of_envelope{};
  std::array<long, 3> of_verify{};
};

void check_verdict(const HybridModel& model, AssertionVerdict verdict, const std::optional<Counterexample>& witness,
                   double stop) {
  if (verdict == AssertionVerdict::holds) {
    CHECK(model.peak(stop) < model.limit);
    CHECK(model.end_of_limits > stop);
  }
  REQUIRE(witness.has_value() == (verdict == AssertionVerdict::violated));
  if (witness) CHECK(model.is_broken_by(*witness));
}

void compare_verbs(std::uint64_t seed, HybridTally& tally) {
  const HybridModel model(seed);
  INFO("seed " << seed << "\n" << model.text);
  const FlatText flat(model.text);
  const Expr total = flat.symbol_of("total");
  const std::vector<double> times{0, 0.313, 0.771, 1.237, 1.693, 2.419, hybrid_stop - 0.009, hybrid_stop};
  ++tally.models;

  const Envelope envelope = find_envelope(flat.model(), {}, {&total, 1}, {.times = times, .gap = 0.2, .time_limit = 1});
  tally.complete_envelopes += envelope.is_complete ? 1 : 0;
  ++tally.of_envelope.at(static_cast<std::size_t>(envelope.verdicts[0]));
  check_verdict(model, envelope.verdicts[0], envelope.inner.counterexamples[0], hybrid_stop);

  FlatModel unguarded = flat.model();
  unguarded.assertions.clear();
  for (const double p : {model.low, std::lerp(model.low, model.high, 0.3), model.high}) {
    std::size_t row = 0;
    const SimulationSummary summary =
        simulate_model(unguarded, {{flat.symbol_of("p"), p, p}}, {times, 1e-9}, [&](double time, const Point& point) {
          CAPTURE(p, time);
          const std::size_t own_row = row++;
          if (std::abs(model.total(time + 1e-6, p) - model.total(time - 1e-6, p)) > 1e-4) return;  // at a jump
          ++tally.simulated_values;
          CHECK(point[total] == Approx(model.total(time, p)).margin(1e-5));
          if (own_row >= envelope.outer.at_times.size() || time >= model.end_of_limits) return;
          ++tally.enclosed_values;
          CHECK((envelope.outer.at_times[own_row][0] + Interval::around_zero(1e-5)).contains(point[total]));
        });
    CHECK(!summary.cause);
  }

  const verifying::Finding finding =
      verifying::verify(flat.model(), {}, {&total, 1}, 0, 0.5, {}, {.most_states = 2000}).findings[0];
  ++tally.of_verify.at(static_cast<std::size_t>(finding.verdict));
  check_verdict(model, finding.verdict, finding.witness, hybrid_stop);
  check_verdict(model, finding.verdict, finding.witness, 100);
}

TEST_CASE("all verbs agree on random hybrid models") {
  HybridTally tally;
  if (for_each_seed(30, [&](std::uint64_t seed) { compare_verbs(seed, tally); })) {
    const auto verdicts = [](const std::array<long, 3>& counts) {
      return concat(counts[0], " hold, ", counts[1], " violated, ", counts[2], " unknown");
    };
    std::cout << tally.models << " models, " << tally.simulated_values << " simulated values, " << tally.enclosed_values
              << " of them held against " << tally.complete_envelopes
              << " complete envelopes and the rest; envelope: " << verdicts(tally.of_envelope)
              << "; verify: " << verdicts(tally.of_verify) << "\n";
  }
  CHECK(tally.simulated_values > 10 * tally.models);
}

}  // namespace

}  // namespace settle
