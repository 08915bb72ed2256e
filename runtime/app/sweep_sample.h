#pragma once
#include "runtime/app/sweep.h"
#include "runtime/io/output.h"

namespace settle {

/// As much of a sweep as a page can show: a coarser grid, and some of the cases between its points that went wrong.
class SweepSample {
 public:
  /// `sweep` must outlive it, and keep its rows.
  explicit SweepSample(const Sweep& sweep);

  /// The chunks must come in order.
  void add(const SweepChunk& chunk);
  void write_json(const TextSink& sink) const;

 private:
  [[nodiscard]] bool is_on_grid(std::int64_t number) const;

  const Sweep& sweep_;
  std::size_t column_count_;
  std::vector<std::int64_t> sizes_;    ///< of the table, and of each axis
  std::vector<std::int64_t> strides_;  ///< likewise
  std::int64_t next_case_;
  std::int64_t failures_between_ = 0;
  std::vector<CaseStatus> statuses_;
  std::vector<double> numbers_;  ///< for each status, the case and then the columns
};

}  // namespace settle
