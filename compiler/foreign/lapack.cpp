#include "compiler/foreign/lapack.h"

#include <dlfcn.h>

#include <llvm/ADT/StringRef.h>

#include "runtime/support/text.h"

namespace settle::foreign {
namespace {

constexpr const char* lapack_file = "liblapack.so.3";

}  // namespace

void take_from_lapack(CCall& call) {
  static void* const lapack = dlopen(lapack_file, RTLD_NOW);
  const std::string symbol = llvm::StringRef(call.function).lower() + '_';
  if (lapack == nullptr) throw CError{{{}, concat("this needs LAPACK, but ", lapack_file, " is not installed")}};
  if (dlsym(lapack, symbol.c_str()) == nullptr)
    throw CError{{{}, concat("LAPACK and BLAS have no routine '", call.function, "'")}};

  // Fortran takes the length of each text after all other arguments.
  for (std::size_t k = 0, count = call.arguments.size(); k < count; ++k) {
    if (call.arguments[k].texts.empty()) continue;
    const Expr length = static_cast<double>(call.arguments[k].texts[0].size());
    call.arguments.push_back({.type = CType::size, .values = {length}});
  }
  const char* returned = !call.returns_value ? "void" : call.return_type == CType::real ? "double" : "int";
  call.folders = {};
  call.include = concat("#include <dlfcn.h>\n",                                                //
                        "static void* lapack_routine(void) {\n",                               //
                        "  static void *lapack, *routine;\n",                                  //
                        "  if (!lapack) lapack = dlopen(\"", lapack_file, "\", RTLD_NOW);\n",  //
                        "  if (!lapack) ModelicaError(\"LAPACK is not installed\");\n",        //
                        "  if (!routine) routine = dlsym(lapack, ", c_string(symbol), ");\n",  //
                        "  return routine;\n}\n",                                              //
                        "#define ", call.function, " ((", returned, " (*)())lapack_routine())");
}

}  // namespace settle::foreign
