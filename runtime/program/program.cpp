#include "runtime/program/program.h"

#include <algorithm>

namespace settle {

void Routine::add(int family, std::span<const Slot> row) {
  straight.clear();
  // Generated code for a family without columns has no loop.
  if (calls.empty() || calls.back().family != family || row.empty()) calls.push_back({family, 0});
  ++calls.back().count;
  rows.insert(rows.end(), row.begin(), row.end());
}

const FamilyCode* Program::code_for(NumberType type) const {
  const auto found = std::ranges::find(code, type, &Code::type);
  return found == code.end() ? nullptr : (*found)->families;
}

LoopCode Program::code_for_loop(int code_number) const {
  const auto found = std::ranges::find(code, NumberType::scalar, &Code::type);
  return found == code.end() || code_number < 0 ? nullptr : (*found)->loops[code_number];
}

int Program::register_count() const {
  int most = 0;
  for (const Family& family : families) {
    most = std::max({most, family.prepare.register_count, family.values.register_count, family.slopes.register_count});
  }
  return most;
}

Routine routine_for(const Program& program, std::span<const int> equations) {
  // Equations are independent of each other, so those of one family can come together in one call.
  std::vector<int> order(equations.begin(), equations.end());
  std::ranges::stable_sort(order, {}, [&](int equation) { return program.pieces[program.equations[equation].begin]; });
  Routine routine;
  for (const int number : order) {
    const EquationRow& equation = program.equations[number];
    for (int at = equation.begin; at < equation.end;) {
      const int family = program.pieces[at++];
      const int width = program.families[family].width;
      routine.add(family, std::span(program.pieces).subspan(at, width));
      at += width;
    }
  }
  return routine;
}

std::vector<Slot> inputs_of(const Program& program, const Routine& routine) {
  std::vector<Slot> read;
  std::vector<Slot> written;
  for_each_row(program, routine, [&](int number, const Slot* row) {
    const Family& family = program.families[number];
    for (const int argument : family.values.reads) read.push_back(family.argument(row, argument));
    for (const int argument : family.values.writes) written.push_back(family.argument(row, argument));
  });
  std::ranges::sort(read);
  std::ranges::sort(written);
  read.erase(std::unique(read.begin(), read.end()), read.end());
  std::vector<Slot> inputs;
  std::ranges::set_difference(read, written, std::back_inserter(inputs));
  return inputs;
}

}  // namespace settle
