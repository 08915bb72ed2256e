#pragma once
#include <string>

#include "runtime/model/flat_model.h"

namespace settle {

/// The modelDescription.xml of FMI 3.0. Every unknown is an output. Throws InputError if a parameter has no value.
[[nodiscard]] std::string model_description(const FlatModel& model, const std::string& identifier,
                                            std::string_view tool);

}  // namespace settle
