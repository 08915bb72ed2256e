#pragma once
// What goes into a model's API, and what comes out.
#include <limits>
#include <string>

namespace settle::api {

/// The numbers are the command line's exit statuses.
enum class Status {
  ok = 0,
  wrong_model = 1,
  wrong_argument = 2,
  no_full_answer = 3,  ///< no convergence, or a proof fell short
  assertion_violated = 4,
};

struct Outcome {
  Status status = Status::ok;
  std::string message = {};  ///< why it is not ok

  [[nodiscard]] bool ok() const { return status == Status::ok; }
};

/// An infinite end is no bound. Both ends are NaN where nothing is known.
struct Range {
  double low = std::numeric_limits<double>::quiet_NaN();
  double high = std::numeric_limits<double>::quiet_NaN();
};

/// A parameter or an input: as the model has it, a value, or a range. Where one value is needed, a range gives its
/// middle. A Boolean is 0 or 1, and an enumeration counts from 1.
struct Given {
  Given() = default;
  Given(double value) : Given(value, value) {}  // NOLINT(google-explicit-constructor): `{.speed = 3000}`
  Given(double from, double to) : low(from), high(to), is_set(true) {}

  double low = 0;
  double high = 0;
  bool is_set = false;
};

struct Quantity {
  std::string name;  ///< flat: `pipe[2].q`
  std::string unit;
  std::string description;
};

struct ProofOptions {
  double gap = 0.01;       ///< how much wider than the reached range the proved one may be
  double time_limit = 60;  ///< in seconds
  int threads = 1;
  bool branch = false;  ///< in `bounds`: only the steady states that continue the operating point
};

}  // namespace settle::api
