#include <catch2/catch.hpp>
#include <cmath>

#include "runtime/io/csv_reader.h"
#include "runtime/support/text.h"
#include "tests/io/scratch_folder.h"

namespace settle {
namespace {

using Catch::Contains;

/// `name=number` for each cell, then the line of each warning.
std::string contents_of(std::string_view bytes) {
  const std::vector<std::string> names{"flow", "G[1,2]", "head", "ab", "AB"};
  const ScratchFolder folder;
  CsvReader reader(folder.file("t.csv", bytes), names);
  std::string text;
  while (reader.next_row()) {
    for (std::size_t i = 0; i < reader.row().size(); ++i) {
      const std::optional<std::size_t> name = reader.known_name_of(i);
      const std::optional<double> number = reader.number_in(reader.row()[i]);
      text += concat(name ? names[*name] : "?", "=", number ? shortest_digits(*number) : reader.row()[i].text, " ");
    }
  }
  for (const Diagnostic& warning : reader.warnings()) text += concat("!", warning.place.line);
  return text;
}

std::string in_utf16(std::string_view ascii, bool big_endian, bool marked) {
  std::string bytes = !marked ? "" : big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char letter : ascii) bytes += big_endian ? concat('\0', letter) : concat(letter, '\0');
  return bytes;
}

TEST_CASE("Tables read the same however they were saved") {
  const std::string table =
      GENERATE(as<std::string>{}, "flow,head\n1.5,-2\n3,4000\n",
               "\xEF\xBB\xBF"
               "flow,head\r\n1.5,-2\r\n3,4e3",
               "flow,head\r1.5,-2\r3,4000\r", "flow;head\n1,5;-2\n3;4000\n", "sep=;\nflow;head\n1,5;-2\n3;4000\n",
               "flow\thead\n1.5\t-2\n3\t4000\n", "  flow   head\n  1.5  -2 \n  3    4000\n",
               " FLOW , Head \n1.5\u00A0, \u22122\n3,4000\n", "\"flow\",\"head\"\n\"1,5\",\"-2\"\n3,4000\n",
               "\n,\nflow,head,\n\n1.5,-2,\n,,\n3,4000\n\n", "# flow,head\n1.5,-2\n3,4000\n");
  CAPTURE(table);
  CHECK(contents_of(table) == "flow=1.5 head=-2 flow=3 head=4000 ");
}

TEST_CASE("Lines stay whole and counted across blocks, in every encoding") {
  std::string table = "flow\r\n";
  std::string expected;
  for (int i = 0; i < 30000; ++i) {
    table += concat(i, "\r\n");
    expected += concat("flow=", i, " ");
  }
  table += "# end\r\n";
  for (const std::string& bytes : {table, in_utf16(table, false, true), in_utf16(table, true, true),
                                   in_utf16(table, false, false), in_utf16(table, true, false)}) {
    CHECK((contents_of(bytes) == expected + "!30002"));
  }
}

TEST_CASE("What is skipped or guessed gets a warning") {
  CHECK(contents_of("Tests of flow at 20 \xB0"
                    "C\nExported,2024\n\nflow,head\n1,2\n") == "flow=1 head=2 !1!2");
  CHECK(contents_of("flow\n1,5\n") == "flow=1.5 !2");
  CHECK(contents_of("flow,head\n#N/A,2\n") == "flow=#N/A head=2 ");
}

TEST_CASE("Quoted cells hold separators, quotes and line ends") {
  CHECK(contents_of("\"G[1,2]\",note\n1,\"a \"\"b\"\",\nc\"\n2,d\n") == "G[1,2]=1 ?=a \"b\",\nc G[1,2]=2 ?=d ");
}

TEST_CASE("A mark that may stand between thousands is settled by the other numbers, or refused") {
  CHECK(contents_of("flow;head\n1.234;0.5\n") == "flow=1.234 head=0.5 ");
  CHECK(contents_of("flow;head\n1,234;5\n") == "flow=1.234 head=5 ");
  CHECK_THROWS_WITH(contents_of("flow;head\n2.900;5\n"), Contains("t.csv:2:1: error") && Contains("thousands"));
  CHECK_THROWS_WITH(contents_of("flow,head\n5,\"2,900\"\n"), Contains("t.csv:2:3: error") && Contains("thousands"));
  CHECK_THROWS_WITH(contents_of("flow;head\n2.900;0,5\n"), Contains("t.csv:2:7: error") && Contains("t.csv:2:1: note"));
}

TEST_CASE("A broken table is refused at its place") {
  CHECK_THROWS_WITH(contents_of(""), Contains("t.csv:1:1: error: this table is empty"));
  CHECK_THROWS_WITH(contents_of("flow,head\n1,2\né,2,3\n"), Contains("t.csv:3:5: error: this row has 3 cells"));
  CHECK_THROWS_WITH(contents_of("flow,head\n1\n"), Contains("t.csv:2:1: error: this row has 1 cell,"));
  CHECK_THROWS_WITH(contents_of("flow,head\n1,\"2\n3,4\n"), Contains("t.csv:2:3: error: this quote"));
  CHECK_THROWS_WITH(contents_of("flow,head\n\"1\"2,3\n"), Contains("t.csv:2:1: error: this cell goes on"));
  CHECK_THROWS_WITH(contents_of("1,2\nflow,head\n3,4\n"), Contains("t.csv:1:1: error: these numbers"));
  CHECK_THROWS_WITH(contents_of("Ab\n1\n"), Contains("could mean any of ab and AB"));
  CHECK_THROWS_WITH(contents_of(concat("PK\3\4", '\0', "and much that is packed")), Contains("not text"));
  CHECK_THROWS_WITH(CsvReader("/no/such.csv", {}), Contains("/no/such.csv: error: cannot read"));
}

TEST_CASE("Written cells stay text") {
  std::string row;
  for (const char* text : {"a", "G[1,2]", "say \"x\"", "=1+1", "@a,b"}) {
    append_csv_text(row, text);
    row += ' ';
  }
  append_csv_number(row, std::nan(""));
  append_csv_number(row, -0.1);
  CHECK(row == R"(a "G[1,2]" "say ""x""" '=1+1 "'@a,b" -0.1)");
}

}  // namespace
}  // namespace settle
