#pragma once
// Runs routines on any number type: by generated code where a family has it, and else by interpreting its bodies.
// For lanes this is compiled with wider instructions than the rest of the program, so it allocates nothing, and calls
// only what is inlined.
#include "runtime/expression/arithmetic.h"
#include "runtime/program/program.h"

namespace settle {

enum class BodyKind { prepare, values, slopes };

template <class Real>
inline constexpr bool is_jolted_type = false;
template <class Real>
inline constexpr bool is_jolted_type<Jolted<Real>> = true;

template <class Real>
class Runner {
 public:
  /// `code` may be null. `registers` has room for `Program::register_count`.
  Runner(const Program& program, const FamilyCode* code, Real* frame, Real* registers)
      : program_(program), code_(code), frame_(frame), registers_(registers) {}

  /// Each row's slopes follow those of the row before.
  template <BodyKind kind>
  void run(const Routine& routine, Real* slopes = nullptr) const {
    if constexpr (kind == BodyKind::values && std::is_same_v<Real, double>) {
      if (!routine.straight.empty()) return run_straight(routine);
    }
    const Slot* rows = routine.rows.data();
    for (const Routine::Call& call : routine.calls) {
      const Family& family = program_.families[call.family];
      if constexpr (kind == BodyKind::prepare) {
        // Where no column is written, all rows would give the same.
        if (!family.prepare.writes.empty()) {
          run_body(family, &Family::prepare, prepare_code, rows,
                   family.prepare.writes.front() < family.width ? call.count : 1, nullptr);
        }
      } else if constexpr (kind == BodyKind::slopes) {
        if (family.slope_count != 0) run_body(family, &Family::slopes, &FamilyCode::slopes, rows, call.count, slopes);
        slopes += call.count * family.slope_count;
      } else if (family.kind == Family::Kind::formulas) {
        run_body(family, &Family::values, values_code, rows, call.count, nullptr);
      } else if (family.kind == Family::Kind::sum) {
        add_up<false>(family, rows, call.count);
      } else {
        add_up<true>(family, rows, call.count);
      }
      rows += call.count * family.width;
    }
  }

 private:
  static constexpr auto prepare_code = is_jolted_type<Real> ? &FamilyCode::jolted_prepare : &FamilyCode::prepare;
  static constexpr auto values_code = is_jolted_type<Real> ? &FamilyCode::jolted_values : &FamilyCode::values;

  SETTLE_INLINE void run_body(const Family& family, Body Family::* body, BodyCode FamilyCode::* function,
                              const Slot* rows, int count, Real* slopes) const {
    if (code_ != nullptr && family.code_number >= 0) {
      (code_[family.code_number].*function)(frame_, rows, count, slopes);
    } else {
      interpret(family, family.*body, rows, count, slopes);
    }
  }

  void run_straight(const Routine& routine) const {
    Real* const frame = frame_;
    for (const Body::Step& step : routine.straight) {
      const Real a = frame[step.a];
      const Real b = frame[step.b];
      // Plain branches are foreseen better than a jump through a table.
      frame[step.result] = step.op == Op::multiply             ? a * b
                           : step.op == Op::subtract           ? a - b
                           : step.op == Op::add                ? a + b
                           : step.action == Body::Action::copy ? a
                                                               : calculate(step.op, a, b, frame[step.c]);
    }
  }

  template <bool has_size>
  SETTLE_INLINE void add_up(const Family& family, const Slot* row, int count) const {
    constexpr int first = has_size ? 2 : 1;
    const int width = family.width;
    const int first_subtracted = first + family.added_count;
    Real* const frame = frame_;
    for (; count > 0; --count, row += width) {
      Real total = first < first_subtracted ? frame[row[first]] : -frame[row[first]];
      for (int k = first + 1; k < first_subtracted; ++k) total = total + frame[row[k]];
      for (int k = first < first_subtracted ? first_subtracted : first + 1; k < width; ++k) {
        total = total - frame[row[k]];
      }
      if constexpr (has_size) {
        Real size = abs(frame[row[first]]);
        for (int k = first + 1; k < width; ++k) size = size + abs(frame[row[k]]);
        frame[row[1]] = size;
      }
      frame[row[0]] = total;
    }
  }

  [[gnu::noinline]] void interpret(const Family& family, const Body& body, const Slot* row, int count,
                                   Real* slopes) const {
    Real* constant = registers_ + family.width + family.shared.size();
    for (const double value : body.constants) *constant++ = value;
    for (; count > 0; --count, row += family.width) {
      const auto number = [&](int argument) __attribute__((always_inline)) -> Real& {
        return frame_[argument < family.width ? row[argument] : family.shared[argument - family.width]];
      };
      for (const int argument : body.reads) registers_[argument] = number(argument);
      run_steps(body);
      for (std::size_t k = 0; k < body.outputs.size(); ++k) {
        (slopes != nullptr ? *slopes++ : number(body.writes[k])) = registers_[body.outputs[k]];
      }
    }
  }

  SETTLE_INLINE void run_steps(const Body& body) const {
    Real* const r = registers_;
    const Body::Step* const first = body.steps.data();
    const Body::Step* const end = first + body.steps.size();
    for (const Body::Step* next = first; next != end;) {
      const Body::Step& step = *next++;
      switch (step.action) {
        case Body::Action::calculate: r[step.result] = calculate(step.op, r[step.a], r[step.b], r[step.c]); break;
        case Body::Action::copy: r[step.result] = r[step.a]; break;
        case Body::Action::begin_loop: r[step.result] = 0.0; break;
        case Body::Action::leave_unless: {
          r[step.result] = r[step.result] + 1.0;
          const bool goes_on = any(r[step.a] > 0.0) && !any(r[step.result] > most_loop_passes);
          note_pass(r[step.result], goes_on);
          if (!goes_on) next = first + step.b;
          break;
        }
        case Body::Action::repeat: next = first + step.b; break;
        case Body::Action::finish: Passes<Real>{r[step.a]}.finish(r[step.result]); break;
        case Body::Action::call_c: {
          const CEntry& call = program_.c_calls[step.a];
          call_c_on(call.function, r + step.b, step.c, r + step.result, call.result_count);
        }
      }
    }
  }

  const Program& program_;
  const FamilyCode* code_;
  Real* frame_;
  Real* registers_;
};

}  // namespace settle
