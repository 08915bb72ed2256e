#include "compiler/driver/cache.h"

#include <catch2/catch.hpp>
#include <future>

#include "tests/end_to_end/workplace.h"

namespace settle::testing {
namespace {

namespace fs = std::filesystem;

struct CachedRuns : Workplace {
  CachedRuns() { environment["SETTLE_COMPILE"] = "1"; }

  double last(Command options = {}) const {
    options.insert(options.begin(), {"steady", "Chain.mo", "--json"});
    return settle(options).number("last");
  }
};

TEST_CASE_METHOD(CachedRuns, "only a change of structure or of the sources compiles again") {
  CHECK(last() == Approx(4));
  CHECK(new_compilations() > 0);
  CHECK(fs::status(path("cache")).permissions() == fs::perms::owner_all);
  CHECK(last({"--set", "k=9"}) == Approx(6));
  CHECK(new_compilations() == 0);

  CHECK(last({"--set", "n=3"}) == Approx(6));
  CHECK(new_compilations() > 0);
  CHECK(last({"--set", "k=9", "--set", "n=3"}) == Approx(9));
  CHECK(last() == Approx(4));
  CHECK(new_compilations() == 0);

  // Neither the file's size nor its time gives this edit away.
  const fs::file_time_type saved = fs::last_write_time(path("Chain.mo"));
  edit("Chain.mo", "k = 4", "k = 1");
  fs::last_write_time(path("Chain.mo"), saved);
  CHECK(last() == Approx(2));
}

TEST_CASE_METHOD(CachedRuns, "libraries count as sources, and so does a file that newly hides one") {
  edit("Chain.mo", "k = 4", "k = Data.k");
  save("second/Data.mo", "package Data constant Real k = 9; end Data;");
  fs::create_directory(path("first"));
  environment["MODELICAPATH"] = "first:second";
  CHECK(last() == Approx(6));
  edit("second/Data.mo", "9", "16");
  CHECK(last() == Approx(8));
  save("first/Data/package.mo", "package Data constant Real k = 25; end Data;");
  CHECK(last() == Approx(10));
}

TEST_CASE_METHOD(CachedRuns, "a cached run repeats the warnings") {
  save("Odd.mo", "model Odd parameter Real unset(start = 1); Real x = unset; end Odd;");
  const Finished first = settle({"steady", "Odd.mo"});
  CHECK(first.status == 0);
  CHECK_THAT(first.errors, Catch::Contains("warning:"));
  CHECK(settle({"steady", "Odd.mo"}).errors == first.errors);
}

TEST_CASE_METHOD(CachedRuns, "a damaged cache mends itself") {
  CHECK(last() == Approx(4));
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(path("cache"))) {
    if (entry.is_regular_file()) fs::resize_file(entry, entry.file_size() / 2);
  }
  CHECK(last() == Approx(4));
  CHECK(new_compilations() > 0);
  CHECK(last() == Approx(4));
  CHECK(new_compilations() == 0);
}

TEST_CASE_METHOD(CachedRuns, "a cache that cannot be made costs only time") {
  environment["SETTLE_CACHE_DIR"] = path("Chain.mo/cache");
  const Finished done = settle({"steady", "Chain.mo", "--json"});
  CHECK(done.number("last") == Approx(4));
  CHECK_THAT(done.errors, Catch::Contains("SETTLE_CACHE_DIR"));
}

TEST_CASE_METHOD(CachedRuns, "two processes can fill one cache") {
  Workplace other;
  other.environment = environment;
  const Command words{"steady", path("Chain.mo"), "--json"};
  std::future<Finished> second = std::async(std::launch::async, [&] { return other.settle(words); });
  CHECK(settle(words).number("last") == Approx(4));
  CHECK(second.get().number("last") == Approx(4));
}

TEST_CASE("the cache forgets what was used longest ago, and what killed builds left") {
  const ScratchFolder root;
  const Cache cache(root.path(), 2500);
  const std::string bytes(1000, 'x');
  fs::create_directories(cache.path_of("killed/part"));
  fs::create_directories(cache.path_of("running/part"));
  for (const char* key : {"a", "b", "c"}) CHECK(cache.store(key, bytes));
  for (const char* key : {"a", "b", "killed"}) {
    fs::last_write_time(cache.path_of(key), fs::file_time_type::clock::now() - std::chrono::hours(100));
  }
  CHECK(cache.find("a") == bytes);
  cache.trim();
  CHECK((cache.find("a") && !cache.find("b") && cache.find("c")));
  CHECK((fs::exists(cache.path_of("running")) && !fs::exists(cache.path_of("killed"))));
}

TEST_CASE("a cache that others can write to is not used") {
  const ScratchFolder root;
  const Cache cache(root.path(), 2500);
  CHECK(cache.store("a", "bytes"));
  fs::permissions(cache.folder(), fs::perms::all);
  CHECK_FALSE(Cache(root.path(), 2500).find("a"));
}

}  // namespace
}  // namespace settle::testing
