#pragma once
#include <catch2/catch.hpp>
#include <cmath>
#include <map>

#include "tests/common/flat_text.h"
#include "tests/common/simulated.h"

namespace settle {

using Values = std::vector<double>;

/// The simulation of a model with this body.
struct Run {
  Run(const std::string& body, const Values& times) {
    const FlatText flat("model M " + body + " end M;");
    summary = simulate_model(flat.model(), {}, {times, 1e-8}, [&](double time, const Point& point) {
      values["time"].push_back(time);
      for (const std::string& name : flat.names()) values[name].push_back(point[flat.symbol_of(name)]);
    });
  }

  void expect(const std::string& name, const Values& wanted) {
    INFO(name << " " << (summary.cause ? summary.cause->message : ""));
    CHECK_THAT(values[name], Catch::Approx(wanted).epsilon(1e-5).margin(1e-7));
  }

  SimulationSummary summary;
  std::map<std::string, Values> values;
};

}  // namespace settle
