// The pages, as headless Chromium draws them.
#include <unistd.h>

#include <catch2/catch.hpp>

#include "runtime/support/text.h"
#include "tests/end_to_end/workplace.h"

namespace settle::testing {
namespace {

using Catch::Contains;

struct Browser : Workplace {
  Browser() {
    save("Tank.mo", R"(model Tank "</script><script>document.title = 'broken'</script><!--"
  parameter Real c = Settle.between(0.3, 0.4) "<img src=x onerror=\"document.title = 'broken'\">";
  parameter Real feed = 1;
  Real '</title>&h'(unit = "m", min = 0, max = 40, start = 1, fixed = true) "<b>level</b>";
  Real q(min = 0, start = 1);
equation
  der('</title>&h') = feed - q;
  q + 0.01*q^3 = c*sqrt('</title>&h');
  assert('</title>&h' < 9, "</td>overflow");
  annotation(experiment(StopTime = 20));
end Tank;
)");
  }

  /// What the body of page.html holds after `script`, without its data and its scripts.
  [[nodiscard]] std::string drawn(const std::string& script = "") const {
    save("shown.html", concat(read_file(path("page.html")), "<script>", script,
                              ";document.querySelectorAll('script').forEach((each) => each.remove());</script>"));
    Command browser{"chromium",
                    "--headless",
                    "--disable-gpu",
                    "--disable-quic",
                    "--no-first-run",
                    "--disable-sync",
                    "--disable-background-networking",
                    "--disable-component-update",
                    "--user-data-dir=" + path("profile")};
    if (geteuid() == 0) browser.emplace_back("--no-sandbox");
    const Finished finished = run(browser + Command{"--dump-dom", "file://" + path("shown.html")});
    INFO(finished.errors);
    REQUIRE_THAT(finished.output, Contains("<body data-state=\"drawn\">"));
    CHECK_THAT(finished.output,
               !Contains("<title>broken") && !Contains("<img") && !Contains("<b>level") && !Contains("NaN"));
    return finished.output.substr(finished.output.find("<body"));
  }

  [[nodiscard]] std::string report(const Command& words) const {
    const Finished finished = settle(words + Command{"--report", "page.html"});
    INFO(finished.errors);
    REQUIRE(finished.status != 1);
    REQUIRE(finished.status != 2);
    return drawn();
  }
};

TEST_CASE_METHOD(Browser, "each verb's page shows its answer, and a model's words stay words", "[.pages]") {
  const auto [words, marks] = GENERATE(table<Command, Command>({
      {{"steady", "--sensitivity", "--stability"},
       {"converged", "class=\"bar\"", "class=\"dots\"", "&lt;/title&gt;&amp;h"}},
      {{"steady", "--all"}, {"1 steady state", "proved"}},
      {{"simulate"}, {"class=\"line\"", "&lt;b&gt;level"}},
      {{"envelope"}, {"class=\"outer\"", "class=\"inner\"", "class=\"nominal\""}},
      {{"bounds"}, {"class=\"bar\"", "11.33"}},
      {{"sweep", "--grid", "feed=0.1:3:20"}, {"class=\"line\"", "class=\"failed\"", "class=\"violated\""}},
      {{"sweep", "--grid", "c=0.3:0.4:10", "--grid", "feed=0.1:3:10", "--summary"},
       {"class=\"cells\"", "class=\"failed\""}},
      {{"verify"}, {"violated", "state on-path", "class=\"path\"", "&lt;/td&gt;overflow"}},
  }));
  INFO(join(words, " "));
  const std::string page = report(words + Command{"Tank.mo", "--interpret"});
  for (const std::string& mark : marks) CHECK_THAT(page, Contains(mark));
}

TEST_CASE_METHOD(Browser, "so do the pages of the compiler's own verbs", "[.pages]") {
  CHECK_THAT(report({"signs", "Tank.mo"}), Contains("c rises") && Contains("▼"));
  CHECK_THAT(report({"check", "Tank.mo"}), Contains("is well formed"));
  const std::string data = SETTLE_SOURCE_DIR "/generated-examples/measured_tank/outflow.csv";
  CHECK_THAT(report({"fit", data, "--x", "level", "--y", "flow", "--increasing"}),
             Contains("class=\"outer\"") && Contains("class=\"dots\""));
}

TEST_CASE_METHOD(Browser, "picking a loop shows its equations, its lines and its C++", "[.pages]") {
  save("Two.mo", "model Two\n  Real a, b;\nequation\n  a^3 + a = 1; // first\n  b^5 + b = a; // second\nend Two;\n");
  save("page.html", settle({"explain", "Two.mo", "--format", "html"}).output);
  CHECK_THAT(drawn(), Contains("struct ALoop") && Contains("// first") && !Contains("// second"));
  CHECK_THAT(drawn("document.querySelectorAll('.choice')[2].click()"),
             Contains("struct BLoop") && Contains("// second") && Contains("b^5 + b = a") && !Contains("// first"));
}

TEST_CASE_METHOD(Browser, "a large model's page draws only what is asked for", "[.pages]") {
  constexpr std::size_t most_bytes = 200'000;
  CHECK(report({"explain", "Chain.mo", "--set", "n=20000"}).size() < most_bytes);
  CHECK(report({"steady", "Chain.mo", "--set", "n=20000", "--interpret"}).size() < most_bytes);
  CHECK_THAT(drawn("const field = document.querySelector('input'); field.value = 'x[19999]'; field.dispatchEvent(new "
                   "Event('input'))"),
             Contains("39998") && !Contains("x[1]"));
}

}  // namespace
}  // namespace settle::testing
