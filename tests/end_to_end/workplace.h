#pragma once
#include <map>
#include <string>

#include "compiler/driver/process.h"
#include "tests/io/scratch_folder.h"

namespace settle::testing {

struct Finished {
  int status = 0;
  std::string output;
  std::string errors;

  /// The first number called `name` in the JSON of a run that must have answered.
  [[nodiscard]] double number(const std::string& name) const;
};

/// A user's folder, with a cache of its own and a C++ compiler that counts how often it is started.
/// It holds `Chain.mo`, where the last of `n` = 2 values is `last = n*sqrt(k)`, and `k` = 4.
class Workplace {
 public:
  Workplace();

  [[nodiscard]] std::string path(const std::string& name) const { return folder_.path() + "/" + name; }
  void save(const std::string& name, const std::string& text) const;
  /// Replaces the first `from` in the file.
  void edit(const std::string& name, const std::string& from, const std::string& to) const;

  Finished run(const Command& command) const;
  Finished settle(Command words) const;

  /// How often the compiler was started since this was last asked.
  [[nodiscard]] std::size_t new_compilations() const;

  std::map<std::string, std::string> environment;

 private:
  ScratchFolder folder_;
};

}  // namespace settle::testing
