#pragma once
#include <array>
#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "compiler/analysis/solve_plan.h"
#include "runtime/io/output.h"
#include "runtime/lower/program_builder.h"

namespace settle {

enum class Stage { flat, rest, blocks, plan, program, initial, instant, dynamics, times };

inline constexpr std::array<std::string_view, 9> stage_names{"flat",    "rest",    "blocks",   "plan", "program",
                                                             "initial", "instant", "dynamics", "times"};

[[nodiscard]] std::string stage_text(const FlatModel& model);
[[nodiscard]] std::string stage_text(const FlatModel& model, const EquationSystem& system);
[[nodiscard]] std::string stage_text(const FlatModel& model, const SortedSystem& sorted);
[[nodiscard]] std::string stage_text(const FlatModel& model, const SolvePlan& plan);
/// `source` must be there.
[[nodiscard]] std::string stage_text(const FlatModel& model, const Program& program, const System& system,
                                     const ProgramSource* source);

/// Prints the stage that `--dump` asks for, or how long each took.
class Trace {
 public:
  Trace() = default;
  Trace(Stage wanted, TextSink sink) : wanted_(wanted), sink_(std::move(sink)) {}

  template <class... Results>
  void record(Stage stage, const Results&... results) {
    if (wanted_ == stage) sink_(stage_text(results...));
    if (wanted_ == Stage::times) record_time(stage);
  }

 private:
  void record_time(Stage stage);

  std::optional<Stage> wanted_;
  TextSink sink_;
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

}  // namespace settle
