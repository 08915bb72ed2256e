#include "runtime/app/sweep_sample.h"

#include <algorithm>

#include "runtime/app/sweep_output.h"

namespace settle {

SweepSample::SweepSample(const Sweep& sweep)
    : sweep_(sweep),
      column_count_(std::min<std::size_t>(sweep.columns.size(), 240)),
      sizes_(sweep.cases.shape()),
      strides_(sizes_.size(), 1),
      next_case_(sweep.wanted.first) {
  const std::int64_t most_cases =
      std::min<std::int64_t>(10'000, 500'000 / static_cast<std::int64_t>(column_count_ + 1));
  for (;;) {
    std::vector<std::int64_t> counts(sizes_.size());
    std::int64_t total = 1;
    for (std::size_t k = 0; k < counts.size(); ++k) total *= counts[k] = (sizes_[k] + strides_[k] - 1) / strides_[k];
    if (total <= most_cases) break;
    std::int64_t& stride = strides_[std::ranges::max_element(counts) - counts.begin()];
    stride += 1 + stride / 8;
  }
}

bool SweepSample::is_on_grid(std::int64_t number) const {
  for (std::size_t k = sizes_.size(); k-- > 0; number /= sizes_[k]) {
    if (number % sizes_[k] % strides_[k] != 0) return false;
  }
  return true;
}

void SweepSample::add(const SweepChunk& chunk) {
  // So that a failure is seen however rare it is.
  constexpr std::int64_t most_failures_between = 200;
  const std::size_t varied = sweep_.cases.symbols().size();
  for (std::size_t row = 0; row < chunk.statuses.size(); ++row) {
    const bool went_wrong = !has_converged(chunk.statuses[row]);
    if (!is_on_grid(next_case_++) && !(went_wrong && ++failures_between_ <= most_failures_between)) continue;
    statuses_.push_back(chunk.statuses[row]);
    std::copy_n(chunk.cases.data() + row * varied, varied, std::back_inserter(numbers_));
    std::copy_n(chunk.values.data() + row * sweep_.columns.size(), column_count_, std::back_inserter(numbers_));
  }
}

void SweepSample::write_json(const TextSink& sink) const {
  const std::size_t varied = sweep_.cases.symbols().size();
  const std::vector<std::string> headings = row_headings(sweep_);
  JsonWriter json(sink);
  json.begin_object().key("columns").array(std::span(headings).first(varied + 1 + column_count_));
  json.member("varied", varied).member("left_out", sweep_.columns.size() - column_count_);
  json.member("is_grid", varied + 1 == sizes_.size()).key("counts").begin_array();
  for (std::size_t k = 1; k < sizes_.size(); ++k) json.value((sizes_[k] + strides_[k] - 1) / strides_[k]);
  json.end_array().key("rows").begin_array();
  auto number = numbers_.begin();
  for (const CaseStatus status : statuses_) {
    json.begin_array();
    for (std::size_t k = 0; k < varied; ++k) json.value(*number++);
    json.value(name_of(status));
    for (std::size_t k = 0; k < column_count_; ++k) json.value(*number++);
    json.end_array();
  }
  json.end_array().end_object();
}

}  // namespace settle
