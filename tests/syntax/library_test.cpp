#include "compiler/syntax/library.h"

#include <catch2/catch.hpp>

#include "tests/io/scratch_folder.h"

namespace settle {
namespace {

using Names = std::vector<std::string>;

struct Shelf {
  ScratchFolder folder;
  Library library;

  std::string save(const std::string& name, const std::string& text) const {
    std::filesystem::create_directories((std::filesystem::path(folder.path()) / name).parent_path());
    return folder.file(name, text);
  }
};

TEST_CASE_METHOD(Shelf, "a package's files are read only when they are needed") {
  save("Plant/package.mo", "package Plant model Inline end Inline; end Plant;");
  save("Plant/Pumps/package.mo", "within Plant; package Pumps end Pumps;");
  const std::string pump = save("Plant/Pumps/Pump.mo", "within Plant.Pumps; model Pump end Pump;");
  save("Plant/Broken.mo", "within Plant; model Broken");
  save("Plant/Resources/notes.txt", "");
  library.add_library_folder(folder.path() + GENERATE("", "/Plant"));

  const ast::Class* plant = library.top_level("Plant");
  REQUIRE(plant != nullptr);
  CHECK(library.member_names(*plant) == Names{"Broken", "Pumps"});
  CHECK(library.member(*plant, "Absent") == nullptr);
  CHECK_FALSE(library.consulted_files().contains(pump));
  CHECK(library.place(library.member(*library.member(*plant, "Pumps"), "Pump")->name_span) == Place{pump, 1, 27, 4});
  CHECK(library.consulted_files().contains(pump));
  CHECK_THROWS_AS(library.member(*plant, "Broken"), InputError);
}

TEST_CASE_METHOD(Shelf, "a file within a package finds the folders around it") {
  save("checkout/package.mo", "package Plant end Plant;");
  save("checkout/Valve.mo", "within Plant; model Valve end Valve;");
  save("checkout/Pumps/package.mo", "within Plant; package Pumps end Pumps;");
  library.add_path(save("checkout/Pumps/Pump.mo", "within Plant.Pumps; model Pump end Pump;"));

  const ast::Class& plant = *library.top_level("Plant");
  CHECK(library.member(plant, "Valve") != nullptr);
  CHECK(library.first_file_classes().at(0).within == Names{"Plant", "Pumps"});
  CHECK(library.member(*library.member(plant, "Pumps"), "Pump") == library.first_file_classes().at(0).definition);
}

TEST_CASE_METHOD(Shelf, "a file within a package that is nowhere still has a home") {
  library.add_source("Pump.mo", "within Plant.Pumps; model Pump end Pump;");
  CHECK(library.top_level_names() == Names{"Plant"});
  CHECK(library.member(*library.member(*library.top_level("Plant"), "Pumps"), "Pump")->name == "Pump");
}

TEST_CASE_METHOD(Shelf, "named files come first, then folders in order at their highest version, then built-ins") {
  save("one/A.mo", "package A \"folder\" end A;");
  save("one/B 4.9.0/package.mo", "package B \"old\" end B;");
  save("one/B 4.10.0/package.mo", "package B \"new\" end B;");
  save("two/B.mo", "package B \"second folder\" end B;");
  library.add_source("A.mo", "package A \"named\" end A;");
  library.add_search_path(folder.path() + "/missing::" + folder.path() + "/one:" + folder.path() + "/two");
  library.add_built_in("B", "package B \"built in\" end B;");
  library.add_built_in("C", "package C \"built in\" end C;");
  CHECK(library.top_level("A")->description.text == "named");
  CHECK(library.top_level("B")->description.text == "new");
  CHECK(library.top_level("C")->description.text == "built in");
  CHECK(library.top_level_names() == Names{"A", "B", "C"});
}

TEST_CASE_METHOD(Shelf, "files that break their promise are refused") {
  using Catch::Contains;
  save("Other.mo", "model Stranger end Stranger;");
  save("Lost.mo", "within Elsewhere; model Lost end Lost;");
  library.add_library_folder(folder.path());
  CHECK_THROWS_WITH(library.top_level("Other"), Contains("Other.mo:1:7: error:") && Contains("the class 'Other'"));
  CHECK_THROWS_WITH(library.top_level("Lost"), Contains("Lost.mo:1:8: error:"));
  CHECK_THROWS_WITH(library.add_path(folder.path()), Contains("no package.mo"));
  CHECK_THROWS_WITH(library.add_path(folder.path() + "/Absent.mo"), Contains("Absent.mo: error: cannot read"));
  CHECK_THROWS_WITH(library.add_source("Two.mo", "model M end M;\nmodel M end M;"), Contains("'M' is defined twice"));
}

}  // namespace
}  // namespace settle
