#include "compiler/flatten/arrays.h"

#include <algorithm>

#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

Selection whole_dimension(int size) {
  Selection selection{{size}, Variability::constant, 1, {}};
  const Expr always = 1;
  for (int k = 0; k < size; ++k) selection.choices.push_back({always, static_cast<std::size_t>(k)});
  return selection;
}

std::size_t known_offset(Expr position, int size, const Context& context, ast::Span span, Named array) {
  const double number = context.symbols().fix(position, span, "a subscript").value();
  if (number < 1 || number > size) {
    fail_for_these_values(span, concat("the subscript ", number, " is out of range: this dimension of ",
                                       in_quotes(array.name), " has ", counted(size, "element")));
  }
  return static_cast<std::size_t>(number) - 1;
}

void check_subscript(const Value& value, const ast::Expression& subscript, std::size_t dimension, Named array) {
  const Kind kind = value.type.kind;
  const bool is_index = kind == Kind::integer || kind == Kind::boolean || kind == Kind::enumeration;
  if (value.rank() > 1 || (!is_index && !value.elements.empty())) {
    fail(subscript.span, concat("a subscript must be an Integer or a vector of them, but this is ", describe(value)));
  }
  const Kind wanted = dimension < array.subscript_kinds.size() ? array.subscript_kinds[dimension].value_or(kind) : kind;
  if (wanted == kind || value.elements.empty() || subscript.kind == ast::Expression::Kind::end) return;
  fail(subscript.span, concat("this dimension of ", in_quotes(array.name), " is indexed by ",
                              wanted == Kind::enumeration ? "an enumeration" : describe(ElementType{wanted}),
                              ", but this is ", describe(value)));
}

Selection select_in_dimension(int size, std::size_t dimension, const ast::Expression& subscript, const Context& context,
                              Named array) {
  if (subscript.kind == ast::Expression::Kind::colon) return whole_dimension(size);
  Context inner = context;
  inner.end = size;
  const Value value = evaluate(subscript, inner);
  check_subscript(value, subscript, dimension, array);
  const Kind kind = value.type.kind;
  const bool is_known = std::ranges::all_of(
      value.elements, [&](const Element& element) { return context.symbols().can_fix(element.scalar); });
  if (!is_known && size == 0) fail_for_these_values(subscript.span, concat(in_quotes(array.name), " is empty"));
  Selection selection{value.sizes, value.variability, is_known ? 1 : static_cast<std::size_t>(size), {}};
  for (const Element& element : value.elements) {
    const Expr position = kind == Kind::boolean ? element.scalar + 1 : element.scalar;
    if (is_known) {
      selection.choices.push_back({1, known_offset(position, size, context, subscript.span, array)});
      continue;
    }
    context.world().spend(size, subscript.span);
    if (OpenChoices* choices = context.world().open_choices) choices->subscripts.push_back(position);
    for (int k = 0; k < size; ++k) selection.choices.push_back({equal(position, k + 1), static_cast<std::size_t>(k)});
    if (kind == Kind::integer) {
      add_assertion(context, position >= 1 && position <= size,
                    concat("a subscript of ", in_quotes(array.name), " is out of range"), subscript.span);
    }
  }
  return selection;
}

/// Extends a selection from the dimensions so far to the `next`, which has `size` elements.
Selection combine(Selection first, const Selection& next, int size, ast::Span span) {
  if (next.sizes.empty() && next.choices.size() == 1 && next.choices[0].condition.is(1)) {
    for (Selection::Choice& choice : first.choices) choice.offset = choice.offset * size + next.choices[0].offset;
    first.variability = std::max(first.variability, next.variability);
    return first;
  }
  Selection both{
      first.sizes, std::max(first.variability, next.variability), first.choices_each * next.choices_each, {}};
  both.sizes.insert(both.sizes.end(), next.sizes.begin(), next.sizes.end());
  if (first.choices.size() * next.choices.size() > most_scalars) exceed(span, "this array", most_scalars, "elements");
  for (std::size_t i = 0; i < first.count(); ++i) {
    for (std::size_t j = 0; j < next.count(); ++j) {
      for (const Selection::Choice& a : first.choices_for(i)) {
        for (const Selection::Choice& b : next.choices_for(j)) {
          both.choices.push_back({a.condition && b.condition, a.offset * size + b.offset});
        }
      }
    }
  }
  return both;
}

