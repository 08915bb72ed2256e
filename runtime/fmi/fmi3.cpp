#include "runtime/fmi/fmi3.h"

#include <cmath>
#include <limits>

#include "runtime/fmi/unit.h"
#include "runtime/model/fmi_references.h"
#include "runtime/support/text.h"

namespace settle::fmi {

/// Where messages go, and which.
struct Log {
  void* environment;
  Logger logger;
  bool takes_warnings;
  bool takes_errors = takes_warnings;

  void tell(Result status, std::string_view message) const {
    if (logger == nullptr || !(status == Result::error ? takes_errors : takes_warnings)) return;
    std::string text;
    // A single # would begin a value reference.
    for (const char letter : message) text.append(letter == '#' ? 2 : 1, letter);
    while (text.ends_with('\n')) text.pop_back();
    logger(environment, status, status == Result::error ? error_category : warning_category, text.c_str());
  }
};

struct Handle {
  Unit unit;
  Log log;
};

namespace {

template <class Work>
Result with_unit(Handle* handle, const Work& work) noexcept {
  if (handle == nullptr) return Result::error;
  try {
    const Graph::Scope scope(handle->unit.graph());
    work(handle->unit);
    const std::span<const Diagnostic> warnings = handle->unit.take_warnings();
    for (const Diagnostic& each : warnings) handle->log.tell(Result::warning, to_text(each));
    return warnings.empty() ? Result::ok : Result::warning;
  } catch (const std::exception& error) {
    handle->log.tell(Result::error, error.what());
    return Result::error;
  }
}

template <class Value>
Result get_all(Handle* handle, std::span<const Reference> references, Type type, std::span<Value> values) {
  return with_unit(handle, [&](Unit& unit) {
    if (references.size() != values.size()) throw UsageError("each variable has one value");
    for (std::size_t k = 0; k < values.size(); ++k) {
      const double value = unit.get(references[k], type);
      if (type != Type::real && !(std::abs(value) <= static_cast<double>(std::numeric_limits<Value>::max()))) {
        throw UsageError(concat("the value ", value, " does not fit this type"));
      }
      values[k] = static_cast<Value>(value);
    }
  });
}

template <class Value>
Result set_all(Handle* handle, std::span<const Reference> references, Type type, std::span<const Value> values) {
  return with_unit(handle, [&](Unit& unit) {
    if (references.size() != values.size()) throw UsageError("each variable has one value");
    for (std::size_t k = 0; k < values.size(); ++k) unit.set(references[k], type, static_cast<double>(values[k]));
  });
}

Result decline(Handle* handle, const char* function) {
  return with_unit(handle, [&](Unit&) { throw UsageError(std::string(function) + " is not supported"); });
}

}  // namespace

extern "C" {

const char* fmi3GetVersion() { return "3.0"; }

Handle* fmi3InstantiateCoSimulation(const char* /*name*/, const char* token, const char* /*resources*/,
                                    bool /*is_visible*/, bool logs, bool uses_event_mode, bool /*may_return_early*/,
                                    const Reference* /*intermediate_variables*/, std::size_t /*intermediate_count*/,
                                    void* environment, Logger logger, void (* /*intermediate_update*/)()) try {
  if (uses_event_mode) throw UsageError("this unit has no event mode");
  std::unique_ptr<Handle> handle(new Handle{Unit(declare_model), {environment, logger, logs}});
  if (token == nullptr || token != instantiation_token(handle->unit.model())) {
    throw UsageError("the instantiation token is that of another model");
  }
  return handle.release();
} catch (const std::exception& error) {
  Log{environment, logger, logs}.tell(Result::error, error.what());
  return nullptr;
}

void fmi3FreeInstance(Handle* handle) { delete handle; }

Result fmi3SetDebugLogging(Handle* handle, bool logs, std::size_t count, const char* const* categories) {
  return with_unit(handle, [&](Unit&) {
    if (count == 0) handle->log.takes_errors = handle->log.takes_warnings = logs;
    for (const std::string_view category : std::span(categories, count)) {
      if (category != error_category && category != warning_category)
        throw UsageError(concat("there is no log category '", category, "'"));
      (category == error_category ? handle->log.takes_errors : handle->log.takes_warnings) = logs;
    }
  });
}

Result fmi3EnterInitializationMode(Handle* handle, bool has_tolerance, double tolerance, double start, bool has_stop,
                                   double stop) {
  return with_unit(handle, [&](Unit& unit) {
    unit.enter_initialization(has_tolerance ? std::optional(tolerance) : std::nullopt, start,
                              has_stop ? std::optional(stop) : std::nullopt);
  });
}

Result fmi3ExitInitializationMode(Handle* handle) {
  return with_unit(handle, [](Unit& unit) { unit.exit_initialization(); });
}

Result fmi3DoStep(Handle* handle, double from, double length, bool /*never_goes_back*/, bool* needs_event_handling,
                  bool* wants_to_terminate, bool* returned_early, double* time_reached) {
  *needs_event_handling = *wants_to_terminate = *returned_early = false;
  const Result result = with_unit(handle, [&](Unit& unit) { *wants_to_terminate = !unit.step(from, length); });
  if (handle != nullptr) *time_reached = handle->unit.time();
  return result;
}

Result fmi3Terminate(Handle* handle) {
  return with_unit(handle, [](Unit& unit) { unit.terminate(); });
}

Result fmi3Reset(Handle* handle) {
  return with_unit(handle, [](Unit& unit) { unit.reset(); });
}

Result fmi3GetFloat64(Handle* handle, const Reference* references, std::size_t count, double* values,
                      std::size_t size) {
  return get_all(handle, {references, count}, Type::real, std::span(values, size));
}

Result fmi3SetFloat64(Handle* handle, const Reference* references, std::size_t count, const double* values,
                      std::size_t size) {
  return set_all(handle, {references, count}, Type::real, std::span(values, size));
}

Result fmi3GetInt32(Handle* handle, const Reference* references, std::size_t count, std::int32_t* values,
                    std::size_t size) {
  return get_all(handle, {references, count}, Type::integer, std::span(values, size));
}

Result fmi3SetInt32(Handle* handle, const Reference* references, std::size_t count, const std::int32_t* values,
                    std::size_t size) {
  return set_all(handle, {references, count}, Type::integer, std::span(values, size));
}

Result fmi3GetInt64(Handle* handle, const Reference* references, std::size_t count, std::int64_t* values,
                    std::size_t size) {
  return get_all(handle, {references, count}, Type::enumeration, std::span(values, size));
}

Result fmi3SetInt64(Handle* handle, const Reference* references, std::size_t count, const std::int64_t* values,
                    std::size_t size) {
  return set_all(handle, {references, count}, Type::enumeration, std::span(values, size));
}

Result fmi3GetBoolean(Handle* handle, const Reference* references, std::size_t count, bool* values, std::size_t size) {
  return get_all(handle, {references, count}, Type::boolean, std::span(values, size));
}

Result fmi3SetBoolean(Handle* handle, const Reference* references, std::size_t count, const bool* values,
                      std::size_t size) {
  return set_all(handle, {references, count}, Type::boolean, std::span(values, size));
}

// The standard wants every function to be there. These read only their first arguments, so they declare no others.

void* fmi3InstantiateModelExchange() { return nullptr; }
void* fmi3InstantiateScheduledExecution() { return nullptr; }

/// No variable has these types.
#define SETTLE_NO_VARIABLES(name)                                    \
  Result name(Handle* handle, const Reference*, std::size_t count) { \
    return count == 0 ? Result::ok : decline(handle, #name);         \
  }
SETTLE_NO_VARIABLES(fmi3GetFloat32)
SETTLE_NO_VARIABLES(fmi3GetInt8)
SETTLE_NO_VARIABLES(fmi3GetUInt8)
SETTLE_NO_VARIABLES(fmi3GetInt16)
SETTLE_NO_VARIABLES(fmi3GetUInt16)
SETTLE_NO_VARIABLES(fmi3GetUInt32)
SETTLE_NO_VARIABLES(fmi3GetUInt64)
SETTLE_NO_VARIABLES(fmi3GetString)
SETTLE_NO_VARIABLES(fmi3GetBinary)
SETTLE_NO_VARIABLES(fmi3GetClock)
SETTLE_NO_VARIABLES(fmi3SetFloat32)
SETTLE_NO_VARIABLES(fmi3SetInt8)
SETTLE_NO_VARIABLES(fmi3SetUInt8)
SETTLE_NO_VARIABLES(fmi3SetInt16)
SETTLE_NO_VARIABLES(fmi3SetUInt16)
SETTLE_NO_VARIABLES(fmi3SetUInt32)
SETTLE_NO_VARIABLES(fmi3SetUInt64)
SETTLE_NO_VARIABLES(fmi3SetString)
SETTLE_NO_VARIABLES(fmi3SetBinary)
SETTLE_NO_VARIABLES(fmi3SetClock)

#define SETTLE_DECLINED(name) \
  Result name(Handle* handle) { return decline(handle, #name); }
SETTLE_DECLINED(fmi3ActivateModelPartition)
SETTLE_DECLINED(fmi3CompletedIntegratorStep)
SETTLE_DECLINED(fmi3DeserializeFMUState)
SETTLE_DECLINED(fmi3EnterConfigurationMode)
SETTLE_DECLINED(fmi3EnterContinuousTimeMode)
SETTLE_DECLINED(fmi3EnterEventMode)
SETTLE_DECLINED(fmi3EnterStepMode)
SETTLE_DECLINED(fmi3EvaluateDiscreteStates)
SETTLE_DECLINED(fmi3ExitConfigurationMode)
SETTLE_DECLINED(fmi3FreeFMUState)
SETTLE_DECLINED(fmi3GetAdjointDerivative)
SETTLE_DECLINED(fmi3GetContinuousStateDerivatives)
SETTLE_DECLINED(fmi3GetContinuousStates)
SETTLE_DECLINED(fmi3GetDirectionalDerivative)
SETTLE_DECLINED(fmi3GetEventIndicators)
SETTLE_DECLINED(fmi3GetFMUState)
SETTLE_DECLINED(fmi3GetIntervalDecimal)
SETTLE_DECLINED(fmi3GetIntervalFraction)
SETTLE_DECLINED(fmi3GetNominalsOfContinuousStates)
SETTLE_DECLINED(fmi3GetNumberOfContinuousStates)
SETTLE_DECLINED(fmi3GetNumberOfEventIndicators)
SETTLE_DECLINED(fmi3GetNumberOfVariableDependencies)
SETTLE_DECLINED(fmi3GetOutputDerivatives)
SETTLE_DECLINED(fmi3GetShiftDecimal)
SETTLE_DECLINED(fmi3GetShiftFraction)
SETTLE_DECLINED(fmi3GetVariableDependencies)
SETTLE_DECLINED(fmi3SerializeFMUState)
SETTLE_DECLINED(fmi3SerializedFMUStateSize)
SETTLE_DECLINED(fmi3SetContinuousStates)
SETTLE_DECLINED(fmi3SetFMUState)
SETTLE_DECLINED(fmi3SetIntervalDecimal)
SETTLE_DECLINED(fmi3SetIntervalFraction)
SETTLE_DECLINED(fmi3SetShiftDecimal)
SETTLE_DECLINED(fmi3SetShiftFraction)
SETTLE_DECLINED(fmi3SetTime)
SETTLE_DECLINED(fmi3UpdateDiscreteStates)

}  // extern "C"
}  // namespace settle::fmi
