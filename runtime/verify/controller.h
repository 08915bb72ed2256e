#pragma once
// A controller for discrete inputs: a decision list for each.
#include <optional>
#include <vector>

#include "runtime/model/flat_model.h"

namespace settle::verifying {

/// A two-point switch with hysteresis. It turns on when its subject passes `on`, and off when that is back at `off`.
struct Relay {
  int side = -1;  ///< -1 if it is on for low values, 1 if for high ones
  Expr on;        ///< a number or a parameter, as `off` is
  Expr off;
  bool starts_on = false;

  friend bool operator==(const Relay&, const Relay&) = default;
};

/// That the relay on a continuous `subject` is on; or else that a discrete one, or its `pre`, has `value`.
struct Reading {
  Expr subject;
  double value = 1;
  std::optional<Relay> relay = std::nullopt;

  friend bool operator==(const Reading&, const Reading&) = default;
};

/// All of them hold.
using Guard = std::vector<Reading>;

struct ControlRule {
  Guard guard;  ///< not empty
  double value;

  friend bool operator==(const ControlRule&, const ControlRule&) = default;
};

/// The input has the value of the first rule whose guard holds.
struct ControlLaw {
  Expr input;
  double otherwise;
  std::vector<ControlRule> rules = {};

  friend bool operator==(const ControlLaw&, const ControlLaw&) = default;
};

using Controller = std::vector<ControlLaw>;

/// The readings that have a relay, each once.
[[nodiscard]] std::vector<Reading> relays_of(const Controller& controller);

/// Of all its guards together.
[[nodiscard]] std::size_t count_readings(const Controller& controller);

/// What the flattener makes of the plant with the controller. The plant's symbols stay, and are followed by a Boolean
/// for each of `relays_of`.
[[nodiscard]] FlatModel closed_loop(FlatModel plant, const Controller& controller);

}  // namespace settle::verifying
