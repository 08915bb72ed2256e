#include "tests/benchmarks/networks/power_grid.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>

#include "runtime/support/text.h"

namespace settle::benchmark {
namespace {

using Kind = PowerGrid::Kind;

/// Buses lie on a square lattice. Each district of it has a generator that covers its demand, so power stays local,
/// and a coarse lattice of strong lines takes what is left over to the slack.
class GridInventor {
 public:
  explicit GridInventor(int bus_count)
      : count_(bus_count), side_(static_cast<int>(std::ceil(std::sqrt(bus_count)))), random_(bus_count) {}

  PowerGrid run() && {
    place_buses();
    draw_local_lines();
    draw_backbone();
    return std::move(grid_);
  }

 private:
  static constexpr int district_side = 3;
  static constexpr int backbone_spacing = 3 * district_side;
  /// Of the lattice's edges that no bus needs. Transmission grids have 1.3 to 1.7 lines for each bus.
  static constexpr double meshed_share = 0.35;
  static constexpr double allowance_for_losses = 1.005;

  /// With five decimals, as in a table. The standard's distributions would differ between libraries.
  double between(double low, double high) {
    return std::round(1e5 * (low + (high - low) * 0x1p-32 * static_cast<double>(random_()))) / 1e5;
  }

  /// Where the generator is that serves a coordinate, if they are `spacing` apart.
  [[nodiscard]] static int hub_near(int coordinate, int spacing, int extent) {
    return std::min(coordinate, std::max(extent - 2, 0)) / spacing * spacing + (extent > 1 ? 1 : 0);
  }

  [[nodiscard]] int hub_of(int bus, int spacing) const {
    return hub_near(bus / side_, spacing, count_ / side_) * side_ + hub_near(bus % side_, spacing, side_);
  }

  void place_buses() {
    grid_.buses.resize(count_);
    for (int bus = 0; bus < count_; ++bus) {
      PowerGrid::Bus& own = grid_.buses[bus];
      own.active_demand = between(0.02, 0.2);
      own.reactive_demand = between(0.1 * own.active_demand, 0.4 * own.active_demand);
      PowerGrid::Bus& hub = grid_.buses[hub_of(bus, district_side)];
      hub.kind = Kind::generator;
      hub.voltage = between(1.02, 1.03);
      hub.scheduled_power += allowance_for_losses * own.active_demand;
    }
    grid_.buses[hub_of(count_ / side_ / 2 * side_ + side_ / 2, backbone_spacing)].kind = Kind::slack;
  }

  void draw_line(int from, int to, double least_reactance, double most_reactance) {
    const double reactance = between(least_reactance, most_reactance);
    grid_.lines.push_back({from, to, between(0.1 * reactance, 0.35 * reactance), reactance, between(0, 0.02)});
  }

  /// A neighbour that is nearer to the district's generator; for the generator, itself.
  int feeder_of(int bus) {
    const int hub = hub_of(bus, district_side);
    const int sideways = bus + std::clamp(hub % side_ - bus % side_, -1, 1);
    const int upright = bus + side_ * std::clamp(hub / side_ - bus / side_, -1, 1);
    if (sideways == bus || sideways >= count_) return upright;
    return upright == bus || between(0, 1) < 0.5 ? sideways : upright;
  }

  /// The rows of generators, and their first column, join the districts.
  [[nodiscard]] bool is_on_trunk(int bus, int neighbour) const {
    const int hub = hub_of(bus, district_side);
    return bus / side_ == neighbour / side_ ? bus / side_ == hub / side_ : bus % side_ == 1;
  }

  void draw_local_lines() {
    std::vector<int> feeders(count_);
    for (int bus = 0; bus < count_; ++bus) feeders[bus] = feeder_of(bus);
    const auto consider = [&](int from, int to) {
      const bool is_needed = feeders[from] == to || feeders[to] == from || is_on_trunk(from, to);
      if (is_needed || between(0, 1) < meshed_share) draw_line(from, to, 0.03, 0.15);
    };
    for (int bus = 0; bus < count_; ++bus) {
      if (bus % side_ > 0) consider(bus - 1, bus);
      if (bus >= side_) consider(bus - side_, bus);
    }
  }

  void draw_backbone() {
    for (int bus = 0; bus < count_; ++bus) {
      if (hub_of(bus, backbone_spacing) != bus) continue;
      if (bus % side_ >= backbone_spacing) draw_line(bus - backbone_spacing, bus, 0.005, 0.015);
      if (bus / side_ >= backbone_spacing) draw_line(bus - backbone_spacing * side_, bus, 0.005, 0.015);
    }
  }

  int count_;
  int side_;
  std::mt19937 random_;
  PowerGrid grid_;
};

template <class Item, class Cell>
std::string array_of(const std::vector<Item>& items, const Cell& cell) {
  constexpr std::size_t cells_in_a_line = 10;
  std::string text = "{";
  for (std::size_t k = 0; k < items.size(); ++k) {
    text += concat(k == 0 ? "" : k % cells_in_a_line == 0 ? ",\n      " : ", ", cell(items[k]));
  }
  return text + "}";
}

}  // namespace

PowerGrid invent_grid(int bus_count) { return GridInventor(bus_count).run(); }

std::string modelica_of(const PowerGrid& grid) {
  using Bus = PowerGrid::Bus;
  using Line = PowerGrid::Line;
  const auto of_buses = [&](double Bus::* field) {
    return array_of(grid.buses, [&](const Bus& bus) { return bus.*field; });
  };
  const auto of_lines = [&](double Line::* field) {
    return array_of(grid.lines, [&](const Line& line) { return line.*field; });
  };
  const auto ends = [&](int Line::* end) {
    return array_of(grid.lines, [&](const Line& line) { return line.*end + 1; });
  };
  const auto kind_of = [](const Bus& bus) {
    return std::array{"Kind.slack", "Kind.generator", "Kind.load"}[static_cast<int>(bus.kind)];
  };
  std::string text = "model Grid\n  import Power.Kind;\n  parameter Real load = 1;\n  parameter Real generation = 1;\n";
  text += concat("  constant Integer lines = ", grid.lines.size(), ";\n");
  text += concat("  constant Integer from[lines] = ", ends(&Line::from), ";\n");
  text += concat("  constant Integer to[lines] = ", ends(&Line::to), ";\n");
  text += concat("  Power.Bus bus[", grid.buses.size(), "](each load = load, each generation = generation");
  text += concat(",\n    kind = ", array_of(grid.buses, kind_of));
  text += concat(",\n    Pload = ", of_buses(&Bus::active_demand));
  text += concat(",\n    Qload = ", of_buses(&Bus::reactive_demand));
  text += concat(",\n    Pset = ", of_buses(&Bus::scheduled_power));
  text += concat(",\n    Vset = ", of_buses(&Bus::voltage), ");\n");
  text += concat("  Power.Line line[lines](\n    r = ", of_lines(&Line::resistance));
  text += concat(",\n    x = ", of_lines(&Line::reactance));
  text += concat(",\n    charging = ", of_lines(&Line::charging), ");\n");
  return text + R"(equation
  for k in 1:lines loop
    connect(line[k].a, bus[from[k]].bar);
    connect(line[k].b, bus[to[k]].bar);
  end for;
end Grid;
)";
}

}  // namespace settle::benchmark
