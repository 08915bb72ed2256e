#pragma once
// Sets of signs, and their arithmetic.
#include <array>
#include <compare>
#include <cstdint>
#include <string>
#include <vector>

#include "runtime/number/interval.h"

namespace settle::signs {

/// The signs that a number may have.
class Signs {
 public:
  constexpr Signs() = default;
  constexpr Signs(bool can_rise, bool can_stay, bool can_fall) : rise_(can_rise), stay_(can_stay), fall_(can_fall) {}

  [[nodiscard]] constexpr bool may_be_positive() const { return rise_; }
  [[nodiscard]] constexpr bool may_be_zero() const { return stay_; }
  [[nodiscard]] constexpr bool may_be_negative() const { return fall_; }
  [[nodiscard]] constexpr int count() const { return (rise_ ? 1 : 0) + (stay_ ? 1 : 0) + (fall_ ? 1 : 0); }
  [[nodiscard]] constexpr bool is_empty() const { return count() == 0; }
  /// Surely positive, or surely negative.
  [[nodiscard]] constexpr bool is_strict() const { return rise_ != fall_ && !stay_; }
  [[nodiscard]] constexpr Signs without_zero() const { return {rise_, false, fall_}; }
  /// Some of "+0-".
  [[nodiscard]] std::string text() const {
    return std::string(rise_ ? "+" : "") + (stay_ ? "0" : "") + (fall_ ? "-" : "");
  }

  /// The order serves only to sort.
  friend constexpr auto operator<=>(Signs, Signs) = default;
  friend constexpr Signs operator|(Signs a, Signs b) {
    return {a.rise_ || b.rise_, a.stay_ || b.stay_, a.fall_ || b.fall_};
  }
  friend constexpr Signs operator&(Signs a, Signs b) {
    return {a.rise_ && b.rise_, a.stay_ && b.stay_, a.fall_ && b.fall_};
  }
  friend constexpr Signs operator-(Signs a) { return {a.fall_, a.stay_, a.rise_}; }
  friend constexpr Signs operator*(Signs a, Signs b) {
    return {(a.rise_ && b.rise_) || (a.fall_ && b.fall_), a.stay_ || b.stay_,
            (a.rise_ && b.fall_) || (a.fall_ && b.rise_)};
  }
  friend constexpr Signs operator+(Signs a, Signs b) {
    return {a.rise_ || b.rise_, (a.stay_ && b.stay_) || (a * b).fall_, a.fall_ || b.fall_};
  }

 private:
  bool rise_ = false;
  bool stay_ = false;
  bool fall_ = false;
};

inline constexpr Signs positive{true, false, false};
inline constexpr Signs zero{false, true, false};
inline constexpr Signs negative{false, false, true};
inline constexpr Signs either = positive | zero | negative;
inline constexpr std::array single_signs{positive, zero, negative};

[[nodiscard]] inline Signs signs_in(Interval range) { return {range.high() > 0, range.contains(0.0), range.low() < 0}; }

struct Entry {
  int column;
  Signs signs;  ///< never just zero
};

/// By rows.
using SignMatrix = std::vector<std::vector<Entry>>;

/// Steps that searches may still take. One that runs out answers with more signs, never with fewer.
struct Budget {
  std::int64_t steps;

  bool spend(std::int64_t count = 1) { return (steps -= count) >= 0; }
  [[nodiscard]] bool is_spent() const { return steps < 0; }
};

}  // namespace settle::signs
