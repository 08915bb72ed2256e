// Random problems, each built so that its solutions can be listed without solving anything.
#include <catch2/catch.hpp>
#include <numeric>
#include <optional>
#include <random>

#include "runtime/bounds/balances.h"
#include "runtime/bounds/ranges.h"
#include "runtime/bounds/row_narrowing.h"
#include "runtime/expression/graph.h"
#include "runtime/expression/tape.h"

namespace settle {
namespace {

/// The first columns are drawn freely, and each other one is a formula in those before it. The search is told the
/// opposite: that the last ones are free. So it meets loops, folds and several branches.
class RandomProblem {
 public:
  explicit RandomProblem(unsigned seed) : random_(seed), drawn_(1 + pick(3)) {
    for (int k = 0; k < drawn_; ++k) {
      const double low = 0.25 * (pick(16) - 8);
      add_column(Interval::enclosing(low, low + 0.25 * (1 + pick(10))), false);
    }
    for (int k = 1 + pick(3); k > 0; --k) {
      formulas_.push_back(formula(3));
      problem.residuals.push_back(symbol(problem.column_count()) - formulas_.back());
      static constexpr Interval domains[] = {Interval::enclosing(-1, 2), Interval::around_zero(50), Interval::whole()};
      const Interval domain = domains[pick(3)];
      add_column(domain, pick(2) == 0);
    }
    if (problem.row_count() > 1) problem.residuals[0] = problem.residuals[0] + 2 * problem.residuals[1];
  }

  /// Nothing if a formula has no value there, or leaves its domain.
  std::optional<Box> sample() {
    Box values(problem.columns.size());
    for (int k = 0; k < drawn_; ++k) {
      const Interval domain = problem.columns[k].domain;
      values[k] = domain.nearest_to(domain.low() + domain.width() * (pick(1400) - 200) / 1000);
    }
    for (std::size_t k = 0; k < formulas_.size(); ++k) {
      if (tapes_.size() == k) tapes_.emplace_back(problem.symbols(), std::span(&formulas_[k], 1));
      std::vector<Interval> slots = tapes_[k].make_slots<Interval>();
      std::ranges::copy(values, slots.begin());
      tapes_[k].run_fixed(slots);
      tapes_[k].run(slots);
      const Interval value = values[drawn_ + k] = slots[tapes_[k].outputs()[0]];
      if (!(value.width() < 1e-9) || !problem.columns[drawn_ + k].domain.contains(value)) return std::nullopt;
    }
    return values;
  }

  BoundsProblem problem;

 private:
  int pick(int count) { return static_cast<int>(random_() % count); }
  void add_column(Interval domain, bool is_free) { problem.columns.push_back({domain, domain, is_free}); }

  Expr formula(int depth) {
    if (depth == 0 || pick(6) == 0)
      return pick(5) == 0 ? Expr(0.5 * (1 + pick(6))) : symbol(pick(problem.column_count()));
    static constexpr Op unary[] = {Op::negate, Op::square, Op::sqrt, Op::exp,   Op::log,  Op::log10, Op::sin,
                                   Op::cos,    Op::tan,    Op::asin, Op::acos,  Op::atan, Op::sinh,  Op::cosh,
                                   Op::tanh,   Op::abs,    Op::sign, Op::floor, Op::ceil};
    static constexpr Op binary[] = {Op::add,    Op::add, Op::subtract, Op::subtract, Op::multiply, Op::multiply,
                                    Op::divide, Op::min, Op::max,      Op::atan2,    Op::power};
    const Expr a = formula(depth - 1);
    const Expr b = formula(depth - 1);
    const Expr c = formula(depth - 1);
    switch (pick(12)) {
      case 0: return select(a < b, c, a);
      case 1: return select(a <= 0.5 || (!(b < 1) && c > 0), b, c);
      case 2: return b * a * pow(abs(a), 0.5 * (1 + pick(3)));
      case 3: return pow(a, pick(7) - 3);
      case 4:
      case 5:
      case 6: return apply(unary[pick(std::size(unary))], {a});
      default: return apply(binary[pick(std::size(binary))], {a, b});
    }
  }

  std::mt19937 random_;
  int drawn_;
  std::vector<Expr> formulas_;
  std::vector<Tape> tapes_;
};

}  // namespace

TEST_CASE("no solution of a random problem lies outside its outer ranges") {
  int solutions = 0;
  for (unsigned seed = 0; seed < 300; ++seed) {
    const ScopedGraph graph;
    RandomProblem random(seed);
    std::vector<int> all(random.problem.columns.size());
    std::iota(all.begin(), all.end(), 0);
    const Ranges ranges = find_ranges(random.problem, all, std::vector<double>(all.size(), 0.3), {0.001, 600, 100});
    int escapes = 0;
    for (int trial = 0; trial < 100; ++trial) {
      const std::optional<Box> solution = random.sample();
      if (!solution) continue;
      ++solutions;
      for (const int column : all) {
        escapes += ranges.columns.empty() || intersection(ranges.columns[column].outer, (*solution)[column]).is_empty();
      }
    }
    CAPTURE(seed);
    CHECK(escapes == 0);
  }
  CHECK(solutions > 5000);
}

TEST_CASE("narrowing summed rows at their corners loses no solution") {
  int solutions = 0;
  int narrowed = 0;
  for (unsigned seed = 0; seed < 1000; ++seed) {
    const ScopedGraph graph;
    RandomProblem random(seed);
    const Circuit circuit(with_summed_balances(random.problem));
    RowNarrower narrower(circuit);
    CAPTURE(seed);
    for (int trial = 0; trial < 10; ++trial) {
      const std::optional<Box> solution = random.sample();
      if (!solution) continue;
      ++solutions;
      Box box = *solution;
      for (Interval& range : box) range += Interval::enclosing(-0.03 * trial, 0.2);
      const Box before = box;
      bool is_kept = narrower.contract(box, static_cast<int>(box.size()) - 1);
      narrowed += has_shrunk(before, box, 0.9) ? 1 : 0;
      for (std::size_t k = 0; k < box.size(); ++k) is_kept = is_kept && narrow(box[k], (*solution)[k]);
      if (!is_kept) FAIL("a solution was lost");
    }
  }
  CHECK(narrowed > solutions / 10);
  CHECK(solutions > 1000);
}

}  // namespace settle
