#include "runtime/app/sweep_ranks.h"

#include <ranges>

#include "runtime/support/text.h"

namespace settle {
namespace {

/// Calls `visit` with each part of a chunk that rank 0 needs.
template <class Chunk, class Visit>
void for_each_part(Chunk& chunk, bool has_values, Visit visit) {
  const auto visit_all = [&](auto&... parts) { (visit(parts), ...); };
  auto& tally = chunk.tally;
  visit_all(tally.cases, tally.failed, tally.violated, tally.warned, tally.low, tally.high, chunk.csv);
  if (has_values) visit_all(chunk.statuses, chunk.cases, chunk.values);
}

std::string packed(const SweepChunk& chunk, bool has_values) {
  std::string bytes;
  const auto put = [&](const auto* items, std::size_t count) {
    bytes.append(reinterpret_cast<const char*>(items), count * sizeof *items);
  };
  for_each_part(chunk, has_values, [&]<class Part>(const Part& part) {
    if constexpr (std::ranges::range<Part>) {
      const std::size_t size = part.size();
      put(&size, 1);
      put(part.data(), size);
    } else {
      put(&part, 1);
    }
  });
  return bytes;
}

void unpack(std::string_view bytes, bool has_values, SweepChunk& chunk) {
  const auto take = [&](auto* items, std::size_t count) {
    bytes.remove_prefix(bytes.copy(reinterpret_cast<char*>(items), count * sizeof *items));
  };
  for_each_part(chunk, has_values, [&]<class Part>(Part& part) {
    if constexpr (std::ranges::range<Part>) {
      std::size_t size = 0;
      take(&size, 1);
      part.resize(size);
      take(part.data(), size);
    } else {
      take(&part, 1);
    }
  });
}

/// Each rank reads its own command line and its own copy of the cases, and those might differ.
std::string fingerprint_of(const Sweep& sweep) {
  const FlatModel& model = sweep.simulator.model;
  const std::string text = concat(model.name, "\n", sweep.command_line, "\n", sweep.cases.table_checksum(), "\n",
                                  join(names_of(model, sweep.cases.symbols()), ","), "\n", sweep.cases.size());
  return std::to_string(std::hash<std::string>()(text));
}

}  // namespace

SweepTally collect_chunks(const Sweep& sweep, const ChunkSink& deliver) {
  const int ranks = sweep.ranks != nullptr ? sweep.ranks->count() : 1;
  const std::string question = fingerprint_of(sweep);
  std::int64_t left = count_chunks(sweep);
  SweepTally total;
  const auto accept = [&](const SweepChunk& chunk) {
    total.add(chunk.tally);
    deliver(chunk);
    --left;
  };
  SweepChunk received;
  solve_chunks(sweep, {0, ranks}, [&](const SweepChunk& own) {
    accept(own);
    for (int rank = 1; rank < ranks && left > 0; ++rank) {
      unpack(ask(*sweep.ranks, rank, question), sweep.keeps_values(), received);
      accept(received);
    }
  });
  return total;
}

void supply_chunks(const Sweep& sweep) {
  const std::string expected = fingerprint_of(sweep);
  solve_chunks(sweep, {sweep.ranks->own(), sweep.ranks->count()}, [&](const SweepChunk& chunk) {
    reply(*sweep.ranks, [&](std::string_view question) {
      if (question != expected) throw EnvironmentError("the command line or the cases differ from those of rank 0");
      return packed(chunk, sweep.keeps_values());
    });
  });
}

}  // namespace settle
