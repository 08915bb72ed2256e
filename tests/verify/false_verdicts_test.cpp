#include <catch2/catch.hpp>

#include "runtime/envelope/guard.h"
#include "runtime/model/given_values.h"
#include "runtime/verify/verification.h"
#include "tests/common/flat_text.h"

namespace settle {
namespace {

AssertionVerdict verdict_for_all_time(const std::string& body) {
  const FlatText text("model M " + body + " end M;");
  return verifying::verify(text.model(), {}, symbols_where(text.model(), is_unknown), 0, 600, {}, {.most_states = 500})
      .findings.at(0)
      .verdict;
}

Envelope envelope_until(const FlatText& text, const std::string& name, double stop) {
  const std::array times{0.0, stop / 2, stop};
  return find_envelope(text.model(), {}, std::array{text.symbol_of(name)}, {.times = times});
}

TEST_CASE("pre of a switched variable is its value before the switch") {
  const std::string model =
      R"(parameter Real manual = Settle.between(0.6, 0.7); Real u = if time < 1 then manual else bias;
    discrete Real bias; equation when time >= 1 then bias = pre(u); end when; assert(bias < )";
  CHECK(verdict_for_all_time(model + R"(0.5, "");)") == AssertionVerdict::violated);
  CHECK(verdict_for_all_time(model + R"(0.8, "");)") == AssertionVerdict::holds);
}

TEST_CASE("pre of an input's effect is its value before the input changes") {
  CHECK(verdict_for_all_time(R"(input Boolean on; Real u = if on then 0 else 5; discrete Real seen;
    equation when on then seen = pre(u); end when; assert(seen < 4, "");)") == AssertionVerdict::violated);
}

TEST_CASE("pre of a variable that jumps is refused outside the body of a when-clause") {
  CHECK_THROWS_WITH(verdict_for_all_time(R"(Real y = if time > 1 then 2 else time; Boolean b;
    equation when pre(y) > 1.5 then b = true; end when; assert(not b, "");)"),
                    Catch::Contains("not supported"));
}

TEST_CASE("an input may change as behaviours begin") {
  const FlatText text("model M input Boolean b; Integer n; equation when change(b) then n = 1; end when; end M;");
  CHECK(envelope_until(text, "n", 1).outer.at_times[0][0].contains(Interval::enclosing(0, 1)));
}

TEST_CASE("a proof begins where a reinit puts the state") {
  CHECK(verdict_for_all_time(
            R"(Real x; equation der(x) = -x; when initial() then reinit(x, 5); end when; assert(x < 4, "");)") ==
        AssertionVerdict::violated);
}

TEST_CASE("a loop that jumps beyond its max proves nothing") {
  const auto with_max = [](const std::string& max) {
    return verdict_for_all_time("Real q(min = 0, start = 1, max = " + max + R"(), h;
      equation q*abs(q) = if time > 1 then 25 else 1; der(h) = q - h; assert(h < 6, "");)");
  };
  CHECK(with_max("2") == AssertionVerdict::unknown);
  CHECK(with_max("10") == AssertionVerdict::holds);
}

// The events come later than witnesses are sought, so the guard cannot catch a wrong proof.
TEST_CASE("an assertion in an event sees a loop as that event solves it") {
  const auto verdict = [](const std::string& max, const std::string& limit) {
    return verdict_for_all_time("Real x, y, q(start = 1, min = 0, max = " + max + R"(); Boolean a, b;
      equation der(x) = if a then -1e-5 else 1e-5; der(y) = if b then -1e-5 else 1e-5;
      when x >= 1 then a = true; elsewhen x <= 0 then a = false; end when;
      when y >= 2 then b = true; elsewhen y <= 0 then b = false; end when;
      q*abs(q) = if edge(a) then 4 else 1;
      when a then assert(q < )" +
                                limit + R"(, ""); end when;)");
  };
  CHECK(verdict("10", "1.5") != AssertionVerdict::holds);
  CHECK(verdict("1.2", "1.5") != AssertionVerdict::holds);
  CHECK(verdict("10", "2.5") == AssertionVerdict::holds);
}

TEST_CASE("a loop that reads a state or the time only in events does not lose it") {
  for (const std::string drift : {"z", "1e-5*time"}) {
    const FlatText text(R"(model M Real x, z, q(start = 1, min = 0, max = 10); discrete Real seen(start = 1);
      equation der(x) = seen - x; der(z) = 1e-5; q^3 + q = 2 + (if sample(0, 1) then )" +
                        drift + R"( else 0);
      when sample(0, 1) then seen = q; end when; assert(x < 1.5, ""); end M;)");
    const UncertainModel model = make_uncertain_model(text.model(), {}, {}, 0);
    verifying::InvariantSearch search(model, 0, [] { return false; });
    search.search_by(verifying::InvariantMethod::recurrent_envelope, std::vector(model.claims.size(), true));
    CHECK(!search.result().bounds.is_shown[0]);
  }
}

TEST_CASE("a witness does not miss short spells") {
  CHECK(
      verdict_for_all_time(
          R"(Real h(start = 5); equation der(h) = (if mod(time, 24) >= 5 and mod(time, 24) < 7 then 0.12 else 0) - 0.01;
    assert(h > 4.5, "");)") != AssertionVerdict::violated);
}

TEST_CASE("a witness meets a short spell that makes no events") {
  const FlatText text(
      "model M Real x; equation der(x) = noEvent(if time > 1.3 and time < 1.301 then 1000 else 0); end M;");
  CHECK(envelope_until(text, "x", 3).inner.at_times.back()[0].low() == Approx(1));
}

TEST_CASE("pre after the first instant has the value of that instant") {
  CHECK(verdict_for_all_time(R"(Real y = if initial() then 7 else 0; discrete Real z;
    equation when not initial() then z = pre(y); end when; assert(z < 5, "");)") == AssertionVerdict::violated);
}

TEST_CASE("a level that is only approached makes no event in a witness") {
  CHECK(
      verdict_for_all_time(R"(Real x; Boolean full; equation der(x) = 9*(1 - x); when x > 1 then full = true; end when;
    assert(not full, "");)") != AssertionVerdict::violated);
}

TEST_CASE("decimals are compared as they are written") {
  CHECK(verdict_for_all_time(R"(Real x; equation der(x) = if 0.1 + 0.2 > 0.3 then 0 else 1; assert(x < 1, "");)") !=
        AssertionVerdict::holds);
}

TEST_CASE("a tie that rounding decides is no witness") {
  CHECK(verdict_for_all_time(R"(parameter Real a = 2.1, b = 0.7; Real n = ceil(a/b); equation assert(n < 3.5, "");)") !=
        AssertionVerdict::violated);
}

TEST_CASE("an envelope ends where a condition loses its value") {
  const FlatText text(R"(model M parameter Real k = Settle.between(0.9, 1.1); Real p(start = 1), V;
    equation der(p) = -k; der(V) = if sqrt(p) > 2 then 0 else 1; end M;)");
  const Envelope envelope = envelope_until(text, "V", 6);
  for (const std::vector<Interval>& row : envelope.outer.at_times) CHECK(!row[0].is_empty());
}

TEST_CASE("an envelope says nothing of what terminal() changes") {
  const FlatText text("model M Real x; Integer n; equation der(x) = 1; when terminal() then n = 1; end when; end M;");
  CHECK(envelope_until(text, "n", 1).outer.at_times.back()[0].contains(1.0));
  CHECK(envelope_until(text, "x", 1).outer.at_times.back()[0].is_bounded());
}

TEST_CASE("proofs take states that are tied linearly, and no others") {
  const FlatText tied(
      "model M Real a(start = 1, fixed = true), b, i; equation b = 2*a; der(a) = i; der(b) = -3*a - i; end M;");
  const Interval b = envelope_until(tied, "b", 1).outer.at_times.back()[0];
  CHECK(b.contains(2 * std::exp(-1)));
  CHECK(b.width() < 1e-3);
  const FlatText stepped(
      "model M Real a, b, i; equation a + b = if time < 1 then 0 else 1; der(a) = i; der(b) = i; end M;");
  CHECK_THROWS_WITH(envelope_until(stepped, "a", 2), Catch::Contains("not supported"));
}

TEST_CASE("an input that is held is named") {
  const FlatText text("model M input Real u, v(min = 0, max = 1); Real x = u + v; end M;");
  const std::vector<Diagnostic> warnings = warnings_about_held_inputs(text.model(), {});
  REQUIRE(warnings.size() == 1);
  CHECK_THAT(warnings[0].message, Catch::Contains("'u'"));
}

TEST_CASE("the guard catches a false range and a false verdict") {
  const FlatText text(R"(model M Real x; equation der(x) = 1; assert(x < 20, ""); end M;)");
  Envelope envelope = envelope_until(text, "x", 2);
  const std::array times{0.0, 1.0, 2.0};
  CHECK_NOTHROW(guard_envelope(text.model(), envelope, times, {true}));
  envelope.outer.at_times[1][0] = Interval::enclosing(0.9, 0.95);
  CHECK_THROWS_AS(guard_envelope(text.model(), envelope, times, {true}), OwnFault);
  CHECK_THROWS_WITH(guard_verdicts(text.model(), envelope.model, 0, {true}, [] { return false; }),
                    Catch::Contains("Settle's own fault"));
}

}  // namespace

}  // namespace settle
