#pragma once
#include <functional>
#include <memory>

#include "runtime/program/dynamic_program.h"
#include "runtime/program/steady_program.h"

namespace settle {

/// All that the verbs need of a model. Each part is fetched when it is first asked for: from a built simulator's
/// tables, or from the compiler. That must happen on one thread, in the scope of the model's graph.
class Simulator {
 public:
  /// Each gets `model`, and is null if the simulator was built without that part.
  struct Sources {
    std::function<SteadyProgram(const FlatModel&)> steady;
    std::function<DynamicProgram(const FlatModel&)> dynamics;
    std::function<FlatModel(const FlatModel&)> equations;
  };

  Simulator() = default;
  Simulator(FlatModel outline, Sources sources) : model(std::move(outline)), sources_(std::move(sources)) {}

  /// These throw InputError if the model does not have what they need, such as an equation for each unknown, and
  /// UsageError if the part was left out.
  [[nodiscard]] const SteadyProgram& steady() const;
  [[nodiscard]] const DynamicProgram& dynamics() const;
  /// The whole model, with its calls expanded, for the engines that reformulate it.
  [[nodiscard]] const FlatModel& equations() const;

  /// Only its names, declarations and experiment are sure to be there.
  FlatModel model;

 private:
  Sources sources_;
  mutable std::shared_ptr<const SteadyProgram> steady_;
  mutable std::shared_ptr<const DynamicProgram> dynamics_;
  mutable std::shared_ptr<const FlatModel> equations_;
};

}  // namespace settle
