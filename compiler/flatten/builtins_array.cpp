// Functions that measure, make, reshape and reduce arrays.
#include <algorithm>
#include <limits>
#include <map>

#include "compiler/flatten/arrays.h"
#include "compiler/flatten/builtins.h"
#include "compiler/flatten/component.h"
#include "compiler/flatten/operators.h"
#include "compiler/flatten/overloading.h"
#include "compiler/flatten/reference.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

constexpr std::size_t any_number = std::numeric_limits<std::size_t>::max();

void require(bool holds, const Call& call, std::string_view needs, const Value& given) {
  if (!holds) fail(call.span(), concat(in_quotes(call.name()), " needs ", needs, ", but this is ", describe(given)));
}

int whole_number(const Call& call, std::size_t argument, std::string_view what, int least) {
  if (argument >= call.syntax.operands.size()) fail(call.span(), concat(in_quotes(call.name()), " needs ", what));
  const ast::Expression& operand = call.syntax.operands[argument];
  const int number = evaluate_whole_number(operand, call.context, what);
  if (number < least)
    fail_for_these_values(operand.span, concat(what, " must be at least ", least, ", but this is ", number));
  return number;
}

/// The arguments from `first` on, of which there must be one.
Sizes given_sizes(const Call& call, std::size_t first) {
  Sizes sizes = {whole_number(call, first, "a size", 0)};
  for (std::size_t k = first + 1; k < call.syntax.operands.size(); ++k)
    sizes.push_back(whole_number(call, k, "a size", 0));
  return sizes;
}

/// Does not read a component's value, which may be large, or may itself need the size.
Value size(const Call& call) {
  const auto arguments = call.match({"A", "i"}, 1);
  Component* component = plain_component(*arguments[0], call.context);
  const Sizes sizes = component == nullptr      ? evaluate(*arguments[0], call.context).sizes
                      : arguments[1] == nullptr ? sizes_of(*component)
                                                : Sizes(component->dimensions.size());
  if (arguments[1] == nullptr) {
    Value all{{Kind::integer}, Variability::constant, {static_cast<int>(sizes.size())}};
    for (const int each : sizes) all.elements.push_back({each});
    return all;
  }
  const int dimension = evaluate_whole_number(*arguments[1], call.context, "a dimension");
  if (dimension < 1 || std::cmp_greater(dimension, sizes.size())) {
    fail_for_these_values(call.span(), concat("there is no dimension ", dimension, " in an array of ",
                                              counted(sizes.size(), "dimension")));
  }
  return integer_value(component != nullptr ? size_of(*component, dimension - 1) : sizes[dimension - 1]);
}

Value ndims(const Call& call) { return integer_value(static_cast<double>(call.only_value().rank())); }

Value filled(const Call& call, double number) {
  Value value{{Kind::integer}, Variability::constant, given_sizes(call, 0)};
  value.elements.assign(count_of(value.sizes, call.span()), {number});
  return value;
}

Value fill(const Call& call) {
  const Sizes sizes = given_sizes(call, 1);
  const int serial_number = call.context.world().serial_number;
  const Value first = evaluate(call.syntax.operands[0], call.context);
  const bool is_uncertain = call.context.world().serial_number != serial_number;
  Value value{first.type, first.variability, sizes};
  value.sizes.insert(value.sizes.end(), first.sizes.begin(), first.sizes.end());
  for (const std::size_t count = count_of(value.sizes, call.span()); value.elements.size() < count;) {
    const bool is_fresh = is_uncertain && !value.elements.empty();  // each element is its own unknown
    std::ranges::copy(is_fresh ? evaluate(call.syntax.operands[0], call.context).elements : first.elements,
                      std::back_inserter(value.elements));
  }
  return value;
}

Value identity(const Call& call) {
  static_cast<void>(call.match({"n"}, 1));
  return identity_matrix(whole_number(call, 0, "a size", 0), call.span());
}

