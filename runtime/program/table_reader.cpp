#include "runtime/program/table_reader.h"

namespace settle {

int TableReader::next() {
  if (left_in_run_ == 0) {
    const int length = tables_.numbers[place_++];
    left_in_run_ = std::abs(length);
    period_ = length < 0 ? tables_.numbers[place_++] : 0;
  }
  --left_in_run_;
  const auto before = [this](std::size_t places) -> unsigned& {
    return latest_[(count_ - places) % std::size(latest_)];
  };
  const unsigned number = period_ == 0 ? tables_.numbers[place_++] : 2 * before(period_) - before(2 * period_);
  before(0) = number;
  ++count_;
  return static_cast<int>(number);
}

void link_program(Program& program, std::span<const Code* const> code, const ModelRecorder& model) {
  for (const Code* each : code) {
    if (each != nullptr) program.code.push_back(each);
  }
  for (CEntry& call : program.c_calls) call.function.wrapper = model.c_wrappers[call.entry - 1];
}

}  // namespace settle
