#include <catch2/catch.hpp>

#include "runtime/support/text.h"
#include "tests/end_to_end/workplace.h"

namespace settle::testing {
namespace {

using Catch::Contains;

/// With the binary `./chain`.
class Cluster : public Workplace {
 public:
  void build(const Command& options = {}) const {
    const Finished built = settle(Command{"build", "Chain.mo", "-o", "chain", "--cpu", "native"} + options);
    INFO(built.errors);
    REQUIRE(built.status == 0);
  }

  /// The ranks stay on this machine, and talk through shared memory.
  [[nodiscard]] Finished mpirun(const Command& words) const {
    return run(Command{"OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1", "OMPI_MCA_plm=isolated",
                       "OMPI_MCA_oob_tcp_if_include=lo", "OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self,vader",
                       "OMPI_MCA_btl_vader_single_copy_mechanism=none", "OMPI_MCA_odls_base_sigkill_timeout=0",
                       "mpirun", "--quiet", "--oversubscribe", "--timeout", "120"} +
               words);
  }

  [[nodiscard]] bool has_file_like(std::string_view part) const {
    return std::any_of(std::filesystem::directory_iterator(path(".")), {}, [&](const auto& entry) {
      return entry.path().filename().string().find(part) != std::string::npos;
    });
  }
};

TEST_CASE_METHOD(Cluster, "a plain binary gives the same bytes in shards, and needs no MPI") {
  build();
  CHECK_THAT(run({"./chain", "sweep", "--help"}).output, Contains("chain sweep") && Contains("from 1 to N"));
  for (const char* program : {"./chain", SETTLE_PROGRAM}) {
    CHECK_THAT(run({"ldd", program}).output, Contains("libc.") && !Contains("libmpi"));
  }

  const Command sweep{"./chain", "sweep", "--grid", "k=0.01:3000:203"};
  const std::string whole = run(sweep + Command{"--threads=1"}).output;
  const std::size_t header = whole.find('\n') + 1;
  for (const int shards : {2, 7, 29}) {
    std::string joined = whole.substr(0, header);
    for (int shard = 1; shard <= shards; ++shard) {
      joined += run(sweep + Command{"--threads=3", concat("--shard=", shard, "/", shards)}).output.substr(header);
    }
    CHECK(joined == whole);
  }

  const Finished summary =
      run({"./chain", "sweep", "--grid=k=1:100:100", "--shard=2/4", "--summary", "--columns=k", "--json"});
  CHECK(summary.number("converged") == 25);
  CHECK_THAT(summary.output, Contains("[26, 50]"));

  // Interrupted, it leaves the earlier result; and unless it is killed outright, nothing else.
  save("result.csv", "earlier");
  for (const std::string signal : {"INT", "TERM", "KILL"}) {
    CHECK(run({"timeout", "--foreground", "-s", signal, "0.2", "./chain", "sweep", "--grid=k=1:9:1e12", "-o",
               "result.csv"})
              .status != 0);
    CHECK(read_file(path("result.csv")) == "earlier");
    if (signal != "KILL") CHECK_FALSE(has_file_like(".part"));
  }
}

TEST_CASE_METHOD(Cluster, "ranks answer as one process does") {
  build({"--mpi"});
  save("cases.csv", "k\n4\n-9\n9\n");
  for (const Command& words : std::vector<Command>{{"sweep", "--grid=k=0.01:3000:5003", "--threads=2"},
                                                   {"sweep", "--grid=k=1:9:100000", "--summary", "--shard=2/3"},
                                                   {"sweep", "--grid=k=1:9:70", "--json"},
                                                   {"sweep", "--cases=cases.csv"},
                                                   {"sweep", "--cases=missing.csv"},
                                                   {"sweep", "--grid=k=1:9:999", "-o", "missing/result.csv"},
                                                   {"steady"}}) {
    CAPTURE(words);
    const Finished alone = run(Command{"./chain"} + words);
    const Finished together = mpirun(Command{"-n", words.size() % 2 == 0 ? "2" : "3", "./chain"} + words);
    CHECK(together.status == alone.status);
    CHECK((together.output == alone.output));
    CHECK_THAT(together.errors, Contains(alone.errors));
  }

  // The second rank cannot read its cases, or reads other ones.
  save("other.csv", "k\n4\n-9\n16\n");
  for (const char* cases : {"missing.csv", "other.csv"}) {
    const Command rank{"-n", "1", "./chain", "sweep", "--solver=flat", "-o", "result.csv", "--cases"};
    const Finished failed = mpirun(rank + Command{"cases.csv", ":"} + rank + Command{cases});
    CHECK(failed.status == 3);
    CHECK_THAT(failed.errors, Contains("on rank 1: "));
    CHECK_FALSE(has_file_like("result.csv"));
  }
}

}  // namespace
}  // namespace settle::testing
