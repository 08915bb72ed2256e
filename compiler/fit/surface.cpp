// A smoothing spline of several inputs, split as in an analysis of variance. Its roughness is measured by Legendre's
// operator, so it is a ridge regression on products of Legendre polynomials. They resolve the ends of a range most
// finely, which is where a square root is steep.
#include <algorithm>
#include <boost/math/special_functions/legendre.hpp>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "compiler/fit/methods.h"
#include "compiler/fit/simultaneous.h"

namespace settle::fit {
namespace {

/// A product of polynomials, by its degree in each input.
struct Term {
  std::vector<unsigned> degrees;

  [[nodiscard]] std::vector<std::size_t> inputs() const {
    std::vector<std::size_t> used;
    for (std::size_t k = 0; k < degrees.size(); ++k) {
      if (degrees[k] > 0) used.push_back(k);
    }
    return used;
  }

  /// The operator's eigenvalue.
  [[nodiscard]] double roughness() const {
    double sum = 0;
    for (const unsigned degree : degrees) sum += degree * (degree + 1);
    return sum;
  }

  /// The terms that cost least are kept. Interactions are many, so they cost more.
  [[nodiscard]] double cost() const { return roughness() * static_cast<double>(inputs().size()); }

  /// Terms of one family share a smoothing parameter. The plane's have none, and are the empty family.
  [[nodiscard]] std::vector<std::size_t> family() const {
    const std::vector<std::size_t> used = inputs();
    const bool is_multilinear = std::ranges::max(degrees) <= 1;
    if (is_multilinear && used.size() <= 1) return {};
    // Beyond the inputs' own numbers, there is one for plain products and one for all of three inputs or more.
    if (is_multilinear) return {degrees.size()};
    return used.size() <= 2 ? used : std::vector{degrees.size() + 1};
  }
};

/// The constant, then each input's line, then the smoothest others.
std::vector<Term> smoothest_terms(std::size_t inputs, std::size_t count) {
  std::vector<Term> terms;
  std::set<std::pair<double, std::vector<unsigned>>> waiting{{0, std::vector<unsigned>(inputs)}};
  while (terms.size() < count) {
    terms.push_back({waiting.extract(waiting.begin()).value().second});
    for (std::size_t k = 0; k < inputs; ++k) {
      Term next = terms.back();
      ++next.degrees[k];
      waiting.emplace(next.cost(), next.degrees);
    }
  }
  return terms;
}

/// The coefficients' normal distribution, given the data.
struct Posterior {
  Vector mean;
  Matrix whitener;  ///< the inverse of the precision's Cholesky factor
  Vector learned;   ///< the share of each coefficient that the data decide, and not the smoothing
  double freedom = 0;
  double noise = 0;  ///< the variance that the residuals show
};

class SurfaceRegression {
 public:
  explicit SurfaceRegression(const Measurements& data)
      : terms_(smoothest_terms(data.inputs.size(), term_count(data))),
        rows_(static_cast<double>(data.size())),
        squares_(as_vector(data.output).squaredNorm()),
        gram_(Matrix::Zero(std::ssize(terms_), std::ssize(terms_))),
        moments_(Vector::Zero(std::ssize(terms_))),
        variances_(Vector::Ones(std::ssize(terms_))) {
    constexpr Index rows_at_once = 1000;
    for (Index first = 0; first < std::ssize(data.output); first += rows_at_once) {
      const Index count = std::min(rows_at_once, std::ssize(data.output) - first);
      const Matrix values = terms_at(count, [&](Index row) { return data.inputs_at(first + row); });
      gram_ += values * values.transpose();
      moments_ += values * as_vector(data.output).segment(first, count);
    }
    for (Index k = 0; k < std::ssize(terms_); ++k) {
      if (!terms_[k].family().empty()) families_[terms_[k].family()].push_back(k);
    }
    choose_smoothing();
  }

  [[nodiscard]] Numbers trend_scores() const {
    const Posterior fit = posterior(variances_);
    Numbers scores(terms_[0].degrees.size());
    for (Index k = 1; k <= std::ssize(scores); ++k)
      scores[terms_[k].inputs()[0]] = fit.mean[k] / fit.whitener.col(k).norm();
    return scores;
  }

  [[nodiscard]] Band band(const Rows& axes, double confidence) const {
    // By Richardson's argument, the last change is about as large as the error that remains. The factor is a margin,
    // chosen on the benchmark's surfaces.
    constexpr double bias_per_change = 2.5;
    const Posterior fit = posterior(variances_);
    Band band = Band::on(axes);
    band.standard_error = std::sqrt(fit.noise);
    const Matrix values = terms_at(std::ssize(band.estimate), [&](Index point) { return band.inputs_at(point); });
    Matrix directions = fit.whitener.triangularView<Eigen::Lower>() * values;
    const Vector spread = normalize_columns(directions);
    // The posterior's band is too narrow at a kink or a steep end. There the fit still changes with its resolution.
    const Vector change = values.transpose() * (fit.mean - posterior(at_half_resolution()).mean);
    set_curves(
        band, values.transpose() * fit.mean,
        simultaneous_multiplier(directions, fit.freedom, confidence) * spread + bias_per_change * change.cwiseAbs());
    return band;
  }

 private:
  /// No monotone function from 0 to 1 has a larger quadratic term.
  static constexpr double largest_quadratic = 0.2;