Value diagonal(const Call& call) {
  const Value vector = call.only_value();
  require(vector.rank() == 1 && vector.type.is_numeric(), call, "a vector of numbers", vector);
  Value matrix = identity_matrix(vector.sizes[0], call.span());
  matrix.type = vector.type;
  matrix.variability = vector.variability;
  for (std::size_t k = 0; k < vector.elements.size(); ++k)
    matrix.elements[k * (vector.elements.size() + 1)] = vector.elements[k];
  return matrix;
}

Value linspace(const Call& call) {
  const std::vector<Value> values = call.values(3, 3);
  for (std::size_t k = 0; k < 2; ++k) require_fit(values[k], {Kind::real}, {}, call.syntax.operands[k].span, "an end");
  const int count = whole_number(call, 2, "the number of points", 2);
  Value points{{Kind::real}, std::max(values[0].variability, values[1].variability), {count}};
  points.elements.resize(count_of(points.sizes, call.span()), values[1].elements[0]);
  const Expr first = values[0].scalar();
  for (int k = 0; k < count - 1; ++k)
    points.elements[k].scalar = first + (values[1].scalar() - first) * k / (count - 1);
  return points;
}

Value cat(const Call& call) {
  const std::vector<Value> values = call.values(2, any_number);
  return concatenate(whole_number(call, 0, "a dimension", 1) - 1, std::span(values).subspan(1), call.span());
}

Value array(const Call& call) {
  if (!call.syntax.iterators.empty())
    return comprehension(call.syntax.operands[0], call.syntax.iterators, call.context);
  return stack({static_cast<int>(call.syntax.operands.size())}, call.values(1, any_number), call.span());
}

Value scalar(const Call& call) {
  Value value = call.only_value();
  require(value.elements.size() == 1, call, "an array of one element", value);
  value.sizes.clear();
  return value;
}

Value vector(const Call& call) {
  Value value = call.only_value();
  require(std::ranges::count_if(value.sizes, [](int each) { return each > 1; }) <= 1, call, "at most one size above 1",
          value);
  value.sizes = {static_cast<int>(value.elements.size())};
  return value;
}

Value matrix(const Call& call) {
  Value value = call.only_value();
  for (std::size_t k = 2; k < value.rank(); ++k)
    require(value.sizes[k] == 1, call, "sizes of 1 after the second", value);
  value.sizes.resize(2, 1);
  return value;
}

Value transpose(const Call& call) {
  const Value value = call.only_value();
  require(value.rank() >= 2, call, "at least two dimensions", value);
  return transposed(value);
}

Value symmetric(const Call& call) {
  Value value = call.only_value();
  require(value.rank() == 2 && value.sizes[0] == value.sizes[1], call, "a square matrix", value);
  const std::size_t order = value.sizes[0];
  for (std::size_t row = 0; row < order; ++row) {
    for (std::size_t column = 0; column < row; ++column)
      value.elements[row * order + column] = value.elements[column * order + row];
  }
  return value;
}

Value outer_product(const Call& call) {
  std::vector<Value> values = call.values(2, 2);
  for (const Value& value : values)
    require(value.rank() == 1 && value.type.is_numeric(), call, "vectors of numbers", value);
  values[0].sizes.push_back(1);
  values[1].sizes.insert(values[1].sizes.begin(), 1);
  return matrix_product(values[0], values[1], call.context, call.span());
}

Value skew_matrix(Value value, const Call& call) {
  require(value.sizes == Sizes{3} && value.type.is_numeric(), call, "a vector of three numbers", value);
  const std::vector<Expr> x = scalars_of(value);
  value.sizes = {3, 3};
  value.elements = {{0}, {-x[2]}, {x[1]}, {x[2]}, {0}, {-x[0]}, {-x[1]}, {x[0]}, {0}};
  return value;
}

Value cross(const Call& call) {
  const std::vector<Value> values = call.values(2, 2);
  require(values[1].sizes == Sizes{3} && values[1].type.is_numeric(), call, "a vector of three numbers", values[1]);
  return matrix_product(skew_matrix(values[0], call), values[1], call.context, call.span());
}

