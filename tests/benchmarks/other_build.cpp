#include "tests/benchmarks/other_build.h"

#include <cmath>
#include <nlohmann/json.hpp>

#include "compiler/driver/process.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"
#include "tests/benchmarks/measure.h"
#include "tests/io/scratch_folder.h"

namespace settle::benchmark {
namespace {

constexpr std::string_view against_option = "--against=";
constexpr int rounds_against_other = 3;
/// A narrower range is as good as a point.
constexpr double least_compared_width = 1e-5;

/// Of each proved range, by its place in the answer.
void collect_widths(const nlohmann::json& part, const std::string& path, std::map<std::string, double>& widths) {
  if (part.is_array() && part.size() == 2 && !part[0].is_structured() && path.find("/outer/") != std::string::npos) {
    widths[path] =
        part[0].is_number() && part[1].is_number() ? part[1].get<double>() - part[0].get<double>() : HUGE_VAL;
  } else if (part.is_structured()) {
    for (const auto& [key, value] : part.items()) collect_widths(value, concat(path, "/", key), widths);
  }
}

double largest_share_of_width(const std::string& own_answer, const std::string& other_answer) {
  std::map<std::string, double> own;
  std::map<std::string, double> other;
  collect_widths(nlohmann::json::parse(own_answer), "", own);
  collect_widths(nlohmann::json::parse(other_answer), "", other);
  double largest = 0;
  for (const auto& [path, width] : other) {
    if (width > least_compared_width) largest = std::fmax(largest, own.contains(path) ? own[path] / width : HUGE_VAL);
  }
  return largest;
}

}  // namespace

OtherBuild::OtherBuild(std::vector<std::string>& words)
    : table_({Align::left, Align::right, Align::right, Align::right, Align::right}) {
  for (const std::string& word : words) {
    if (word.starts_with(against_option)) program_ = word.substr(against_option.size());
  }
  std::erase_if(words, [](const std::string& word) { return word.starts_with(against_option); });
  table_.add_row({"model", "CPU s", "the other's", "share of its time", "largest share of its width"});
}

void OtherBuild::compare(const std::string& label, const std::string& source, std::vector<std::string> question) {
  if (!program_) return;
  const ScratchFolder folder;
  question.emplace_back("--json");
  std::vector<Work> works;
  for (const std::string& compiler : {std::string(SETTLE_PROGRAM), *program_}) {
    const std::string simulator = concat(folder.path(), "/", works.size());
    run_or_throw({compiler, "build", source, "--cpu=native", "-o", simulator});
    works.emplace_back([=] {
      const int status =
          run_process(Command{simulator} + question, {.output = simulator + ".json", .errors = simulator + ".log"});
      // A proof that ends early has the status 3, and shows in its widths.
      if (status != 0 && status != 3)
        throw EnvironmentError(concat(compiler, " failed:\n", read_file(simulator + ".log")));
    });
  }
  const std::vector<double> seconds = least_cpu_seconds_in_turns(works, rounds_against_other);
  shares_.push_back(seconds[0] / seconds[1]);
  const double width =
      largest_share_of_width(read_file(folder.path() + "/0.json"), read_file(folder.path() + "/1.json"));
  table_.add_row({label, rounded_digits(seconds[0], 3), rounded_digits(seconds[1], 3),
                  rounded_digits(shares_.back(), 2), rounded_digits(width, 5)});
}

std::string OtherBuild::report() const {
  if (shares_.empty()) return "";
  double mean = 1;
  for (const double share : shares_) mean *= std::pow(share, 1 / static_cast<double>(shares_.size()));
  return concat("\nagainst ", *program_, "\n", table_.to_text(), "geometric mean: ", rounded_digits(mean, 3),
                " of its time\n");
}

}  // namespace settle::benchmark
