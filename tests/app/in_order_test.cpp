#include "runtime/app/in_order.h"

#include <catch2/catch.hpp>
#include <numeric>
#include <thread>

#include "runtime/expression/graph.h"

namespace settle {
namespace {

TEST_CASE("Results come in order, whatever the threads and slots") {
  const ScopedGraph graph;
  const int threads = GENERATE(1, 2, 7);
  std::vector<std::int64_t> slots(GENERATE(1, 5));
  std::vector<std::int64_t> delivered;
  const auto work = [&](std::int64_t job, std::size_t slot) {
    if (job % 3 == 0) std::this_thread::yield();
    slots[slot] = job;
  };
  run_in_order({10, 310, threads, slots.size(), [&] { return work; },
                [&](std::int64_t, std::size_t slot) { delivered.push_back(slots[slot]); }});
  std::vector<std::int64_t> expected(300);
  std::iota(expected.begin(), expected.end(), 10);
  CHECK(delivered == expected);
}

TEST_CASE("An exception in any step stops all threads and reaches the caller") {
  const ScopedGraph graph;
  const OrderedJobs::Step fine = [](std::int64_t, std::size_t) {};
  const OrderedJobs::Step faulty = [](std::int64_t job, std::size_t) {
    if (job == 20) throw std::runtime_error("job 20");
  };
  constexpr std::int64_t endless = std::int64_t{1} << 60;
  CHECK_THROWS_WITH(run_in_order({0, endless, 3, 6, [&] { return OrderedJobs::Step(faulty); }, fine}), "job 20");
  CHECK_THROWS_WITH(run_in_order({0, endless, 3, 6, [&] { return OrderedJobs::Step(fine); }, faulty}), "job 20");
}

}  // namespace
}  // namespace settle
