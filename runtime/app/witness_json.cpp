#include "runtime/app/witness_json.h"

namespace settle {

void write_witness(JsonWriter& json, const UncertainModel& model, const Counterexample& witness,
                   const std::string& command) {
  json.begin_object().member("time", witness.time);
  if (!command.empty()) json.member("command", command);
  json.key("parameters").begin_object();
  for (std::size_t k = 0; k < witness.numbers.size(); ++k) json.member(model.numbers[k].name, witness.numbers[k]);
  json.end_object().key("inputs").begin_array();
  for (const auto& [time, input, value] : witness.input_changes) {
    json.begin_object()
        .member("time", time)
        .member("name", model.inputs[input].name)
        .member("value", value)
        .end_object();
  }
  json.end_array();
  if (!witness.remark.empty()) json.member("remark", witness.remark);
  json.end_object();
}

}  // namespace settle
