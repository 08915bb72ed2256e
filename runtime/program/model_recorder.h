#pragma once
// What a generated simulator declares its model with. It includes little, to keep a model's compile time short.
#include <span>

#include "runtime/program/code.h"

/// Declares the compiled forms of the families name::All. They are weak, so one that is not linked in has no address.
#define SETTLE_DECLARE_CODE(name)                                                                               \
  extern const ::settle::Code name##_rounded, name##_scalar;                                                    \
  [[gnu::weak]] extern const ::settle::Code name##_baseline, name##_avx2, name##_avx512;                        \
  const ::settle::Code* const name##_code[] = {&name##_rounded, &name##_scalar, &name##_baseline, &name##_avx2, \
                                               &name##_avx512}

namespace settle {

struct DynamicProgram;
struct FlatModel;
struct SteadyProgram;
class ModelRecorder;

namespace api {
struct Provers;
}

/// One of the runtime's structs, member by member: see table_reader.h.
struct Tables {
  std::span<const int> numbers;
  std::span<const double> reals;
  std::span<const char* const> texts;
};

/// A part of a model, and the function that reads it. That is null if the simulator was built without the part.
template <class Part>
struct RecordedPart {
  Part (*read)(const ModelRecorder& model, const FlatModel& outline) = nullptr;
  Tables tables = {};
  std::span<const Code* const> code = {};
};

/// All that it points to is constant, and lives as long as the program.
class ModelRecorder {
 public:
  using CWrapper = void (*)(const double* arguments, double* results);

  Tables outline;  ///< names, declarations and the experiment
  RecordedPart<SteadyProgram> steady;
  RecordedPart<DynamicProgram> dynamics;
  RecordedPart<FlatModel> equations;
  std::span<const CWrapper> c_wrappers;
  const api::Provers* provers = nullptr;
  void (*use_proof_code)() = nullptr;  ///< hands the model's code to the engines that prove, if it is linked in
};

/// Each is in a file of its own, so that a project holds only the readers that it needs.
SteadyProgram read_steady_program(const ModelRecorder& model, const FlatModel& outline);
DynamicProgram read_dynamic_program(const ModelRecorder& model, const FlatModel& outline);
FlatModel read_equations(const ModelRecorder& model, const FlatModel& outline);

namespace api {
extern const Provers provers;
}

}  // namespace settle
