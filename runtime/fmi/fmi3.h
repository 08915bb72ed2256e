#pragma once
// The binary interface of FMI 3.0, as far as a co-simulation without events between the units needs it.
#include <cstddef>
#include <cstdint>

namespace settle {
class ModelRecorder;
}

namespace settle::fmi {

enum class Result : int { ok, warning, discard, error, fatal };

using Reference = std::uint32_t;
using Logger = void (*)(void* environment, Result status, const char* category, const char* message);

struct Handle;

/// An FMU's own source defines it.
void declare_model(ModelRecorder& model);

extern "C" {

const char* fmi3GetVersion();
Handle* fmi3InstantiateCoSimulation(const char* name, const char* token, const char* resources, bool is_visible,
                                    bool logs, bool uses_event_mode, bool may_return_early,
                                    const Reference* intermediate_variables, std::size_t intermediate_count,
                                    void* environment, Logger logger, void (*intermediate_update)());
void fmi3FreeInstance(Handle* handle);
Result fmi3SetDebugLogging(Handle* handle, bool logs, std::size_t count, const char* const* categories);

Result fmi3EnterInitializationMode(Handle* handle, bool has_tolerance, double tolerance, double start, bool has_stop,
                                   double stop);
Result fmi3ExitInitializationMode(Handle* handle);
Result fmi3DoStep(Handle* handle, double from, double length, bool never_goes_back, bool* needs_event_handling,
                  bool* wants_to_terminate, bool* returned_early, double* time_reached);
Result fmi3Terminate(Handle* handle);
Result fmi3Reset(Handle* handle);

// Every variable is a scalar, so there are as many values as references. An enumeration is an Int64.
Result fmi3GetFloat64(Handle* handle, const Reference* references, std::size_t count, double* values, std::size_t size);
Result fmi3GetInt32(Handle* handle, const Reference* references, std::size_t count, std::int32_t* values,
                    std::size_t size);
Result fmi3GetInt64(Handle* handle, const Reference* references, std::size_t count, std::int64_t* values,
                    std::size_t size);
Result fmi3GetBoolean(Handle* handle, const Reference* references, std::size_t count, bool* values, std::size_t size);
Result fmi3SetFloat64(Handle* handle, const Reference* references, std::size_t count, const double* values,
                      std::size_t size);
Result fmi3SetInt32(Handle* handle, const Reference* references, std::size_t count, const std::int32_t* values,
                    std::size_t size);
Result fmi3SetInt64(Handle* handle, const Reference* references, std::size_t count, const std::int64_t* values,
                    std::size_t size);
Result fmi3SetBoolean(Handle* handle, const Reference* references, std::size_t count, const bool* values,
                      std::size_t size);

}  // extern "C"
}  // namespace settle::fmi
