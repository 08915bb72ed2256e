// Branches of random models, against a continuation that shares no code with the proof.
#include <cmath>
#include <cstdlib>
#include <random>

#include "runtime/support/text.h"
#include "tests/bounds/proved_branch.h"

namespace settle {
namespace {

struct Shape {
  std::string_view text;  ///< of a and b
  double (*value)(double a, double b);
};

constexpr std::array<Shape, 14> shapes{{
    {"a*b", [](double a, double b) { return a * b; }},
    {"a^2 - a*b + b^2/2", [](double a, double b) { return a * a - a * b + b * b / 2; }},
    {"sin(a - b)*a", [](double a, double b) { return std::sin(a - b) * a; }},
    {"(a - b)*abs(a - b)", [](double a, double b) { return (a - b) * std::abs(a - b); }},
    {"a*abs(a)^0.852*b", [](double a, double b) { return a * std::pow(std::abs(a), 0.852) * b; }},
    {"a*(a^2 + 1e-6)^0.426", [](double a, double) { return a * std::pow(a * a + 1e-6, 0.426); }},
    {"max(a, b)", [](double a, double b) { return std::max(a, b); }},
    {"(if a > b then (a - b)*b else 0)", [](double a, double b) { return a > b ? (a - b) * b : 0; }},
    {"(if a < 1 then a^2 else 2 - a)", [](double a, double) { return a < 1 ? a * a : 2 - a; }},
    {"exp(a/2)/(1 + b^2)", [](double a, double b) { return std::exp(a / 2) / (1 + b * b); }},
    {"tanh(3*a)*cos(b)", [](double a, double b) { return std::tanh(3 * a) * std::cos(b); }},
    {"sqrt(1 + a^2)*log(2 + b^2)", [](double a, double b) { return std::sqrt(1 + a * a) * std::log(2 + b * b); }},
    {"atan2(a, 3 + b^2) + atan(b)", [](double a, double b) { return std::atan2(a, 3 + b * b) + std::atan(b); }},
    {"(2 + sin(a))^(b/2)", [](double a, double b) { return std::pow(2 + std::sin(a), b / 2); }},
}};

/// x[i] = offset + p[i mod m] + some weighted shapes of the unknowns and the parameters.
class RandomLoop {
 public:
  explicit RandomLoop(unsigned seed) : random_(seed), unknowns_(1 + below(5)), ranges_(1 + below(8)), rows_(unknowns_) {
    const double spread = (1 + below(10)) / (10.0 * static_cast<double>(ranges_.size()));
    for (Interval& range : ranges_) range = eighths(1) + Interval::around_zero(std::ceil(64 * spread) / 64);
    for (Row& row : rows_) {
      row.offset = eighths(1);
      for (int k = 0; k < 2; ++k)
        row.terms.push_back({eighths(4) / 10, below(shapes.size()), any_value(), any_value()});
    }
  }

  [[nodiscard]] int unknowns() const { return unknowns_; }

  [[nodiscard]] std::string text() const {
    std::string text = concat("Real x[", unknowns_, "];");
    for (int j = 0; j < std::ssize(ranges_); ++j) {
      text += concat("parameter Real p", j, " = Settle.between(", ranges_[j].low(), ", ", ranges_[j].high(), ");");
    }
    for (std::size_t k = 0; k < shapes.size(); ++k) {
      text += concat("function f", k, " input Real a, b; output Real y; algorithm y := ", shapes[k].text, "; end f", k,
                     ";");
    }
    text += "equation ";
    for (int i = 0; i < unknowns_; ++i) {
      text += concat("x[", i + 1, "] = ", rows_[i].offset, " + p", i % ranges_.size());
      for (const auto& [weight, shape, a, b] : rows_[i].terms)
        text += concat(" + (", weight, ")*f", shape, "(", name(a), ", ", name(b), ")");
      text += ";";
    }
    return text;
  }

  /// Half of the values are at an end.
  std::vector<double> any_parameters() {
    std::vector<double> values;
    values.reserve(ranges_.size());
    for (const Interval range : ranges_)
      values.push_back(range.nearest_to(range.middle() + range.width() * (below(2001) / 1000.0 - 1)));
    return values;
  }

