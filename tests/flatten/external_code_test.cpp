#include <catch2/catch.hpp>

#include "tests/common/flat_text.h"
#include "tests/io/scratch_folder.h"

namespace settle {
namespace {

using Catch::Contains;

TEST_CASE("each external object is made once, from its own arguments") {
  const FlatText flat(R"(model M
    class Scale extends ExternalObject;
      function constructor input Real factor; output Scale scale; external "C" scale = make(factor) annotation(Include = "
        #include <stdlib.h>
        void* make(double f) { static int made; double* p = malloc(16); p[0] = f; p[1] = ++made; return p; }");
      end constructor;
      function destructor input Scale scale; external "C" free(scale) annotation(Include = "#include <stdlib.h>");
      end destructor;
    end Scale;
    function field input Scale scale; input Integer k; output Real y;
      external "C" annotation(Include = "double field(void* p, int k) { return ((double*)p)[k]; }");
    end field;
    parameter Real f = 2;
    Scale a = Scale(f), b = Scale(f);
    Real factor = field(a, 0), made = field(a, 1) + field(b, 1);
  end M;)");
  CHECK(flat.value("made") == 3);
  CHECK(flat.value("made") == 3);
  CHECK(flat.value("factor") == 2);
  CHECK(flat.value("factor", {"f=5"}) == 5);
}

TEST_CASE("the C files of a library supply its functions, and Strings come back during compilation") {
  const ScratchFolder folder;
  std::ignore = folder.file("tail.c", R"(#include <string.h>
    static int limit = 1;
    int checked(int, int);
    const char* tail(const char* text, int n) { return text + strlen(text) - limit*checked(n, strlen(text)); })");
  std::ignore = folder.file("checks.c", R"(static int limit;
    int checked(int n, int most) { limit = most; if (n > limit) ModelicaFormatError("%d is too many\n", n); return n; })");
  const auto model = [&](const std::string& count) {
    return R"(model M function tail input String text; input Integer n; output String rest;
        external "C" annotation(Library = "texts", IncludeDirectory = ")" +
           folder.path() + "\"); end tail; parameter Integer n = " + count +
           R"(; Real y = if tail("water", n) == "er" then 1 else 0; end M;)";
  };
  const FlatText flat(model("2"));
  CHECK(flat.value("y") == 1);
  CHECK(flat.role("n") == Role::structural);
  CHECK(flat.model().c_code.empty());
  CHECK_THAT(errors_of(model("9")).at(0), Contains("'tail' fails: 9 is too many"));
}

TEST_CASE("LAPACK takes and gives matrices by columns") {
  const auto model = [](const std::string& variability) {
    return R"(model M
      function solve input Real A[2, 2], B[2, 3]; output Real X[2, 3] = B;
        protected Real work[2, 2] = A; Integer pivots[2], info;
        external "FORTRAN 77" dgesv(2, size(B, 2), work, 2, pivots, X, 2, info) annotation(Library = "lapack");
      end solve; )" +
           variability + " Real p[1] = {2}; Real X[2, 3] = solve([1, p[1]; 0, 1], [1, 2, 3; 4, 5, 6]); end M;";
  };
  const FlatText settable(model("parameter"));
  CHECK(settable.values("X") == std::vector<double>{-7, -8, -9, 4, 5, 6});
  CHECK(settable.value("X[1,2]", {"p[1]=1"}) == -3);
  const FlatText constant(model("constant"));
  CHECK(constant.values("X") == std::vector<double>{-7, -8, -9, 4, 5, 6});
  CHECK(constant.model().c_code.empty());
}

}  // namespace
}  // namespace settle
