#include "runtime/lower/linker.h"

#include <algorithm>
#include <bit>
#include <deque>
#include <unordered_map>

namespace settle {
namespace {

/// The subroutines come first, and the main segment last. No function calls itself, so each has fixed registers; one
/// of them says which of its callers it returns to.
class Linker {
 public:
  using Action = Body::Action;

  explicit Linker(Body& body) : body_(body) {}

  void link(const Segment& main) {
    place(main);
    for (std::size_t k = 0; k < placed_.size(); ++k) {  // NOLINT(modernize-loop-convert): it grows
      for (const Segment::Call& call : placed_[k].segment->calls) {
        Placed& callee = place(*call.callee);
        callee.caller_numbers.push_back(register_of_constant(static_cast<double>(callee.caller_numbers.size())));
      }
    }
    choose_addresses();
    if (placed_.size() > 1) body_.steps[0] = {.action = Action::repeat, .b = placed_[0].first_step};
    for (const Placed& each : placed_) copy_steps(each);
    for (const Placed& each : placed_) {
      for (const Segment::Call& call : each.segment->calls) connect(each.first_step + call.first_step, *call.callee);
    }
    for (const int output : main.outputs) body_.outputs.push_back(placed_[0].moved(output));
  }

 private:
  static constexpr int steps_per_return = 3;

  struct Placed {
    const Segment* segment;
    std::vector<int> constants = {};
    std::vector<int> caller_numbers = {};  ///< the registers of 0, 1, 2...
    int first_step = 0;
    int first_input = 0;
    int shift = 0;  ///< of its other registers
    int connected_count = 0;

    [[nodiscard]] int moved(int number) const {
      if (number < 0) return constants[~number];
      return number + (number < segment->input_count ? first_input : shift);
    }
    /// Two more registers follow, for the return.
    [[nodiscard]] int caller() const { return shift + segment->register_count; }
  };

  int register_of_constant(double value) {
    const int next = body_.register_count + static_cast<int>(body_.constants.size());
    const auto [entry, is_new] = constants_.try_emplace(std::bit_cast<std::uint64_t>(value), next);
    if (is_new) body_.constants.push_back(value);
    return entry->second;
  }

  Placed& place(const Segment& segment) {
    const auto [entry, is_new] = numbers_.try_emplace(&segment, placed_.size());
    if (is_new) {
      Placed& added = placed_.emplace_back(Placed{&segment});
      for (const double value : segment.constants) added.constants.push_back(register_of_constant(value));
    }
    return placed_[entry->second];
  }

  void choose_addresses() {
    Placed& main = placed_[0];
    main.shift = static_cast<int>(body_.constants.size());
    body_.register_count = main.caller();
    int step = placed_.size() > 1 ? 1 : 0;
    for (auto each = placed_.begin() + 1; each != placed_.end(); ++each) {
      each->first_input = each->shift = body_.register_count;
      body_.register_count = each->caller() + 3;
      each->first_step = step;
      step += static_cast<int>(each->segment->steps.size() + steps_per_return * (each->caller_numbers.size() - 1) + 1);
    }
    main.first_step = step;
    body_.steps.resize(step + main.segment->steps.size());
  }

  void copy_steps(const Placed& at) {
    auto next = body_.steps.begin() + at.first_step;
    for (Body::Step step : at.segment->steps) {
      const Action action = step.action;
      if (action != Action::repeat) step.result = at.moved(step.result);
      if (action != Action::repeat && action != Action::begin_loop && action != Action::call_c)
        step.a = at.moved(step.a);
      if (action == Action::calculate || action == Action::call_c) step.b = at.moved(step.b);
      if (action == Action::calculate) step.c = at.moved(step.c);
      if (action == Action::repeat || action == Action::leave_unless) step.b += at.first_step;
      *next++ = step;
    }
  }

  /// Completes the steps of a call, and adds its caller to those that the callee may return to.
  void connect(int first_step, const Segment& segment) {
    Placed& callee = place(segment);
    const int number = callee.connected_count++;
    const int own_number = callee.caller_numbers[number];
    const int caller = callee.caller();
    int step = first_step;
    for (int k = 0; k < segment.input_count; ++k) body_.steps[step++].result = callee.moved(k);
    body_.steps[step++] = {.action = Action::copy, .result = caller, .a = own_number};
    body_.steps[step++].b = callee.first_step;
    const int back = step;
    for (const int output : segment.outputs) body_.steps[step++].a = callee.moved(output);

    step = callee.first_step + static_cast<int>(segment.steps.size()) + steps_per_return * number;
    if (callee.connected_count == std::ssize(callee.caller_numbers)) {
      body_.steps[step] = {.action = Action::repeat, .b = back};
      return;
    }
    body_.steps[step] = {Action::calculate, Op::less, caller + 1, own_number, caller, caller};
    body_.steps[step + 1] = {.action = Action::begin_loop, .result = caller + 2};
    body_.steps[step + 2] = {.action = Action::leave_unless, .result = caller + 2, .a = caller + 1, .b = back};
  }

  Body& body_;
  std::deque<Placed> placed_;
  std::unordered_map<const Segment*, std::size_t> numbers_;
  std::unordered_map<std::uint64_t, int> constants_;
};

}  // namespace

Body linked_body(const FamilySource& source, std::span<const FamilySource::Line> lines, bool writes_arguments,
                 int argument_count, Subroutines& subroutines) {
  if (lines.empty()) return {};
  Body body{.register_count = argument_count};
  Linker(body).link(segment_of_lines(source, lines, writes_arguments, subroutines, body));
  return body;
}

}  // namespace settle
