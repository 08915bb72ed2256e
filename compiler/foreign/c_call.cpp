#include "compiler/foreign/c_call.h"

#include "runtime/support/text.h"

namespace settle::foreign {
namespace {

std::string_view spelling_of(CType type) {
  switch (type) {
    case CType::real: return "double";
    case CType::whole: return "int";
    case CType::text: return "const char*";
    case CType::handle: return "void*";
    default: return "__SIZE_TYPE__";
  }
}

/// What stands between an address and a double.
std::string_view address_cast(CType type) {
  return type == CType::text || type == CType::handle ? "(__SIZE_TYPE__)" : "";
}

/// `to[to_offset + k] = from[from_offset + k]`
std::string copying(std::size_t count, std::string_view to, std::size_t to_offset, std::string_view from,
                    std::size_t from_offset) {
  return concat("  for (int settle_k = 0; settle_k < ", count, "; ++settle_k) ", to, "[", to_offset,
                " + settle_k] = ", from, "[", from_offset, " + settle_k];\n");
}

}  // namespace

std::vector<Expr> CCall::inputs() const {
  std::vector<Expr> all;
  for (const CArgument& argument : arguments) all.insert(all.end(), argument.values.begin(), argument.values.end());
  return all;
}

int CCall::result_count() const {
  std::size_t count = returns_value ? 1 : 0;
  for (const CArgument& argument : arguments) count += argument.is_output ? argument.count : 0;
  return static_cast<int>(count);
}

std::string c_string(std::string_view text) {
  std::string literal = "\"";
  for (const unsigned char byte : text) {
    if (byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\' && byte != '?') {
      literal += static_cast<char>(byte);
    } else {
      literal += concat('\\', byte / 64, byte / 8 % 8, byte % 8);
    }
  }
  return literal + '"';
}

std::string wrapper_of(const CCall& call, const std::string& name) {
  std::string before;
  std::string after;
  std::vector<std::string> passed;
  std::size_t inputs = 0;
  std::size_t results = call.returns_value ? 1 : 0;
  for (const CArgument& argument : call.arguments) {
    const std::string_view type = spelling_of(argument.type);
    const std::string_view cast = address_cast(argument.type);
    if (!argument.texts.empty()) {
      passed.push_back(c_string(argument.texts[0]));
    } else if (argument.type == CType::object) {
      passed.push_back(concat("settle_object(", argument.object_kind, ", settle_inputs + ", inputs, ")"));
    } else if (!argument.is_pointer) {
      passed.push_back(concat("(", type, ")", cast, "settle_inputs[", inputs, "]"));
    } else {
      const std::string& array = passed.emplace_back(concat("settle_argument_", passed.size() + 1));
      const std::string given = concat(cast.empty() ? "" : concat("(", type, ")", cast), "settle_inputs");
      before += concat("  ", type, " ", array, "[", argument.count + 1, "] = {0};\n");
      if (!argument.values.empty()) before += copying(argument.count, array, 0, given, inputs);
      if (argument.is_output) after += copying(argument.count, "settle_results", results, concat(cast, array), 0);
      results += argument.is_output ? argument.count : 0;
    }
    inputs += argument.values.size();
  }
  return concat("static void ", name, "(const double* settle_inputs, double* settle_results) {\n",
                "  (void)settle_inputs;\n  (void)settle_results;\n", before,
                call.returns_value ? "  settle_results[0] = " : "  ", address_cast(call.return_type), call.function,
                "(", join(passed, ", "), ");\n", after, "}\n");
}

}  // namespace settle::foreign
