#include "runtime/program/table_reader.h"

namespace settle {

DynamicProgram read_dynamic_program(const ModelRecorder& model, const FlatModel& /*outline*/) {
  return read_program(model.dynamics, model);
}

}  // namespace settle