  /// Fixed-point iteration along a straight path. `values` are the unknowns and then the parameters.
  [[nodiscard]] std::optional<std::vector<double>> continued(std::vector<double> values,
                                                             std::span<const double> goal) const {
    for (int steps_left = 20; steps_left > 0; --steps_left) {
      for (std::size_t j = 0; j < goal.size(); ++j)
        values[unknowns_ + j] += (goal[j] - values[unknowns_ + j]) / steps_left;
      if (!iterate(values, steps_left == 1 ? 1e-14 : 1e-4)) return std::nullopt;
    }
    return values;
  }

 private:
  struct Term {
    double weight;
    int shape;
    int a;
    int b;
  };
  struct Row {
    double offset = 0;
    std::vector<Term> terms;
  };

  int below(std::size_t count) { return static_cast<int>(random_() % count); }
  double eighths(int most) { return (below(16 * most + 1) - 8 * most) / 8.0; }
  int any_value() { return below(below(3) == 0 ? unknowns_ + ranges_.size() : unknowns_); }
  [[nodiscard]] std::string name(int value) const {
    return value < unknowns_ ? concat("x[", value + 1, "]") : concat("p", value - unknowns_);
  }

  bool iterate(std::vector<double>& values, double tolerance) const {
    for (int round = 0; round < 300; ++round) {
      double change = 0;
      for (int i = 0; i < unknowns_; ++i) {
        double next = rows_[i].offset + values[unknowns_ + i % ranges_.size()];
        for (const auto& [weight, shape, a, b] : rows_[i].terms)
          next += weight * shapes[shape].value(values[a], values[b]);
        change += std::abs(next - std::exchange(values[i], next));
      }
      if (change < tolerance) return true;
    }
    return false;
  }

  std::mt19937 random_;
  int unknowns_;
  std::vector<Interval> ranges_;
  std::vector<Row> rows_;
};

std::vector<double> values_in(std::span<const SymbolValue> values) {
  std::vector<double> numbers(values.size());
  std::ranges::transform(values, numbers.begin(), &SymbolValue::value);
  return numbers;
}

/// How many solutions were held against the branch.
int compare_with_continuation(RandomLoop& loop, const ProvedBranch& branch) {
  constexpr double slack = 1e-10;
  // The parameters are listed first.
  std::vector<double> start = values_in(branch.bounds.modes.at(0).samples.at(0));
  std::ranges::rotate(start, start.end() - loop.unknowns());
  // An iteration that is repelled by the operating point ends on another branch.
  std::vector<double> nudged = start;
  for (int i = 0; i < loop.unknowns(); ++i) nudged[i] += 1e-3;
  const auto same = loop.continued(nudged, std::span(start).subspan(loop.unknowns()));
  if (!same || !std::ranges::equal(*same, start, [](double a, double b) { return std::abs(a - b) < slack; })) return 0;
  int compared = 0;
  for (int i = 0; i < loop.unknowns(); ++i) {
    const SymbolRange& range = branch.range(concat("x[", i + 1, "]"));
    CAPTURE(i, range.outer.low(), range.outer.high());
    for (int side = 0; side < 2; ++side) {
      const auto end = loop.continued(start, values_in(range.reached_at[side]));
      if (end) CHECK((*end)[i] == Approx(side == 0 ? range.inner.low() : range.inner.high()).epsilon(0).margin(slack));
    }
    Interval sampled = Interval::empty();
    for (int sample = 0; sample < 40; ++sample) {
      const auto solution = loop.continued(start, loop.any_parameters());
      if (solution) sampled = hull(sampled, (*solution)[i]);
      compared += solution ? 1 : 0;
    }
    CAPTURE(sampled.low(), sampled.high());
    CHECK((range.outer + Interval::around_zero(slack)).contains(sampled));
  }
  return compared;
}

TEST_CASE("branches of random models hold what continuation finds, and reach what they say") {
  const char* const asked = std::getenv("SETTLE_TEST_MODELS");  // NOLINT(concurrency-mt-unsafe)
  const auto count = static_cast<unsigned>(asked != nullptr ? parse_number(asked).value_or(0) : 60);
  unsigned useful = 0;
  for (unsigned seed = 0; seed < count; ++seed) {
    RandomLoop loop(seed);
    CAPTURE(seed, loop.text());
    // Few boxes leave the bounds of the first pieces in the answer.
    const ProvedBranch branch(loop.text(), bound_branch, seed % 2 == 0 ? 3 : 100);
    if (!branch.bounds.modes.empty() && !branch.bounds.modes[0].branch_stop &&
        compare_with_continuation(loop, branch) > 0)
      ++useful;
  }
  CHECK(useful > count / 2);
}

}  // namespace
}  // namespace settle
