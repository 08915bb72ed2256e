#include "runtime/io/output.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <catch2/catch.hpp>
#include <cmath>

#include "runtime/io/json.h"
#include "runtime/io/progress.h"
#include "runtime/io/result_file.h"
#include "runtime/io/table.h"
#include "tests/io/scratch_folder.h"

namespace settle {
namespace {

std::string json_of(const std::function<void(JsonWriter&)>& write) {
  std::string text;
  JsonWriter json([&](std::string_view piece) { text += piece; });
  write(json);
  return text;
}

/// The wait status of a child process that runs `body`.
int status_of_child(const std::function<int()>& body) {
  const pid_t child = ::fork();
  if (child == 0) ::_exit(body());
  int status = 0;
  ::waitpid(child, &status, 0);
  return status;
}

TEST_CASE("JSON has exact numbers and never a NaN") {
  CHECK(json_of([](JsonWriter& json) {
          json.begin_object().member("on", true).member("count", 3).member("name", "a");
          json.key("values").array(std::array{0.1, 1e-300, std::nan("")}).key("range").range(-HUGE_VAL, 2);
          json.key("blocks").begin_array().begin_object().end_object().end_array().end_object();
        }) == R"({
  "on": true,
  "count": 3,
  "name": "a",
  "values": [0.1, 1e-300, null],
  "range": [null, 2],
  "blocks": [
    {}
  ]
}
)");
}

TEST_CASE("JSON strings are escaped, and valid UTF-8") {
  CHECK(json_of([](JsonWriter& json) { json.array(std::array{"a\"\\\n\r\x01", "°C \xFF \xE2\x82"}); }) ==
        "[\"a\\\"\\\\\\n\\u000d\\u0001\", \"°C \uFFFD \uFFFD\uFFFD\"]\n");
}

TEST_CASE("Long JSON reaches its sink before it ends") {
  std::size_t received = 0;
  JsonWriter json([&](std::string_view piece) { received += piece.size(); });
  json.begin_array();
  for (int i = 0; i < 100000; ++i) json.value(i);
  CHECK(received > 500000);
}

TEST_CASE("A table aligns characters, and drops empty columns") {
  TextTable table({Align::left, Align::left, Align::right, Align::left});
  table.add_row({"µ", "", "1", "two\nlines"});
  table.add_row({"long", "", "100"});
  CHECK(table.to_text(" ") == " µ       1  two lines\n long  100\n");
}

TEST_CASE("The progress bar estimates what is left") {
  CHECK(progress_line("sweep", 0.25, 10) == "sweep [#######.......................] 25%  30 s left");
  CHECK(progress_line("sweep", std::nan(""), 10) == "sweep [..............................] 0%");
}

TEST_CASE("Output that cannot be written is no answer") {
  const ScratchFolder folder;
  const std::string messages = folder.file("messages", "");
  const auto answer_to = [&](int descriptor) {
    const int status = status_of_child([&] {
      ::dup2(descriptor, STDOUT_FILENO);
      ::dup2(::open(messages.c_str(), O_WRONLY | O_TRUNC), STDERR_FILENO);
      return run_reporting_errors([] {
        write_output("answer");
        return ExitStatus::answered;
      });
    });
    ::close(descriptor);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  };
  CHECK(answer_to(::open("/dev/full", O_WRONLY)) == 3);
  CHECK_THAT(read_file(messages), Catch::StartsWith("error: cannot write to standard output"));

  std::array<int, 2> ends{};
  REQUIRE(::pipe(ends.data()) == 0);
  ::close(ends[0]);
  CHECK(answer_to(ends[1]) == 3);
  CHECK(read_file(messages).empty());
}

TEST_CASE("An interrupted result leaves no file") {
  const int signal = GENERATE(SIGINT, SIGTERM, SIGHUP);
  const ScratchFolder folder;
  const int status = status_of_child([&] {
    std::signal(signal, SIG_DFL);
    ResultFile file(folder.path() + "/out.csv");
    file.write(std::string(1 << 20, 'x'));
    return std::raise(signal);
  });
  CHECK(WTERMSIG(status) == signal);
  CHECK(folder.is_empty());
}

}  // namespace
}  // namespace settle
