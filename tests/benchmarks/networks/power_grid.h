#pragma once
#include <string>
#include <vector>

namespace settle::benchmark {

/// The parameters of the components in generated-examples/network/Network.mo. Buses count from 0.
struct PowerGrid {
  enum class Kind { slack, generator, load };

  struct Bus {
    Kind kind = Kind::load;
    double active_demand = 0;
    double reactive_demand = 0;
    double scheduled_power = 0;
    double voltage = 1;  ///< that it holds, or else starts from
  };

  struct Line {
    int from;
    int to;
    double resistance;
    double reactance;
    double charging;
  };

  std::vector<Bus> buses;
  std::vector<Line> lines;
};

/// A meshed, nearly planar grid with about 1.4 lines for each bus, which Newton's method solves from a flat start.
/// The same size always gives the same grid.
[[nodiscard]] PowerGrid invent_grid(int bus_count);

/// The model `Grid`, with the parameters `load` and `generation`. It needs the package `Power`.
[[nodiscard]] std::string modelica_of(const PowerGrid& grid);

}  // namespace settle::benchmark
