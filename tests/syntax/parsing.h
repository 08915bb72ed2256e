#pragma once
#include <string>

#include "compiler/syntax/excerpt.h"
#include "compiler/syntax/parse.h"

namespace settle::testing {

inline ast::Class parse_class(const std::string& text) {
  return std::move(parse(Source(0, "M.mo", text)).classes.at(0));
}

/// What a user would see, or nothing if the text is Modelica.
inline std::string errors_in(const std::string& text) {
  Library library;
  try {
    library.add_source("M.mo", text);
    return {};
  } catch (const InputError& error) {
    return with_excerpts(error.diagnostics(), library);
  }
}

}  // namespace settle::testing
