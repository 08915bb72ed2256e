#include "compiler/codegen/product_writer.h"

#include <map>
#include <set>

#include "runtime/envelope/flowpipe.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

using flowpipe::TaylorShape;

/// Finding the uncertain numbers of a larger model would delay everyone who compiles it.
constexpr std::size_t most_equations_for_products = 300;
/// Beyond this many pairs of monomials the code takes seconds to compile, and gains little.
constexpr int most_pairs = 130;

bool has_between(FlatModel model) {
  std::vector<Expr> formulas;
  rewrite_all(model, [&](Expr formula) { return formula.exists() ? formulas.emplace_back(formula) : formula; });
  return !find_all(formulas, Op::between).empty();
}

std::string monomial_text(const TaylorShape& shape, int monomial, const UncertainModel& model) {
  std::vector<std::string> factors;
  for (int variable = 0; variable < shape.variable_count(); ++variable) {
    const int exponent = shape.exponent(monomial, variable);
    const std::string& name = model.numbers[variable].name;
    if (exponent > 0) factors.push_back(exponent == 1 ? name : concat(name, "^", exponent));
  }
  return factors.empty() ? "1" : comment_text(join(factors, "*"));
}

std::string product_text(const TaylorShape& shape, int degree, const UncertainModel& model, const std::string& name) {
  const int size = shape.count_to(degree);
  std::vector<std::string> terms(size);
  for (int monomial = 0; monomial < size; ++monomial)
    terms[monomial] = concat("[", monomial, "] ", monomial_text(shape, monomial, model));
  std::string text = concat(
      "/// The terms: ", join(terms, ", "), "\nstruct ", name,
      " {\nstatic constexpr int variable_count = ", shape.variable_count(), ";\nstatic constexpr int degree = ", degree,
      ";\n\n", "template <int count>\nSETTLE_INLINE static void multiply(const Factors* factors, double* result) {\n",
      "begin_product<count>(factors, ", size, ", result);\n");
  for (int low_degree = 1; 2 * low_degree <= degree; ++low_degree) {
    const int end = shape.count_to(degree - low_degree);
    for (int low = shape.count_to(low_degree - 1); low < shape.count_to(low_degree); ++low) {
      text += concat("// ", monomial_text(shape, low, model), " times ", monomial_text(shape, low, model),
                     end - 1 > low ? concat(" to ", monomial_text(shape, end - 1, model)) : "",
                     "\nadd_products<count, ", low);
      for (int other = low; other < end; ++other) text += concat(", ", shape.products_of(low)[other]);
      text += ">(factors, result);\n";
    }
  }
  return text + "}\n};\n\n";
}

/// Gives the reason if there are none.
std::string add_products_for(const UncertainModel& model, Identifiers& identifiers, ProofText& text) {
  if (model.numbers.empty()) return "the model has no uncertain number";
  const TaylorShape shape = Flowpipe(model, Flowpipe::Effort::quick).shape();
  // A slice sums a product for each power of time up to its own. Recurrences leave one out, and a parameter has but
  // one.
  std::map<int, std::set<int>> counts_by_degree;
  for (int slice = 0; slice <= TaylorShape::last_slice; ++slice) {
    const int degree = shape.degree_in(slice);
    if (shape.pairs_to(degree) <= most_pairs) counts_by_degree[degree].insert({1, std::max(slice, 1), slice + 1});
  }
  if (counts_by_degree.empty()) return "they have too many terms to gain from code of their own";
  text.definitions +=
      "// Products of polynomials in the uncertain numbers, each scaled to -1..1. A power of time in a product of "
      "Taylor "
      "models is a sum of `count` of them. `add_products` names a term, and then where its products with itself and "
      "the later terms go.\n"
      "using ::settle::Factors;\nusing ::settle::flowpipe::add_products;\nusing ::settle::flowpipe::begin_product;\n\n";
  for (const auto& [degree, counts] : counts_by_degree) {
    const std::string name = identifiers.add(concat("ProductOfDegree", degree));
    text.definitions += product_text(shape, degree, model, name);
    for (const int count : counts) text.products.push_back(concat(name, ", ", count));
  }
  return "";
}

}  // namespace

void add_taylor_products(const FlatModel& model, Identifiers& identifiers, ProofText& text) {
  std::string reason = "the model is too large to work out their sizes beforehand";
  if (model.c_entry_count > 0) {
    reason = "the model calls C code";
  } else if (model.equations.size() <= most_equations_for_products) {
    try {
      const double start = model.experiment.start_time.value_or(0);
      const bool may_be_uncertain = has_between(model);
      reason = may_be_uncertain ? add_products_for(make_uncertain_model(with_calls_expanded(model), {}, {}, start),
                                                   identifiers, text)
                                : "the model has no uncertain number";
    } catch (const InputError&) {
      reason = "with the model's own values there is no envelope";
    }
  }
  if (!reason.empty())
    text.definitions += concat("// Taylor models use the runtime's products of any size, as ", reason, ".\n");
}

}  // namespace settle
