#include "runtime/steady/bracketing.h"

#include <bit>
#include <cstdint>
#include <optional>

namespace settle {
namespace {

constexpr int most_candidates = 24;
constexpr double furthest_in_scales = 1e30;

struct Sample {
  double x;
  double residual;

  [[nodiscard]] bool has_value() const { return !std::isnan(residual); }
};

bool differ_in_sign(Sample a, Sample b) {
  return a.has_value() && b.has_value() && (a.residual < 0) != (b.residual < 0);
}

/// Halves the number of doubles between `a` and `b`, so 64 halvings are enough at any scale.
double halfway(double a, double b) {
  if ((a < 0 && b > 0) || (a > 0 && b < 0)) return 0;
  const auto bits = [](double x) { return std::bit_cast<std::uint64_t>(std::abs(x)); };
  return std::copysign(std::bit_cast<double>((bits(a) + bits(b)) / 2), a + b);
}

bool lies_between(double x, double a, double b) { return std::min(a, b) < x && x < std::max(a, b); }

class Scan {
 public:
  Scan(Problem& problem, double start, double reach)
      : problem_(problem), domain_(problem.domains()[0]), start_(start), reach_(reach), scale_(domain_.scale(start)) {}

  bool run(const std::function<bool(double)>& accept) {
    const Sample first = sample(start_);
    if (first.residual == 0 && accept(start_)) return true;
    const double reach = std::min(reach_, furthest_in_scales * scale_);
    const double top = domain_.clamp(start_ + reach);
    const double bottom = domain_.clamp(start_ - reach);
    Sample upper = first;
    Sample lower = first;
    for (int candidates = 0; candidates < most_candidates && (upper.x < top || lower.x > bottom);) {
      const bool upward = upper.x < top && (lower.x <= bottom || upper.x - start_ <= start_ - lower.x);
      Sample& front = upward ? upper : lower;
      const Sample next = sample(after(front.x, upward ? top : bottom));
      const std::optional<double> candidate = search_between(front, next);
      front = next;
      if (!candidate) continue;
      if (accept(*candidate)) return true;
      ++candidates;
    }
    return false;
  }

 private:
  Sample sample(double x) {
    problem_.evaluate({&x, 1});
    return {x, problem_.residuals()[0]};
  }

  /// Strides grow with the distance from the start. Zero is always visited: roots and poles are fond of it.
  [[nodiscard]] double after(double x, double end) const {
    const double distance = std::abs(x - start_);
    double stride = distance > 1e3 * scale_ ? 3 * distance : 0.2 * distance + 0.01 * scale_;
    if (domain_.is_bounded() && domain_.high - domain_.low < 1e3 * scale_) {
      stride = std::min(stride, (domain_.high - domain_.low) / 64);
    }
    if (std::isfinite(reach_)) stride = reach_ / 8;
    const double next = x + std::copysign(stride, end - x);
    const double stop = lies_between(next, x, end) ? next : end;
    return lies_between(0, x, stop) ? 0 : stop;
  }

  std::optional<double> search_between(Sample near, Sample far) {
    if (far.residual == 0) return far.x;
    if (near.residual == 0) return std::nullopt;
    if (differ_in_sign(near, far)) return narrow(near, far);
    if (near.has_value() == far.has_value()) return std::nullopt;
    return near.has_value() ? search_to_edge(near, far.x) : search_to_edge(far, near.x);
  }

  /// Looks for a change of sign between `inside` and the edge of the domain that it lies in.
  std::optional<double> search_to_edge(Sample inside, double outside) {
    for (double x = halfway(inside.x, outside); lies_between(x, inside.x, outside); x = halfway(inside.x, outside)) {
      const Sample middle = sample(x);
      if (middle.residual == 0) return x;
      if (differ_in_sign(inside, middle)) return narrow(inside, middle);
      if (middle.has_value()) {
        inside = middle;
      } else {
        outside = x;
      }
    }
    return std::nullopt;
  }

  /// The secant through the last two samples where it falls inside the bracket; every third step is a halving.
  std::optional<double> narrow(Sample a, Sample b) {
    Sample older = a;
    Sample newer = b;
    for (int step = 1;; ++step) {
      double x = newer.x - newer.residual * (newer.x - older.x) / (newer.residual - older.residual);
      if (step % 3 == 0 || !lies_between(x, a.x, b.x)) x = halfway(a.x, b.x);
      if (!lies_between(x, a.x, b.x)) return std::abs(a.residual) <= std::abs(b.residual) ? a.x : b.x;
      older = newer;
      newer = sample(x);
      if (!newer.has_value()) return std::nullopt;
      if (problem_.holds()) return x;
      (differ_in_sign(a, newer) ? b : a) = newer;
    }
  }

  Problem& problem_;
  const Domain& domain_;
  double start_;
  double reach_;
  double scale_;
};

}  // namespace

bool bracket_root(Problem& problem, double start, const std::function<bool(double)>& accept, double reach) {
  return Scan(problem, start, reach).run(accept);
}

}  // namespace settle