  /// More rows narrow the band, so the spline must get finer for its bias to stay inside it.
  static std::size_t term_count(const Measurements& data) {
    constexpr double terms_per_input = 70;
    constexpr double most_terms = 400;
    const double fineness = std::max(std::cbrt(static_cast<double>(data.size()) / 200), 1.0);
    return static_cast<std::size_t>(
        std::min(terms_per_input * static_cast<double>(data.inputs.size()) * fineness, most_terms));
  }

  /// A column for each point. The polynomials have a mean square of 1 on 0..1.
  template <class InputsAt>
  [[nodiscard]] Matrix terms_at(Index points, InputsAt inputs_at) const {
    unsigned highest = 1;
    for (const Term& term : terms_) highest = std::max(highest, std::ranges::max(term.degrees));
    Matrix values = Matrix::Ones(std::ssize(terms_), points);
    Numbers polynomials(highest + 1);
    for (Index point = 0; point < points; ++point) {
      const Numbers inputs = inputs_at(point);
      for (std::size_t input = 0; input < inputs.size(); ++input) {
        polynomials[0] = 1;
        polynomials[1] = 2 * inputs[input] - 1;
        for (unsigned n = 1; n < highest; ++n)
          polynomials[n + 1] = boost::math::legendre_next(n, polynomials[1], polynomials[n], polynomials[n - 1]);
        for (unsigned n = 1; n <= highest; ++n) polynomials[n] *= std::sqrt(2 * n + 1);
        for (Index k = 0; k < values.rows(); ++k) values(k, point) *= polynomials[terms_[k].degrees[input]];
      }
    }
    return values;
  }

  [[nodiscard]] Posterior posterior(const Vector& variances) const {
    constexpr double least_noise = 1e-10;
    const Vector prior = variances.cwiseInverse();
    Matrix precision = gram_ / noise_;
    precision.diagonal() += prior;
    const Cholesky factor = cholesky(std::move(precision));
    Posterior fit{factor.solve(moments_) / noise_, Matrix::Identity(prior.size(), prior.size()), prior};
    factor.matrixL().solveInPlace(fit.whitener);
    for (Index k = 0; k < prior.size(); ++k)
      fit.learned[k] = std::max(1 - prior[k] * fit.whitener.col(k).squaredNorm(), 1e-12);
    fit.freedom = std::max(rows_ - fit.learned.sum(), 1.0);
    fit.noise = std::max((squares_ + fit.mean.dot(gram_ * fit.mean - 2 * moments_)) / fit.freedom, least_noise);
    return fit;
  }

  /// Variances fall with the fourth power of the degree, and costs rise with its square.
  [[nodiscard]] Vector at_half_resolution() const {
    constexpr double vanishing = 1e-12;
    Vector variances = variances_;
    for (const auto& [name, family] : families_) {
      for (const Index k : family) variances[k] *= 4 * terms_[k].cost() > terms_.back().cost() ? vanishing : 1.0 / 16;
    }
    return variances;
  }

  /// `size` is the standard deviation that a quadratic term of the family would have.
  void set_size(const std::vector<Index>& family, double size) {
    for (const Index k : family) variances_[k] = std::pow(size * 6 / terms_[k].roughness(), 2);
  }

  /// MacKay's iteration towards the greatest marginal likelihood, under a prior that keeps a family from vanishing.
  /// Without it, what the data cannot show would count as absent, such as the bend between two levels of an input.
  void choose_smoothing() {
    constexpr int most_rounds = 40;
    constexpr double settled = 0.05;
    constexpr double prior_weight = 1;
    // A spline that went through few rows would leave none to tell the noise, so more noise is then assumed.
    const double least_freedom = std::min(rows_ / 2.5, 20.0);
    Numbers sizes(families_.size(), largest_quadratic / 4);
    for (int round = 0; round < most_rounds; ++round) {
      auto size = sizes.begin();
      for (const auto& [name, family] : families_) set_size(family, *size++);
      const Posterior fit = posterior(variances_);
      const bool is_short_of_rows = fit.freedom < 1.5 * least_freedom;
      const double noise = std::max(fit.noise, is_short_of_rows ? noise_ * least_freedom / fit.freedom : 0);
      double change = std::abs(std::log(noise / std::exchange(noise_, noise)));
      size = sizes.begin();
      for (const auto& [name, family] : families_) {
        double seen = prior_weight;
        double expected = 0;
        for (const Index k : family) {
          seen += fit.mean[k] * fit.mean[k] / variances_[k];
          expected += fit.learned[k];
        }
        const double next = std::min(*size * std::sqrt(seen / expected), largest_quadratic);
        change = std::max(change, std::abs(std::log(next / *size)));
        *size++ = next;
      }
      if (change < settled) break;
    }
  }

  std::vector<Term> terms_;
  std::map<std::vector<std::size_t>, std::vector<Index>> families_;
  double rows_;
  double squares_;
  Matrix gram_;
  Vector moments_;
  Vector variances_;  ///< of the coefficients, before the data
  double noise_ = 1e-3;
};

}  // namespace

Band surface_band(const Measurements& data, const Rows& axes, double confidence) {
  return SurfaceRegression(data).band(axes, confidence);
}

Numbers trend_scores(const Measurements& data) { return SurfaceRegression(data).trend_scores(); }

}  // namespace settle::fit