/// The terms of a reduction, along the first dimension.
Value terms_of(const Call& call) {
  if (call.syntax.iterators.empty()) {
    const bool takes_two = call.name() == "min" || call.name() == "max";
    std::vector<Value> values = call.values(1, takes_two ? 2 : 1);
    for (const Value& value : values) {
      require((value.rank() == 0) == (values.size() == 2), call, takes_two ? "one array or two scalars" : "an array",
              value);
    }
    if (values.size() == 2) return stack({2}, values, call.span());
    values[0].sizes = {static_cast<int>(values[0].elements.size())};
    return values[0];
  }
  std::vector<Value> terms;
  for_each_iteration(call.syntax.iterators, {.expression = call.syntax.operands.data()}, call.context,
                     [&](const Context& inner) {
                       if (terms.size() == most_scalars) exceed(call.span(), "this reduction", most_scalars, "terms");
                       terms.push_back(evaluate(call.syntax.operands[0], inner));
                     });
  if (terms.empty()) return {{Kind::integer}, Variability::constant, {0}};
  return stack({static_cast<int>(terms.size())}, terms, call.span());
}

Value total(const Call& call) {
  const Value terms = terms_of(call);
  if (is_operator_record(terms.type)) return overloaded_sum(terms, call.context, call.span());
  require_numeric(terms, call.span());
  Value result{terms.type, terms.variability, Sizes(terms.sizes.begin() + 1, terms.sizes.end())};
  const std::size_t count = count_of(result.sizes, call.span());
  std::vector<Expr> column(terms.sizes[0]);
  for (std::size_t element = 0; element < count; ++element) {
    for (std::size_t k = 0; k < column.size(); ++k) column[k] = terms.elements[k * count + element].scalar;
    result.elements.push_back({sum(column)});
  }
  return result;
}

Value folded(const Call& call, Op op, double if_empty) {
  const Value terms = terms_of(call);
  require(terms.rank() == 1, call, "scalar terms", terms);
  const bool is_ordered = terms.type.kind == Kind::boolean || terms.type.kind == Kind::enumeration;
  if (op == Op::multiply || !is_ordered) require_numeric(terms, call.span());
  if (terms.type.kind == Kind::boolean) op = op == Op::min ? Op::logical_and : Op::logical_or;
  if (terms.type.kind == Kind::boolean) if_empty = op == Op::logical_and ? 1 : 0;
  if (terms.type.kind == Kind::enumeration)
    if_empty = op == Op::min ? static_cast<double>(terms.type.definition->literals.size()) : 1;
  Expr result = terms.elements.empty() ? if_empty : terms.scalar();
  for (std::size_t k = 1; k < terms.elements.size(); ++k) result = apply(op, {result, terms.elements[k].scalar});
  return scalar_value(terms.type, result, terms.variability);
}

}  // namespace

std::optional<Value> call_array_builtin(const Call& call) {
  constexpr double largest = std::numeric_limits<double>::max();
  static const std::map<std::string_view, Value (*)(const Call&)> table = {
      {"size", size},
      {"ndims", ndims},
      {"zeros", [](const Call& zeros) { return filled(zeros, 0); }},
      {"ones", [](const Call& ones) { return filled(ones, 1); }},
      {"fill", fill},
      {"identity", identity},
      {"diagonal", diagonal},
      {"linspace", linspace},
      {"cat", cat},
      {"array", array},
      {"scalar", scalar},
      {"vector", vector},
      {"matrix", matrix},
      {"transpose", transpose},
      {"symmetric", symmetric},
      {"outerProduct", outer_product},
      {"skew", [](const Call& skew) { return skew_matrix(skew.only_value(), skew); }},
      {"cross", cross},
      {"sum", total},
      {"product", [](const Call& product) { return folded(product, Op::multiply, 1); }},
      {"min", [](const Call& least) { return folded(least, Op::min, largest); }},
      {"max", [](const Call& greatest) { return folded(greatest, Op::max, -largest); }},
  };
  const auto found = table.find(call.name());
  return found == table.end() ? std::nullopt : std::optional(found->second(call));
}

}  // namespace settle::flattening
