#include "runtime/program/straighten.h"

#include <catch2/catch.hpp>
#include <cmath>

#include "compiler/lowering/pipeline.h"
#include "runtime/program/givens.h"
#include "runtime/support/files.h"
#include "tests/common/flat_text.h"

namespace settle {
namespace {

TEST_CASE("straightened routines give the same values as their families") {
  const std::string model = GENERATE("network/Network.mo", "column/Column.mo", "on_off_tank/OnOffTank.mo");
  const FlatText text(read_file(SETTLE_SOURCE_DIR "/generated-examples/" + model));
  const Program plain = lower_dynamics(text.model()).program;
  Program straight = plain;
  straighten(straight);
  Frame first = frame_with(plain, {});
  Frame second = frame_with(straight, {});
  for (Slot slot = 0; slot < plain.slot_count; ++slot) {
    if (std::isnan(first[slot])) first[slot] = second[slot] = 1 + slot % 7 / 9.0;
  }
  CHECK(std::ranges::any_of(straight.routines, [](const Routine& routine) { return !routine.straight.empty(); }));
  for (int routine = 0; routine < std::ssize(plain.routines); ++routine) {
    first.run(routine);
    second.run(routine);
    const auto is_same = [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); };
    CHECK(std::ranges::equal(first.values(), second.values().first(plain.slot_count), is_same));
  }
}

}  // namespace
}  // namespace settle
