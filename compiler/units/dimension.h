#pragma once
#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace settle::units {

/// The exponents of kg, m, s, A, K, mol and cd. Scales and offsets play no part: km is m, and degC is K.
struct Dimension {
  std::array<int, 7> exponents = {};

  friend bool operator==(const Dimension&, const Dimension&) = default;
};

inline constexpr Dimension dimension_of_time{{0, 0, 1}};

/// `a` times `b` to the given power. Nothing if an exponent grows beyond what any physical quantity has.
[[nodiscard]] std::optional<Dimension> times_power(Dimension a, const Dimension& b, int power);

/// Of a unit in Modelica's notation, such as "kJ/(kg.K)". Nothing if it is empty, malformed or has an unknown symbol.
[[nodiscard]] std::optional<Dimension> parse_unit(std::string_view unit);

/// A short SI unit of that dimension: "W", "J/K", "m/s2".
[[nodiscard]] std::string unit_for(const Dimension& dimension);

}  // namespace settle::units
