#include "runtime/program/straighten.h"

#include <algorithm>
#include <bit>
#include <map>

namespace settle {
namespace {

/// Beyond this, the steps would not stay in the CPU's cache, and the families' loops do better.
constexpr std::size_t most_straight_steps = 20'000;

class Straightener {
 public:
  explicit Straightener(Program& program) : program_(program) {}

  void run(Routine& routine) {
    steps_.clear();
    bool is_possible = true;
    for_each_row(program_, routine, [&](int number, const Slot* row) {
      const Family& family = program_.families[number];
      const auto is_plain = [](const Body::Step& step) { return step.action == Body::Action::calculate; };
      is_possible =
          is_possible && steps_.size() < most_straight_steps && std::ranges::all_of(family.values.steps, is_plain);
      if (is_possible) family.kind == Family::Kind::formulas ? add_formulas(family, row) : add_sum(family, row);
    });
    if (is_possible) routine.straight = steps_;
  }

 private:
  Slot constant(double value) {
    const auto [entry, is_new] = constants_.try_emplace(std::bit_cast<std::uint64_t>(value), program_.slot_count);
    if (is_new) {
      program_.constant_slots.push_back(program_.slot_count++);
      program_.constants.push_back(value);
    }
    return entry->second;
  }

  /// All rows share them.
  Slot temporary(std::size_t number) {
    while (temporaries_.size() <= number) temporaries_.push_back(program_.slot_count++);
    return temporaries_[number];
  }

  void calculate(Op op, Slot result, Slot a, Slot b) {
    steps_.push_back({Body::Action::calculate, op, result, a, b, a});
  }
  void copy(Slot result, Slot a) { steps_.push_back({Body::Action::copy, Op::constant, result, a, a, a}); }

  void add_sum(const Family& family, const Slot* row) {
    const bool has_size = family.kind == Family::Kind::balance;
    const int first = has_size ? 2 : 1;
    const int first_subtracted = first + family.added_count;
    Slot total = row[first];
    if (first == first_subtracted) calculate(Op::negate, total = temporary(0), row[first], row[first]);
    for (int k = first + 1; k < family.width; ++k) {
      calculate(k < first_subtracted ? Op::add : Op::subtract, temporary(0), total, row[k]);
      total = temporary(0);
    }
    for (int k = first; has_size && k < family.width; ++k) {
      calculate(Op::abs, temporary(k == first ? 1 : 2), row[k], row[k]);
      if (k > first) calculate(Op::add, temporary(1), temporary(1), temporary(2));
    }
    if (has_size) copy(row[1], temporary(1));
    copy(row[0], total);
  }

  void add_formulas(const Family& family, const Slot* row) {
    const Body& body = family.values;
    std::vector<Slot> slot_of(body.register_count, program_.lowest);
    std::map<Slot, int> uses;
    for (const int argument : body.reads) ++uses[slot_of[argument] = family.argument(row, argument)];
    for (const int argument : body.writes) ++uses[family.argument(row, argument)];
    std::ranges::transform(body.constants, slot_of.begin() + family.width + std::ssize(family.shared),
                           [&](double value) { return constant(value); });

    // A step writes straight to its output's slot, unless the row has another use for that.
    std::map<int, std::size_t> last_step_for;
    for (std::size_t k = 0; k < body.steps.size(); ++k) last_step_for[body.steps[k].result] = k;
    std::vector<Slot> targets(body.steps.size(), no_slot);
    for (std::size_t k = 0; k < body.outputs.size(); ++k) {
      const Slot slot = family.argument(row, body.writes[k]);
      const auto step = last_step_for.find(body.outputs[k]);
      if (step != last_step_for.end() && uses[slot] == 1) targets[step->second] = slot;
    }
    for (std::size_t k = 0; k < body.steps.size(); ++k) {
      const Body::Step& step = body.steps[k];
      const Slot result = targets[k] != no_slot ? targets[k] : temporary(k);
      steps_.push_back({step.action, step.op, result, slot_of[step.a], slot_of[step.b], slot_of[step.c]});
      slot_of[step.result] = result;
    }

    // An output that is merely an argument could be overwritten by an earlier one.
    std::vector<Slot> sources;
    for (std::size_t k = 0; k < body.outputs.size(); ++k) {
      Slot& source = sources.emplace_back(slot_of[body.outputs[k]]);
      if (const auto used = uses.find(source); used == uses.end() || used->second == 1) continue;
      copy(temporary(body.steps.size() + k), source);
      source = steps_.back().result;
    }
    for (std::size_t k = 0; k < sources.size(); ++k) {
      const Slot slot = family.argument(row, body.writes[k]);
      if (slot != sources[k]) copy(slot, sources[k]);
    }
  }

  Program& program_;
  std::map<std::uint64_t, Slot> constants_;
  std::vector<Slot> temporaries_;
  std::vector<Body::Step> steps_;
};

}  // namespace

void straighten(Program& program) {
  Straightener straightener(program);
  for (Routine& routine : program.routines) straightener.run(routine);
}

}  // namespace settle
