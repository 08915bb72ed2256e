// Of two libraries in one program, the first one's functions serve both models. So they use only `Engine`'s virtual
// functions, which lead to each model's own runtime.
#include "runtime/api/c_interface.h"

#include <algorithm>
#include <cmath>

#include "runtime/api/instance.h"
#include "runtime/support/text.h"

struct settle_model {
  std::unique_ptr<const settle::api::Engine> engine;
};

namespace settle::api {
namespace {

constexpr Range unbounded{-HUGE_VAL, HUGE_VAL};

std::vector<std::size_t> positions_of(const Engine& engine, std::span<const char* const> names) {
  std::vector<std::size_t> positions;
  for (const char* name : names) {
    const std::optional<std::size_t> position = position_of(name == nullptr ? "" : name, engine.parameters());
    if (!position) throw UsageError(concat("the model has no parameter or input '", name == nullptr ? "" : name, "'"));
    positions.push_back(*position);
  }
  return positions;
}

/// Each name has `stride` numbers: a value, or the two ends of a range.
std::vector<Given> given_from(const Engine& engine, std::span<const char* const> names, const double* numbers,
                              std::size_t stride) {
  std::vector<Given> given(engine.parameters().size());
  for (const std::size_t position : positions_of(engine, names)) {
    given[position] = {numbers[0], numbers[stride - 1]};
    numbers += stride;
  }
  return given;
}

void fill_ranges(double* ends, std::size_t count, Range range) {
  for (std::size_t k = 0; k < count; ++k) {
    ends[2 * k] = range.low;
    ends[2 * k + 1] = range.high;
  }
}

void widen_ranges(double* ends, std::span<const Range> ranges) {
  for (std::size_t k = 0; k < ranges.size(); ++k) {
    ends[2 * k] = std::fmin(ends[2 * k], ranges[k].low);
    ends[2 * k + 1] = std::fmax(ends[2 * k + 1], ranges[k].high);
  }
}

template <class Work>
int answer_in_c(char* message, const Work& work) noexcept {
  const auto finish = [&](Status status, std::string_view text) {
    if (message != nullptr) message[text.copy(message, SETTLE_MESSAGE_SIZE - 1)] = '\0';
    return static_cast<int>(status);
  };
  try {
    const Outcome outcome = work();
    return finish(outcome.status, outcome.message);
  } catch (const UsageError& error) {
    return finish(Status::wrong_argument, error.what());
  } catch (const std::exception& error) {
    return finish(Status::no_full_answer, error.what());
  }
}

const char* name_at(std::span<const Quantity> quantities, std::size_t number) {
  return number < quantities.size() ? quantities[number].name.c_str() : nullptr;
}

}  // namespace

settle_model* open_for_c(Declare declare) noexcept try {
  return new settle_model{Engine::open(declare)};
} catch (const std::exception&) {
  return nullptr;
}

extern "C" {

void settle_close(settle_model* model) { delete model; }

size_t settle_parameter_count(const settle_model* model) { return model->engine->parameters().size(); }
size_t settle_variable_count(const settle_model* model) { return model->engine->variables().size(); }

const char* settle_parameter_name(const settle_model* model, size_t number) {
  return name_at(model->engine->parameters(), number);
}

const char* settle_variable_name(const settle_model* model, size_t number) {
  return name_at(model->engine->variables(), number);
}

int settle_steady(const settle_model* model, size_t count, const char* const* names, const double* settings,
                  double* values, char* message) {
  const Engine& engine = *model->engine;
  const std::span results(values, engine.variables().size());
  std::ranges::fill(results, NAN);
  return answer_in_c(message, [&] { return engine.steady(given_from(engine, {names, count}, settings, 1), results); });
}

int settle_batch(const settle_model* model, size_t count, const char* const* names, size_t case_count,
                 const double* cases, double* values, int* statuses, char* message) {
  const Engine& engine = *model->engine;
  const std::span results(values, case_count * engine.variables().size());
  std::ranges::fill(results, NAN);
  std::fill_n(statuses, case_count, static_cast<int>(Status::wrong_argument));
  return answer_in_c(message, [&] {
    std::vector<Status> found(case_count);
    Outcome outcome = engine.batch(positions_of(engine, {names, count}), {cases, case_count * count}, found, results);
    std::ranges::transform(found, statuses, [](Status each) { return static_cast<int>(each); });
    return outcome;
  });
}

int settle_bounds(const settle_model* model, size_t count, const char* const* names, const double* ranges, double gap,
                  double time_limit, double* outer, double* inner, char* message) {
  const Engine& engine = *model->engine;
  fill_ranges(outer, engine.variables().size(), unbounded);
  fill_ranges(inner, engine.variables().size(), {});
  return answer_in_c(message, [&] {
    std::vector<RangeRow> modes;
    Outcome outcome = engine.bounds(given_from(engine, {names, count}, ranges, 2), {gap, time_limit}, modes);
    fill_ranges(outer, engine.variables().size(), {});
    for (const RangeRow& mode : modes) {
      widen_ranges(outer, mode.outer);
      widen_ranges(inner, mode.inner);
    }
    return outcome;
  });
}

int settle_envelope(const settle_model* model, size_t count, const char* const* names, const double* ranges,
                    size_t time_count, const double* times, double gap, double time_limit, double* outer, double* inner,
                    char* message) {
  const Engine& engine = *model->engine;
  const std::size_t width = engine.variables().size();
  fill_ranges(outer, time_count * width, unbounded);
  fill_ranges(inner, time_count * width, {});
  return answer_in_c(message, [&] {
    std::vector<RangeRow> rows;
    Outcome outcome =
        engine.envelope(given_from(engine, {names, count}, ranges, 2), {times, time_count}, {gap, time_limit}, rows);
    fill_ranges(outer, rows.size() * width, {});
    for (std::size_t k = 0; k < rows.size(); ++k) {
      widen_ranges(outer + 2 * k * width, rows[k].outer);
      widen_ranges(inner + 2 * k * width, rows[k].inner);
    }
    return outcome;
  });
}

}  // extern "C"
}  // namespace settle::api
