#include "compiler/driver/toolchain.h"

#include <ranges>

#include "compiler/driver/cpu.h"
#include "driver_configuration.h"
#include "runtime/support/digest.h"
#include "runtime/support/error.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr std::string_view way_out = "; 'steady', 'sweep' and the other run verbs need none with --interpret";

Command compiler_named(const std::string& setting) {
  if (const auto whole = find_program(setting)) return {*whole};
  Command words;
  for (const auto word : std::views::split(setting, ' ')) {
    if (!word.empty()) words.emplace_back(word.begin(), word.end());
  }
  const auto program = words.empty() ? std::nullopt : find_program(words.front());
  if (!program) throw EnvironmentError(concat("cannot find the C++ compiler '", setting, "' that CXX names", way_out));
  words.front() = *program;
  return words;
}

Command find_compiler() {
  if (const auto setting = environment_variable("CXX")) return compiler_named(*setting);
  for (const char* name : {SETTLE_OWN_COMPILER, "c++", "g++", "clang++"}) {
    if (const auto program = find_program(name)) return {*program};
  }
  throw EnvironmentError(concat("cannot find a C++ compiler: install g++, or name one in CXX", way_out));
}

}  // namespace

Toolchain find_toolchain() {
  Toolchain toolchain{find_installation(), find_compiler()};
  Digest digest;
  digest.add(toolchain.settle.identity).add(cpu_description()).add_all(toolchain.compiler);
  for (const std::string& word : toolchain.compiler) {
    if (const auto program = find_program(word)) digest.add(stamp_of(*program));
  }
  toolchain.identity = digest.hex();
  return toolchain;
}

}  // namespace settle
