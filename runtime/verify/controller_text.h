#pragma once
#include <string>

#include "runtime/verify/controller.h"

namespace settle::verifying {

/// A controller in standard Modelica.
struct ControllerText {
  std::string equations;  ///< of the relays and the inputs
  std::string model;      ///< it extends the plant, and flattens to `closed_loop`
};

[[nodiscard]] ControllerText write_controller(const FlatModel& plant, const Controller& controller);

}  // namespace settle::verifying
