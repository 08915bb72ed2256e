#pragma once
#include <string>

#include "compiler/codegen/generate.h"
#include "compiler/driver/cache.h"
#include "compiler/driver/toolchain.h"

namespace settle {

/// Which CPUs a simulator is for, and so which kernels it gets.
enum class Target {
  portable,     ///< any of this architecture: every lane set
  native,       ///< this one: its widest lane set
  single_cases  ///< this one, without lanes, which is the quickest to compile
};

enum class Product { executable, shared_library, fmu_binary };

struct Binary {
  std::string image;  ///< the executable's bytes
  std::string key;    ///< under which the cache has them; empty if it does not
};

/// Compiles a simulator's sources side by side and links them with the runtime, except for what the cache has already.
/// Throws EnvironmentError, with what the compiler said, if that fails.
[[nodiscard]] Binary build_program(const GeneratedCode& code, Target target, const Toolchain& toolchain,
                                   const Cache& cache, Product product = Product::executable);

}  // namespace settle
