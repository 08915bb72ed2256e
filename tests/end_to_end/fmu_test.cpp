#include <dlfcn.h>

#include <catch2/catch.hpp>
#include <cmath>

#include "runtime/fmi/fmi3.h"
#include "tests/end_to_end/workplace.h"

namespace settle::testing {
namespace {

using Catch::Contains;
using fmi::Result;

#define FMI(function) importer.find<decltype(fmi::function)>(#function)

/// Loads an unpacked FMU, as another tool would.
class Importer {
 public:
  explicit Importer(const std::string& folder) : description(read_file(folder + "/modelDescription.xml")) {
    const std::filesystem::path platform = std::filesystem::directory_iterator(folder + "/binaries")->path();
    library_ = dlopen((platform / (attribute("<CoSimulation", "modelIdentifier") + ".so")).c_str(), RTLD_NOW);
    REQUIRE(library_ != nullptr);
  }

  template <class Function>
  Function* find(const char* name) const {
    REQUIRE(dlsym(library_, name) != nullptr);
    return reinterpret_cast<Function*>(dlsym(library_, name));
  }

  [[nodiscard]] std::string attribute(const std::string& after, const std::string& name) const {
    const std::size_t begin = description.find(name + "=\"", description.find(after)) + name.size() + 2;
    return description.substr(begin, description.find('"', begin) - begin);
  }

  [[nodiscard]] fmi::Reference reference(const std::string& name) const {
    return std::stoi(attribute(" name=\"" + name + "\" value", "valueReference"));
  }

  std::string description;

 private:
  void* library_;
};

TEST_CASE_METHOD(Workplace, "an FMU follows its inputs, its events and its assertions") {
  save("Tank.mo", R"(model Tank "Fills <&> \"empties\""
  type Mode = enumeration(idle, busy);
  parameter Real c(unit = "1/s") = 0.5;
  parameter Real half = c/2;
  input Real inflow(start = 1);
  input Boolean open(start = true);
  Real h(start = 0, fixed = true);
  Integer crossings(start = 0, fixed = true);
  Integer ticks(start = 0, fixed = true), ends(start = 0, fixed = true);
  Mode mode = if open then Mode.busy else Mode.idle;
equation
  der(h) = inflow - (if open then 2*half*h else 0);
  when h > 0.5 then crossings = pre(crossings) + 1; end when;
  when time > 500 then terminate("done"); end when;
  when sample(0, 0.1) and time < 3 then ticks = pre(ticks) + 1; end when;
  when terminal() then ends = 1; end when;
  assert(h < 1000, "overflow #1");
end Tank;
)");
  REQUIRE(settle({"fmu", "Tank.mo", "-o", "tank.fmu"}).status == 0);
  REQUIRE(run({"python3", "-m", "zipfile", "-e", "tank.fmu", "unpacked"}).status == 0);
  const Importer importer(path("unpacked"));
  CHECK(importer.attribute("\"half\"", "causality") == "calculatedParameter");
  CHECK(importer.attribute("\"open\"", "start") == "true");
  CHECK_THAT(importer.description, !Contains("<&>"));

  std::string log;
  const auto instantiate = [&](const std::string& token) {
    const fmi::Logger logger = [](void* text, Result, const char*, const char* message) {
      *static_cast<std::string*>(text) += message;
    };
    return FMI(fmi3InstantiateCoSimulation)("one", token.c_str(), nullptr, false, true, false, false, nullptr, 0, &log,
                                            logger, nullptr);
  };
  CHECK(instantiate("wrong") == nullptr);
  fmi::Handle* const unit = instantiate(importer.attribute("<fmi", "instantiationToken"));
  REQUIRE(unit != nullptr);
  const auto get = [&]<class Value>(auto* function, const std::string& name, Value value) {
    const fmi::Reference reference = importer.reference(name);
    CHECK(function(unit, &reference, 1, &value, 1) == Result::ok);
    return value;
  };
  const auto set = [&](auto* function, const std::string& name, auto value) {
    const fmi::Reference reference = importer.reference(name);
    return function(unit, &reference, 1, &value, 1);
  };
  const auto begin = [&] {
    CHECK(FMI(fmi3EnterInitializationMode)(unit, true, 1e-8, 0, false, 0) == Result::ok);
    CHECK(FMI(fmi3ExitInitializationMode)(unit) == Result::ok);
  };
  double time = 0;
  bool has_ended = false;
  const auto step = [&](double length) {
    bool unused = false;
    return FMI(fmi3DoStep)(unit, time, length, true, &unused, &has_ended, &unused, &time);
  };

  CHECK(set(FMI(fmi3SetFloat64), "c", 1.0) == Result::ok);
  begin();
  CHECK(set(FMI(fmi3SetFloat64), "c", 2.0) == Result::error);
  for (int k = 0; k < 20; ++k) {
    CHECK(step(0.1) == Result::ok);
    CHECK(get(FMI(fmi3GetInt32), "ticks", 0) == k + 2);
  }
  CHECK(get(FMI(fmi3GetFloat64), "h", 0.0) == Approx(1 - std::exp(-2)));
  CHECK(get(FMI(fmi3GetInt32), "crossings", 0) == 1);
  CHECK(set(FMI(fmi3SetBoolean), "open", false) == Result::ok);
  CHECK(get(FMI(fmi3GetInt64), "mode", std::int64_t{0}) == 1);
  CHECK(step(3) == Result::ok);
  CHECK(get(FMI(fmi3GetFloat64), "h", 0.0) == Approx(4 - std::exp(-2)));
  CHECK((step(1000) == Result::ok && has_ended && time == Approx(500)));
  CHECK(FMI(fmi3Terminate)(unit) == Result::ok);

  CHECK(FMI(fmi3Reset)(unit) == Result::ok);
  time = 0;
  begin();
  CHECK(get(FMI(fmi3GetFloat64), "half", 0.0) == 0.25);
  CHECK(set(FMI(fmi3SetFloat64), "inflow", 1000.0) == Result::ok);
  CHECK(step(10) == Result::error);
  CHECK_THAT(log, Contains("overflow ##1"));
  CHECK(set(FMI(fmi3SetFloat64), "inflow", 1.0) == Result::error);

  CHECK(FMI(fmi3Reset)(unit) == Result::ok);
  time = 0;
  CHECK(importer.attribute("\"h\"", "initial") == "exact");
  CHECK(set(FMI(fmi3SetFloat64), "h", 2.0) == Result::ok);
  CHECK(FMI(fmi3EnterInitializationMode)(unit, false, 0, 0, true, 1) == Result::ok);
  CHECK(FMI(fmi3ExitInitializationMode)(unit) == Result::ok);
  CHECK(step(1) == Result::ok);
  CHECK(get(FMI(fmi3GetFloat64), "h", 0.0) == Approx(2));
  log.clear();
  CHECK(FMI(fmi3SetDebugLogging)(unit, false, 0, nullptr) == Result::ok);
  CHECK(step(0.5) == Result::error);
  CHECK(log.empty());
  CHECK(FMI(fmi3Terminate)(unit) == Result::ok);
  CHECK(get(FMI(fmi3GetInt32), "ends", 0) == 1);
  CHECK(set(FMI(fmi3SetFloat64), "inflow", 1.0) == Result::error);
  FMI(fmi3FreeInstance)(unit);
}

}  // namespace
}  // namespace settle::testing
