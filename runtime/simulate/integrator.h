#pragma once

#include <memory>
#include <span>
#include <string>

namespace settle {

/// Ordinary differential equations.
class Rates {
 public:
  virtual ~Rates() = default;
  /// False where they have no value; the integrator then tries a shorter step.
  virtual bool compute(double time, std::span<const double> states, std::span<double> rates) = 0;
  /// Factors I - gamma J. If `renew`, J is that of the last `compute`, else the same as before.
  virtual bool factor(double gamma, bool renew) = 0;
  virtual void solve(std::span<const double> right_side, std::span<double> solution) = 0;
};

enum class IntegrationMethod {
  /// SUNDIALS' CVODE, of variable order. In a runtime that was built without SUNDIALS, the other takes its place.
  backward_differences,
  /// The explicit pair of Dormand and Prince. It starts and steps cheaply, which suits the many short runs of a search
  /// for witnesses, but stiff equations slow it down.
  runge_kutta,
};

/// One step at a time. Its clock starts at zero with each restart, so that a late time costs no digits.
class Integrator {
 public:
  struct Options {
    double relative_tolerance;
    std::span<const double> absolute_tolerances;  ///< one for each state
    double longest_step;
  };

  virtual ~Integrator() = default;

  virtual void restart(std::span<const double> states) = 0;
  /// Takes one step that ends at `limit` or before. If it cannot, it says why and stays where it is.
  [[nodiscard]] virtual bool step(double limit, std::string& reason) = 0;
  [[nodiscard]] virtual double time() const = 0;
  /// For a time within the last step.
  virtual void interpolate(double time, std::span<double> states) = 0;
};

/// `rates` must outlive it. There may be no states at all.
[[nodiscard]] std::unique_ptr<Integrator> make_integrator(IntegrationMethod method, Rates& rates,
                                                          const Integrator::Options& options);

// For `make_integrator`.
[[nodiscard]] std::unique_ptr<Integrator> make_cvode(Rates& rates, const Integrator::Options& options);

}  // namespace settle
