#include "tests/end_to_end/workplace.h"

#include <catch2/catch.hpp>

#include "runtime/support/text.h"

namespace settle::testing {

double Finished::number(const std::string& name) const {
  INFO(output << errors);
  REQUIRE(status == 0);
  const std::string key = concat("\"", name, "\":");
  const std::size_t position = output.find(key);
  REQUIRE(position != std::string::npos);
  return std::stod(output.substr(position + key.size()));
}

Workplace::Workplace() {
  environment = {
      {"SETTLE_CACHE_DIR", path("cache")}, {"CXX", path("counting-c++")}, {"MODELICAPATH", ""}, {"SETTLE_COMPILE", ""}};
  write_file(path("counting-c++"), "#!/bin/sh\necho >> \"$0.log\"\nexec '" SETTLE_CXX "' \"$@\"\n",
             AtomicFile::Kind::program);
  save("Chain.mo", R"(model Chain
  parameter Integer n = 2;
  parameter Real k = 4;
  Real step(min = 0, start = 1);
  Real x[n];
  Real last = x[n];
equation
  step^3 + step^2 = k*(1 + step);
  for i in 1:n loop
    x[i] = i*step;
  end for;
  assert(last < 100, "too long");
end Chain;
)");
}

void Workplace::save(const std::string& name, const std::string& text) const {
  std::filesystem::create_directories(std::filesystem::path(path(name)).parent_path());
  write_file(path(name), text);
}

void Workplace::edit(const std::string& name, const std::string& from, const std::string& to) const {
  std::string text = read_file(path(name));
  save(name, text.replace(text.find(from), from.size(), to));
}

Finished Workplace::run(const Command& command) const {
  Command whole{"/usr/bin/env"};
  for (const auto& [name, value] : environment) whole.push_back(concat(name, "=", value));
  whole.insert(whole.end(), command.begin(), command.end());
  const int status = run_process(whole, {folder_.path(), path("output.txt"), path("errors.txt")});
  return {status, read_file(path("output.txt")), read_file(path("errors.txt"))};
}

Finished Workplace::settle(Command words) const {
  words.insert(words.begin(), SETTLE_PROGRAM);
  return run(words);
}

std::size_t Workplace::new_compilations() const {
  const std::size_t count = try_read_file(path("counting-c++.log")).value_or("").size();
  save("counting-c++.log", "");
  return count;
}

}  // namespace settle::testing
