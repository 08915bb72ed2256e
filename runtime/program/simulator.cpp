#include "runtime/program/simulator.h"

#include "runtime/support/text.h"

namespace settle {
namespace {

template <class Part>
const Part& fetched(std::shared_ptr<const Part>& part, const std::function<Part(const FlatModel&)>& source,
                    const FlatModel& model, std::string_view verb) {
  if (part) return *part;
  if (!source) throw UsageError(concat("this needs a simulator that was built with ", verb, " among its --verbs"));
  part = std::make_shared<const Part>(source(model));
  return *part;
}

}  // namespace

const SteadyProgram& Simulator::steady() const { return fetched(steady_, sources_.steady, model, "steady"); }

const DynamicProgram& Simulator::dynamics() const { return fetched(dynamics_, sources_.dynamics, model, "simulate"); }

const FlatModel& Simulator::equations() const { return fetched(equations_, sources_.equations, model, "bounds"); }

}  // namespace settle
