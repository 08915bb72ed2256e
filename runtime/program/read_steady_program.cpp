#include "runtime/program/table_reader.h"

namespace settle {

SteadyProgram read_steady_program(const ModelRecorder& model, const FlatModel& /*outline*/) {
  return read_program(model.steady, model);
}

}  // namespace settle
