#include "compiler/flatten/kept_body.h"

#include <algorithm>

#include "compiler/flatten/symbols.h"
#include "runtime/support/text.h"

namespace settle::flattening {

std::vector<std::string> scalar_names(const Value& value, const std::string& name) {
  std::vector<std::string> names;
  for (std::size_t k = 0; k < value.elements.size(); ++k) {
    const std::string element = name + subscript_text(value.sizes, k);
    if (!value.elements[k].record) {
      names.push_back(element);
      continue;
    }
    for (const Field& field : value.elements[k].record->fields)
      std::ranges::move(scalar_names(field.value, concat(element, '.', field.name)), std::back_inserter(names));
  }
  return names;
}

}  // namespace settle::flattening
