// The vectorized Taylor arithmetic against plain loops, and against intervals at points.
#include <catch2/catch.hpp>
#include <cmath>
#include <random>

#include "runtime/envelope/taylor_evaluator.h"
#include "runtime/envelope/taylor_functions.h"
#include "runtime/envelope/taylor_range.h"
#include "runtime/expression/graph.h"

namespace settle::flowpipe {
namespace {

class RandomModels {
 public:
  RandomModels(int variables, int degree) : shape(variables, degree) {}

  TaylorShape shape;
  TaylorArithmetic arithmetic{shape};

  double between(double low, double high) {
    return std::lerp(low, high, static_cast<double>(random_() >> 11) * 0x1p-53);
  }

  /// Each term is `size` at most. One model in three does not change in time.
  TaylorModel model(double centre, double size) {
    TaylorModel x = arithmetic.constant(centre);
    const int count = random_() % 3 == 0 ? shape.offset_of(1) : arithmetic.size();
    for (int k = 1; k < count; ++k) x.coefficients[k] = random_() % 4 == 0 ? 0 : between(-size, size);
    return x;
  }

  /// The variables, and then time. Most are at an end.
  std::vector<double> point() {
    std::vector<double> values(shape.variable_count() + 1);
    for (double& value : values) value = std::clamp(between(-2, 2), -1.0, 1.0);
    values.back() = std::abs(values.back());
    return values;
  }

  [[nodiscard]] Interval polynomial_at(const TaylorModel& x, const std::vector<double>& point) const {
    Interval sum = 0.0;
    for (int slice = 0; slice <= TaylorShape::last_slice; ++slice) {
      for (int monomial = 0; monomial < shape.count_to(shape.degree_in(slice)); ++monomial) {
        Interval term = x.coefficients[shape.offset_of(slice) + monomial] * pow(Interval(point.back()), slice);
        for (int v = 0; v < shape.variable_count(); ++v) term *= pow(Interval(point[v]), shape.exponent(monomial, v));
        sum += term;
      }
    }
    return sum;
  }

  [[nodiscard]] std::vector<double> plain_product(const TaylorModel& x, const TaylorModel& y) const {
    std::vector<double> product(x.coefficients.size());
    for (int slice = 0; slice <= TaylorShape::last_slice; ++slice) {
      const int degree = shape.degree_in(slice);
      for (int of_x = 0; of_x <= slice; ++of_x) {
        for (int own = 0; own <= degree; ++own) {
          for (int i = shape.count_to(own - 1); i < shape.count_to(own); ++i) {
            for (int j = 0; j < shape.count_to(degree - own); ++j) {
              product[shape.offset_of(slice) + shape.products_of(i)[j]] +=
                  x.coefficients[shape.offset_of(of_x) + i] * y.coefficients[shape.offset_of(slice - of_x) + j];
            }
          }
        }
      }
    }
    return product;
  }

 private:
  std::mt19937_64 random_{17};
};

auto some_shapes() {
  return Catch::Generators::table<int, int>(
      {{0, 0}, {1, 1}, {1, 3}, {1, 10}, {2, 2}, {2, 4}, {2, 7}, {3, 4}, {5, 3}, {9, 2}, {6, 1}});
}

TEST_CASE("a product of whole coefficients is that of plain loops") {
  const auto [variables, degree] = GENERATE(some_shapes());
  RandomModels models(variables, degree);
  for (int round = 0; round < 8; ++round) {
    std::array factors{models.model(round % 3, 50), models.model(2, 50)};
    for (TaylorModel& x : factors) {
      for (double& coefficient : x.coefficients) coefficient = std::round(coefficient);
    }
    TaylorModel product = models.model(1, 1);
    models.arithmetic.multiply(factors[0], factors[1], product);
    CHECK(product.coefficients == models.plain_product(factors[0], factors[1]));
  }
}

TEST_CASE("Taylor models hold the values at points, with the same bits on every CPU") {
  const auto [variables, degree] = GENERATE(some_shapes());
  RandomModels models(variables, degree);
  TaylorArithmetic& arithmetic = models.arithmetic;
  for (const Op op : {Op::add, Op::subtract, Op::multiply, Op::square, Op::divide, Op::sqrt, Op::exp, Op::sin}) {
    // With tiny terms, rounding is most of the error.
    for (const double size : {0.5 / arithmetic.size(), 1e-12}) {
      CAPTURE(variables, degree, op, size);
      const TaylorModel x = models.model(models.between(1, 2), size);
      const TaylorModel y = models.model(models.between(1, 2), size);
      TaylorModel result = x;
      TaylorModel plain = x;
      apply_smooth(arithmetic, op, x, y, result);
      const Interval rough = arithmetic.rough_range(result);
      const bool had_avx2 = std::exchange(quads_use_avx2, false);
      apply_smooth(arithmetic, op, x, y, plain);
      const Interval plain_rough = arithmetic.rough_range(plain);
      quads_use_avx2 = had_avx2;
      CHECK((result.coefficients == plain.coefficients && result.error == plain.error && rough == plain_rough));
      REQUIRE(result.error < 0.5);

      const Interval tight = tight_range(arithmetic, result);
      for (int count = 0; count < 3; ++count) {
        const std::vector<double> point = models.point();
        const Interval exact =
            calculate<Interval>(op, models.polynomial_at(x, point), models.polynomial_at(y, point), 0.0);
        CHECK((exact - models.polynomial_at(result, point)).nearest_to(0) == Approx(0).margin(result.error));
        CHECK(!intersection(exact, rough).is_empty());
        CHECK(!intersection(exact, tight).is_empty());
      }
    }
  }
}

TEST_CASE("recurrences, one power of time at a time, give the polynomials of the series") {
  const auto [variables, degree] = GENERATE(some_shapes());
  const ScopedGraph graph;
  RandomModels models(variables, degree);
  const Expr a = symbol(0);
  const Expr b = symbol(1);
  const std::vector<Expr> outputs{a * b - 3.0 * square(a), a / b,       sqrt(a),   exp(-a),      log(b),
                                  sin(a) + cos(b),         pow(a, 1.3), pow(a, b), tanh(a) / 2.0};
  const Tape tape(std::array{a, b}, outputs);
  TaylorEvaluator evaluator(tape, 0, models.arithmetic);
  TaylorEvaluator series(tape, 0, models.arithmetic);
  // The later rounds find the slices of other inputs in place.
  for (int round = 0; round < 3; ++round) {
    for (int k = round % 2; k < 2; ++k)
      series.input(k) = evaluator.input(k) = models.model(1.5, 0.01 / models.arithmetic.size());
    for (int slice = round / 2 * TaylorShape::last_slice; slice <= TaylorShape::last_slice; ++slice) {
      models.arithmetic.last_slice = slice;
      evaluator.approximate(1);
      evaluator.approximate(static_cast<int>(outputs.size()));
    }
    series.enclose(std::span<const double>());
    for (int k = 0; k < std::ssize(outputs); ++k) {
      CAPTURE(variables, degree, round, k);
      TaylorModel difference = series.output(k);
      models.arithmetic.combine(1, difference, -1, evaluator.output(k), difference);
      CHECK(models.arithmetic.norm(difference) < 1e-11);
    }
  }
}

}  // namespace
}  // namespace settle::flowpipe
