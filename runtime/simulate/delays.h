#pragma once
#include <deque>
#include <functional>

#include "runtime/program/dynamic_program.h"
#include "runtime/program/frame.h"

namespace settle {

/// The past of one signal: samples, in pieces that events divide.
class History {
 public:
  /// `value` holds for all times before.
  History(double time, double value);

  /// From the four nearest samples of its piece. A jump that has not been passed hides all that follows it.
  [[nodiscard]] double at(double time) const;
  /// What the last piece would give if it went on; nothing while it has too few samples to say.
  [[nodiscard]] std::optional<double> extrapolated(double time) const;
  [[nodiscard]] double last_time() const { return pieces_.back().samples.back().time; }
  [[nodiscard]] double last_value() const { return pieces_.back().samples.back().value; }

  void add(double time, double value);
  /// A new piece, which is hidden until `pass_jump` if `is_held_back`.
  void break_at(double time, double value, bool is_held_back);
  /// Of the first piece that is hidden; infinity if none is.
  [[nodiscard]] double next_jump() const;
  void pass_jump();
  void forget_before(double time);

 private:
  struct Sample {
    double time;
    double value;
  };
  struct Piece {
    std::deque<Sample> samples;
    bool is_held_back = false;
  };

  [[nodiscard]] static double interpolate(const Piece& piece, double time);

  std::deque<Piece> pieces_;
  std::size_t first_open_ = 0;  ///< the piece after the last jump that was passed
  std::size_t open_end_ = 1;    ///< the first piece that is hidden
};

/// Gives each `delay` of a simulation its value, from the history of its argument. Where the argument jumps, a delay
/// with a fixed time makes an event that much later.
class Delays {
 public:
  /// Both must outlive it.
  Delays(const DynamicProgram& dynamics, Frame& frame, double tolerance);

  [[nodiscard]] bool empty() const { return set_.each.empty(); }

  /// Once the first instant is solved. Throws InputError for a delay time that is out of its range.
  void begin();
  /// Calls `solve` with the values for the frame's time, and again while that changes a delay time.
  [[nodiscard]] bool solve_with_values(const std::function<bool()>& solve);
  /// Notes the frame, and where the samples are too far apart also earlier times, to which `visit` moves the frame.
  /// Throws InputError as `begin` does.
  void record(const std::function<void(double)>& visit);
  void begin_event();
  void end_event();

  [[nodiscard]] double next_time_event() const;
  /// So that no value is asked for that lies within the step.
  [[nodiscard]] double longest_step() const;

 private:
  struct Line {
    History history;
    double delay_time;
    double longest;
    double size;  ///< of its values so far
  };

  void take_delay_times(std::span<const double> formulas);
  void record_up_to(double time, const std::function<void(double)>& visit, int depth);

  const DynamicProgram& dynamics_;
  const DelaySet& set_;
  Frame& frame_;
  double tolerance_;
  std::vector<Line> lines_;
};

}  // namespace settle
