// Seeded random models: every solver, set of instructions and C++ compiler gives the same rows, within `bounds`.
#include <catch2/catch.hpp>
#include <random>

#include "runtime/io/csv_reader.h"
#include "runtime/support/text.h"
#include "tests/end_to_end/workplace.h"

namespace settle::testing {
namespace {

using Rows = std::vector<std::vector<double>>;

/// Each unknown rises with its own side faster than the others can move it, so there is just one solution.
std::string random_model(unsigned seed, int size) {
  std::mt19937 random(seed);
  const auto one_of = [&](const auto& forms) { return forms[random() % forms.size()]; };
  const auto with = [](std::string form, const std::string& argument) {
    for (std::size_t at = form.find('#'); at != std::string::npos; at = form.find('#')) form.replace(at, 1, argument);
    return form;
  };
  constexpr std::array steep{"#", "# + 0.1*#^3", "# + exp(#/4)", "# + #*abs(#)^0.8", "sinh(#)", "2*# + sin(#)"};
  constexpr std::array gentle{
      "#", "sin(#)", "tanh(#)", "sqrt(1 + #^2)", "max(#, 0)", "log(2 + #^2)", "(if # > 0.3 then 0.3 else #)"};
  std::vector<std::string> equations;
  for (int k = 1; k <= size; ++k) {
    std::string equation = with(one_of(steep), concat("x[", k, "]"));
    equation += concat(" = ", static_cast<double>(random() % 21) / 10 - 1, "*p");
    for (int term = 0; term < 2; ++term) {
      equation += random() % 2 == 0 ? " + 0.3*" : " - 0.2*";
      const std::string other = concat("x[", 1 + random() % size, "]");
      equation += with(one_of(gentle), other);
    }
    equations.insert(equations.begin() + static_cast<std::ptrdiff_t>(random() % k), equation);
  }
  return concat("model M\n  parameter Real p = Settle.between(0.5, 1.5);\n  Real x[", size,
                "](each min = -8, each max = 8, each start = 0.1);\nequation\n  ", join(equations, ";\n  "),
                ";\nend M;\n");
}

struct Comparison : Workplace {
  /// The values of x.
  [[nodiscard]] Rows rows_from(const Command& program, const Command& options = {}) const {
    const Finished finished = run(program + options + Command{"--grid", "p=0.5:1.5:19", "-o", "rows.csv"});
    INFO(finished.errors);
    REQUIRE(finished.status == 0);
    CsvReader reader(path("rows.csv"), std::array<std::string, 1>{"p"});
    Rows rows;
    while (reader.next_row()) {
      std::ranges::transform(std::span(reader.row()).subspan(2), std::back_inserter(rows.emplace_back()),
                             [&](const CsvCell& cell) { return reader.number_in(cell).value_or(HUGE_VAL); });
    }
    return rows;
  }

  static void check_same(const Rows& rows, const Rows& expected) {
    REQUIRE(rows.size() == expected.size());
    for (std::size_t k = 0; k < rows.size(); ++k)
      CHECK_THAT(rows[k], Catch::Approx(expected[k]).epsilon(1e-7).margin(1e-10));
  }

  void check_within_bounds(const Rows& rows) const {
    const std::string json = settle({"bounds", "M.mo", "--interpret", "--json", "--gap", "0.1"}).output;
    for (std::size_t k = 0; k < rows[0].size(); ++k) {
      const std::size_t begin = json.find(": [", json.find(concat("\"x[", k + 1, "]\""), json.find("\"outer\"")));
      const double low = std::stod(json.substr(begin + 3));
      const double high = std::stod(json.substr(json.find(',', begin) + 1));
      CHECK(std::ranges::all_of(rows, [&](const auto& row) { return low - 1e-9 <= row[k] && row[k] <= high + 1e-9; }));
      CHECK(high - low < 8);
    }
  }
};

TEST_CASE_METHOD(Comparison, "on random models all ways of solving agree", "[.differential]") {
  const unsigned seed = GENERATE(range(1U, 25U));
  save("M.mo", random_model(seed, 2 + static_cast<int>(seed % 7)));
  INFO(read_file(path("M.mo")));
  const Command interpreted{SETTLE_PROGRAM, "sweep", "M.mo", "--interpret"};
  const Rows expected = rows_from(interpreted);
  for (const char* solver : {"hierarchical", "blocks", "flat"})
    check_same(rows_from(interpreted, {"--solver", solver}), expected);
  check_within_bounds(expected);
  // Compiling takes most of the time.
  if (seed % 6 != 0) return;
  for (const char* compiler : {SETTLE_CXX, "clang++-19"}) {
    environment["CXX"] = compiler;
    REQUIRE(settle({"build", "M.mo", "-o", "m"}).status == 0);
    for (const char* instructions : {"scalar", "baseline", "avx2", "avx512"}) {
      environment["SETTLE_INSTRUCTIONS"] = instructions;
      check_same(rows_from({path("m"), "sweep"}), expected);
    }
  }
}

}  // namespace
}  // namespace settle::testing
