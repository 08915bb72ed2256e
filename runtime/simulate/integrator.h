#pragma once
#include <memory>
#include <span>
#include <string>

namespace settle {

/// Ordinary differential equations, for a stiff integrator.
class Rates {
 public:
  virtual ~Rates() = default;
  /// False where they have no value; the integrator then tries a shorter step.
  virtual bool compute(double time, std::span<const double> states, std::span<double> rates) = 0;
  /// Factors I - gamma J. If `renew`, J is that of the last `compute`, else the same as before.
  virtual bool factor(double gamma, bool renew) = 0;
  virtual void solve(std::span<const double> right_side, std::span<double> solution) = 0;
};

/// SUNDIALS' CVODE: backward differences of variable order and step, one step at a time.
class Integrator {
 public:
  struct Options {
    double tolerance;                    ///< relative
    std::span<const double> magnitudes;  ///< of the states; below a hundredth of it, the tolerance is absolute
    double longest_step;
  };

  /// `rates` must outlive it. There may be no states at all.
  Integrator(Rates& rates, const Options& options);
  ~Integrator();

  void restart(double time, std::span<const double> states);
  /// Takes one step that ends at `limit` or before. If it cannot, it says why and stays where it is.
  [[nodiscard]] bool step(double limit, std::string& reason);
  [[nodiscard]] double time() const;
  /// For a time within the last step.
  void interpolate(double time, std::span<double> states);

 private:
  class Cvode;
  std::unique_ptr<Cvode> cvode_;
};

}  // namespace settle