using Choices = std::span<const Selection::Choice>;

/// Many choices that one subscript decides, in its order.
bool is_long_table(Choices choices) {
  constexpr std::size_t longest_chain = 64;
  const auto is_by_same_subscript = [&](const Selection::Choice& choice) {
    const Expr condition = choice.condition;
    return condition.op() == Op::equal && condition[0] == choices[0].condition[0] &&
           condition[1].is(static_cast<double>(&choice - choices.data()) + 1);
  };
  return choices.size() > longest_chain && std::ranges::all_of(choices, is_by_same_subscript);
}

/// A binary search, so that a case works out only the branch that it takes.
Element looked_up(const Value& table, Choices choices, ast::Span span) {
  if (choices.size() == 1) return table.elements[choices[0].offset];
  const std::size_t half = choices.size() / 2;
  const Expr middle = choices[half].condition;
  const Element lower = looked_up(table, choices.first(half), span);
  return choose(middle[0] < middle[1].value() - 0.5, lower, looked_up(table, choices.subspan(half), span), span);
}

}  // namespace

Selection select_elements(const Sizes& sizes, std::span<const ast::Expression> subscripts, const Context& context,
                          Named array) {
  if (subscripts.size() > sizes.size()) {
    fail(array.span, concat(in_quotes(array.name), " has ", counted(sizes.size(), "dimension"), ", but here it has ",
                            counted(subscripts.size(), "subscript")));
  }
  if (sizes.empty()) return {{}, Variability::constant, 1, {{1, 0}}};
  static_cast<void>(count_of(sizes, array.span, array.name));
  Selection selection;
  for (std::size_t k = 0; k < sizes.size(); ++k) {
    Selection next = k < subscripts.size() ? select_in_dimension(sizes[k], k, subscripts[k], context, array)
                                           : whole_dimension(sizes[k]);
    selection = k == 0 ? std::move(next) : combine(std::move(selection), next, sizes[k], array.span);
  }
  return selection;
}

Value subscripted(const Value& value, std::span<const ast::Expression> subscripts, const Context& context,
                  Named array) {
  if (subscripts.empty()) return value;
  const Selection selection = select_elements(value.sizes, subscripts, context, array);
  Value picked{value.type, std::max(value.variability, selection.variability), selection.sizes};
  for (std::size_t k = 0; k < selection.count() && is_long_table(selection.choices_for(k)); ++k)
    picked.elements.push_back(looked_up(value, selection.choices_for(k), array.span));
  if (picked.elements.size() != selection.count())
    picked.elements = selection.gather([&](std::size_t offset) { return value.elements[offset]; }, array.span);
  return picked;
}

Value concatenate(std::size_t dimension, std::span<const Value> pieces, ast::Span span) {
  if (dimension >= pieces[0].rank()) fail(span, concat(describe(pieces[0]), " has no dimension ", dimension + 1));
  Value result = pieces[0];
  for (const Value& piece : pieces.subspan(1)) {
    Sizes expected = result.sizes;
    if (piece.rank() == result.rank()) expected[dimension] = piece.sizes[dimension];
    if (piece.sizes != expected) {
      fail_for_these_values(span, concat(describe(pieces[0]), " and ", describe(piece),
                                         " cannot be joined along dimension ", dimension + 1));
    }
    result.type = common_type(result, piece, span);
    result.variability = std::max(result.variability, piece.variability);
    result.sizes[dimension] += piece.sizes[dimension];
    static_cast<void>(count_of(result.sizes, span));
  }
  result.elements.clear();
  const std::size_t rows =
      count_of(Sizes(result.sizes.begin(), result.sizes.begin() + static_cast<long>(dimension)), span);
  for (std::size_t row = 0; row < rows; ++row) {
    for (const Value& piece : pieces)
      std::ranges::move(piece_of(piece, dimension, row).elements, std::back_inserter(result.elements));
  }
  return result;
}

Value transposed(const Value& value) {
  Value result{value.type, value.variability, value.sizes};
  std::swap(result.sizes[0], result.sizes[1]);
  const std::size_t rows = value.sizes[0];
  const std::size_t columns = value.sizes[1];
  for (std::size_t k = 0; k < rows * columns; ++k) {
    std::ranges::move(piece_of(value, 2, k % rows * columns + k / rows).elements, std::back_inserter(result.elements));
  }
  return result;
}

}  // namespace settle::flattening
