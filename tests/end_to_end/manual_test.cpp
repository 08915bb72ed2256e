// The commands that the README and the tutorial show must run, and print what is shown.
#include <catch2/catch.hpp>
#include <sstream>

#include "runtime/support/text.h"
#include "tests/end_to_end/workplace.h"

namespace settle::testing {
namespace {

/// As a shell would split it, with single quotes only.
Command words_of(std::string_view line) {
  Command words(1);
  bool is_quoted = false;
  for (const char letter : line) {
    if (letter == '\'') {
      is_quoted = !is_quoted;
    } else if (letter == ' ' && !is_quoted) {
      words.emplace_back();
    } else {
      words.back() += letter;
    }
  }
  return words;
}

struct Reader : Workplace {
  /// A block of Modelica is saved under its model's name.
  void follow(std::istream& page) {
    for (std::string line; std::getline(page, line);) {
      if (!line.starts_with("```")) continue;
      const std::string language = line.substr(3);
      std::vector<std::string> block;
      while (std::getline(page, line) && line != "```") block.push_back(line);
      if (language == "modelica" && block[0].starts_with("model "))
        save(words_of(block[0])[1] + ".mo", join(block, "\n"));
      if (language == "console") std::ranges::for_each(block, [&](const std::string& each) { take(each); });
    }
  }

  void take(const std::string& line) {
    if (!line.starts_with("$ ")) {
      // The residual's digits depend on the CPU.
      if (line != "...") CHECK_THAT(printed, Catch::Contains(line.substr(0, line.find(" (residual"))));
      return;
    }
    Command words = words_of(line.substr(2));
    // That is what runs this test.
    if (words == Command{"./dev", "test"}) return;
    if (words[0] == "./dev" && words[1] == "run") words.erase(words.begin());
    words[0] = words[0].starts_with("./") ? path(words[0]) : SETTLE_PROGRAM;
    const Finished finished = run(words);
    INFO(line << "\n" << finished.errors);
    CHECK((finished.status == 0 || finished.status == 4));
    printed = finished.output + finished.errors;
    ++commands;
  }

  std::string printed;
  int commands = 0;
};

TEST_CASE_METHOD(Reader, "the manual's commands do what it says", "[.manual]") {
  const std::string source = SETTLE_SOURCE_DIR;
  std::filesystem::create_directory_symlink(source + "/generated-examples", path("generated-examples"));
  std::istringstream page(read_file(source + GENERATE("/README.md", "/docs/tutorial.md")));
  follow(page);
  CHECK(commands > 3);
}

}  // namespace
}  // namespace settle::testing
