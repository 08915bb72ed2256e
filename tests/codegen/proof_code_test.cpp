// The engines run the generated examples' code, whatever the settings, and get the same bits as without it.
#include <catch2/catch.hpp>

#include "compiler/codegen/proof_writer.h"
#include "generated-examples/connected_tanks/ConnectedTanks_envelope.h"
#include "generated-examples/pipe_bridge/PipeBridge_bounds.h"
#include "runtime/bounds/formulation.h"
#include "runtime/bounds/propagation.h"
#include "runtime/dynamics/steady_system.h"
#include "runtime/envelope/flowpipe.h"
#include "runtime/support/files.h"
#include "runtime/support/text.h"
#include "tests/common/flat_text.h"

namespace settle {
namespace {

struct CodeInUse {
  CodeInUse(std::span<const FormulaCode> formulas, std::span<const ProductCode> products) {
    use_proof_code(formulas, products);
  }
  ~CodeInUse() { use_proof_code({}, {}); }
};

std::string example(const std::string& path) {
  return read_file(concat(SETTLE_SOURCE_DIR, "/generated-examples/", path));
}

TEST_CASE("generated formulas run the steps of bounds for any value or range of a parameter") {
  namespace code = models::PipeBridge::bounds;
  static constexpr std::array formulas{code_of_formula<code::EquationAt23>, code_of_formula<code::EquationAt29>,
                                       code_of_formula<code::EquationAt30>, code_of_formula<code::EquationAt31>,
                                       code_of_formula<code::EquationAt32>};
  const Texts assignments = GENERATE(Texts{}, Texts{"r1=2.5"}, Texts{"r1=1", "demand=0"}, Texts{"r2=3:5", "H=29:31"});
  const FlatText text(example("pipe_bridge/PipeBridge.mo"));
  const BoundsProblem problem =
      formulate(text.model(), at_rest(text.model()).system, parse_settings(text.model(), assignments)).problem;
  const Circuit interpreted(problem);
  const CodeInUse in_use(formulas, {});
  const Circuit generated(problem);
  CHECK(interpreted.schedule().generated_count() == 0);
  CHECK(generated.schedule().generated_count() == std::ssize(generated.steps()));

  Box domain;
  for (const Column& column : problem.columns) domain.push_back(column.domain);
  std::array boxes{domain, domain};
  CHECK(Propagator(interpreted).contract(boxes[0]));
  CHECK(Propagator(generated).contract(boxes[1]));
  CHECK(boxes[0] != domain);
  CHECK(boxes[0] == boxes[1]);
}

TEST_CASE("generated formulas and products give the same flowpipe as the interpreter") {
  namespace code = models::ConnectedTanks::envelope;
  using flowpipe::code_of_product;
  static constexpr std::array formulas{code_of_formula<code::FFormula>, code_of_formula<code::H1Rate>,
                                       code_of_formula<code::H2Rate>};
  static constexpr std::array products{code_of_product<code::ProductOfDegree4, 1>,
                                       code_of_product<code::ProductOfDegree2, 1>};
  const FlatText text(example("connected_tanks/ConnectedTanks.mo"));
  const std::array variables{text.symbol_of("h1"), text.symbol_of("h2")};
  const UncertainModel model = make_uncertain_model(text.model(), {}, variables, 0);
  const std::array times{0.0, 2.0, 5.0};
  const std::array numbers{model.numbers[0].range, model.numbers[1].range};
  const EnclosureTask task{numbers, times, [] { return false; }};
  const Enclosure interpreted = Flowpipe(model, Flowpipe::Effort::quick).enclose(task).enclosure;

  const CodeInUse in_use(formulas, products);
  const Flowpipe pipe(model, Flowpipe::Effort::quick);
  CHECK((pipe.shape().generated_sum(4, 1) != nullptr || !quads_use_avx2));
  CHECK(interpreted.at_times.size() == times.size());
  CHECK(pipe.enclose(task).enclosure.at_times == interpreted.at_times);
}

TEST_CASE("the code of the proofs grows with a model's text, and says where it ends") {
  const auto chain = [](int count) {
    const FlatText text(concat("model M Real x[", count, "]; equation x[1] = 1; for i in 2:", count,
                               " loop x[i]^3 = i*x[i - 1]; end for; end M;"));
    return write_bounds_code(text.model());
  };
  CHECK(chain(1000).definitions == chain(3).definitions);
  CHECK_FALSE(chain(1000).left_out);

  std::string equations;
  std::string formula = "x";
  for (int k = 0; k < 40; ++k) {
    formula = concat(k % 2 == 0 ? "sin(" : "exp(", formula, ")");
    equations += concat("Real y", k, " = ", formula, ";\n");
  }
  const FlatText text(concat("model M parameter Real x = 1;\n", equations, "end M;"));
  const ProofText code = write_bounds_code(text.model());
  CHECK(code.left_out);
  CHECK_THAT(code.definitions, Catch::Contains("More code would be slow to compile"));
}

}  // namespace
}  // namespace settle
