#pragma once
#include <memory>
#include <string>

namespace settle::foreign {

/// C code, compiled in memory: the compiler itself needs the values of what it could not lift, and no C compiler.
class CProgram {
 public:
  using Entry = void (*)(const double* inputs, double* results);

  enum class Use { few_calls, many_calls };

  /// `code` includes only the system's headers. Throws EnvironmentError.
  CProgram(const std::string& code, Use use);
  ~CProgram();

  [[nodiscard]] Entry entry(const std::string& name) const;
  [[nodiscard]] char* characters(const std::string& name) const;

 private:
  struct Machine;
  std::unique_ptr<Machine> machine_;
};

}  // namespace settle::foreign
