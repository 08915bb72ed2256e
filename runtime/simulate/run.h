#pragma once

#include <map>
#include <memory>

#include "runtime/model/state_selection.h"
#include "runtime/simulate/discrete_step.h"
#include "runtime/simulate/doubts.h"
#include "runtime/simulate/flow.h"
#include "runtime/simulate/lookout.h"
#include "runtime/simulate/monitor.h"
#include "runtime/simulate/pace.h"
#include "runtime/simulate/simulation.h"

namespace settle {

/// One simulation: motion and events in turn. Once its summary has a cause, its functions do nothing more.
class SimulationRun {
 public:
  /// All must outlive it.
  SimulationRun(const Simulator& simulator, const Settings& settings, const SimulationOptions& options,
                const Observer& observe, SimulationSummary& summary);

  /// The first instant, and the event that follows it.
  void begin();
  /// To the options' stop time.
  void go_on();
  /// In place of the options' times and changes.
  void go_to(double stop, std::span<const InputChange> changes);
  /// The event of `terminal()`.
  void finish();

  [[nodiscard]] const Frame& frame() const { return frame_; }

 private:
  // run.cpp: events, and how a run ends.
  void attempt(const std::function<void()>& work);
  [[noreturn]] void end(SimulationSummary::End how, Diagnostic cause);
  [[noreturn]] void fail(Diagnostic cause) { end(SimulationSummary::End::failed, std::move(cause)); }
  [[noreturn]] void fail_to_solve(Diagnostic cause);
  [[nodiscard]] std::string at_time(double time) const;
  [[nodiscard]] Diagnostic about(const Notice& notice, std::string_view opening) const;
  void collect_warnings();
  void watch(bool is_event);
  void judge();
  bool select_states();
  void choose_flow(const std::vector<int>& counts);
  void solve_pass();
  void make_states_of(std::span<const ReinitSlots> reinits);
  void run_passes(Slot phase, double value);
  void handle_event(Slot phase = no_slot, double value = 0);
  void look_ahead();
  void conclude(SimulationSummary::End how);

  // run_motion.cpp: from one event to the next.
  void write_outputs_due();
  void visit(double time);
  bool has_something_happened();
  double locate(double quiet, double changed);
  bool is_quiet_just_before(double time);
  bool is_event_imminent(double time);
  void pass_by(double time);
  bool follow_step();
  void count_event();
  void count_step(long evaluations);
  void advance();

  const FlatModel& model_;
  const DynamicProgram& dynamics_;
  Settings settings_;
  const SimulationOptions& options_;
  double stop_;
  double span_;
  const Observer& observe_;
  SimulationSummary& summary_;
  Frame frame_;
  Switches switches_;
  Delays delays_;
  Monitor monitor_;
  Lookout lookout_;
  ImpulseWatch impulses_;
  StateSelection selection_;
  std::optional<SizeWatch> sizes_;
  std::optional<DiscreteStep> discrete_;
  std::vector<double> magnitudes_;
  std::map<std::vector<int>, std::unique_ptr<Flow>> flows_;
  Flow* flow_ = nullptr;
  std::span<const InputChange> changes_ = options_.changes;  // those still to come
  std::span<const double> times_ = options_.times;
  std::size_t next_output_ = 0;
  std::size_t dated_warnings_ = 0;
  double next_time_event_ = 0;
  const Notice* termination_ = nullptr;
  bool has_reinitialized_ = false;  // in the last event

  // See `Pace`. The short windows end a hopeless run at once, and the long ones any that would take hours.
  Pace chattering_{1000, 1e10};
  Pace crowding_{100'000, 1e9};
  Pace sliding_{2000, 3e6};
  Pace at_a_wall_{50, 1e9};
  Pace creeping_{200'000, 2e9};
  Accumulation accumulation_;
  long evaluations_in_window_ = 0;
};

}  // namespace settle
