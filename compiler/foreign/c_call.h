#pragma once
// A call of a C function, as Modelica's external interface makes it.
#include <string>
#include <vector>

#include "runtime/expression/expr.h"

namespace settle::foreign {

/// A stretch of one line of a C file. Without a file it lies in the text of an `Include`, or in the call itself.
struct CPlace {
  std::string file;
  int line = 0;
  int column = 0;  ///< in bytes, from 1
};

struct CMessage {
  CPlace place;
  std::string text;
};

/// The C is wrong, or does not fit the call.
struct CError {
  CMessage message;
  std::vector<CMessage> notes = {};
  bool is_in_call = false;
  bool is_in_run = false;  ///< the code was run, and reported this
};

/// A `handle` is the pointer of an external object; an `object` is what its constructor needs to make that pointer.
enum class CType { real, whole, size, text, handle, object };

struct CArgument {
  CType type = CType::real;
  bool is_pointer = false;
  bool is_output = false;
  std::size_t count = 1;
  std::vector<Expr> values = {};  ///< by rows. An output without any starts at zero
  std::vector<std::string> texts = {};
  int object_kind = 0;  ///< from `ForeignCode::add_constructor`
};

struct CCall {
  std::string function;
  std::string include;  ///< C code that declares and defines it
  std::vector<std::string> folders = {};
  std::vector<CArgument> arguments = {};
  bool returns_value = false;
  CType return_type = CType::real;
  /// Where the C files of its `Library` may be. They supply what `include` only declares.
  std::vector<std::string> library_folders = {};

  /// What the wrapper takes: the values of all arguments.
  [[nodiscard]] std::vector<Expr> inputs() const;
  /// What it gives: the value that is returned, and then the outputs.
  [[nodiscard]] int result_count() const;
};

/// The definition of `static void NAME(const double* inputs, double* results)`, which makes the call. So Clang checks
/// and converts the arguments, whether the call is then lifted or compiled. Addresses travel as doubles too.
[[nodiscard]] std::string wrapper_of(const CCall& call, const std::string& name);

/// Nothing in `text` can end it.
[[nodiscard]] std::string c_string(std::string_view text);

}  // namespace settle::foreign
