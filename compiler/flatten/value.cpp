#include "compiler/flatten/value.h"

#include <algorithm>

#include "compiler/flatten/fault.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

std::string name_of_type(ElementType type) {
  switch (type.kind) {
    case Kind::real: return "Real";
    case Kind::integer: return "Integer";
    case Kind::boolean: return "Boolean";
    case Kind::string: return "String";
    default: return type.definition->name;
  }
}

/// An empty array of components does not know the sizes of their members, so all empty arrays agree.
bool sizes_agree(const Sizes& a, const Sizes& b) {
  return a == b || (std::ranges::count(a, 0) > 0 && std::ranges::count(b, 0) > 0);
}

void require_same_fields(const Record& a, const Record& b, ast::Span span) {
  if (a.fields.size() != b.fields.size()) {
    fail(span, concat("one side has ", counted(a.fields.size(), "member"), " and the other has ", b.fields.size()));
  }
}

const Value& counterpart(const Field& field, const Record& other, ast::Span span) {
  const auto found = std::ranges::find(other.fields, field.name, &Field::name);
  if (found == other.fields.end()) fail(span, concat("only one side has a member ", in_quotes(field.name)));
  return found->value;
}

}  // namespace

Value scalar_value(ElementType type, Expr scalar, Variability variability) {
  Value value{type, variability, {}, std::vector<Element>(1)};
  value.elements[0].scalar = scalar;
  return value;
}

Value integer_value(double number) { return scalar_value({Kind::integer}, number); }

Value function_value(const ast::Class& definition, Record function) {
  Value value{{Kind::record, &definition}};
  for (const Field& bound : function.fields) value.variability = std::max(value.variability, bound.value.variability);
  value.elements.push_back({{}, std::make_shared<const Record>(std::move(function))});
  return value;
}

const Record* function_in(const Value& value) {
  const Record* record = value.rank() == 0 ? value.elements[0].record.get() : nullptr;
  return record != nullptr && record->function != nullptr ? record : nullptr;
}

bool is_complete(const Value& value) {
  return std::ranges::all_of(value.elements,
                             [](const Element& element) { return element.scalar.exists() || element.record; });
}

std::size_t count_of(const Sizes& sizes, ast::Span span, std::string_view what) {
  double count = 1;
  for (const int size : sizes) count *= size;
  if (!(count <= most_scalars)) exceed(span, what, most_scalars, "elements");
  return static_cast<std::size_t>(count);
}

std::vector<int> subscripts_at(const Sizes& sizes, std::size_t offset) {
  std::vector<int> subscripts(sizes.size());
  for (std::size_t k = sizes.size(); k-- > 0; offset /= sizes[k]) subscripts[k] = static_cast<int>(offset % sizes[k]);
  return subscripts;
}

std::string describe(ElementType type, const Sizes& sizes) {
  std::string text = name_of_type(type);
  for (std::size_t k = 0; k < sizes.size(); ++k) text += concat(k == 0 ? "[" : ", ", sizes[k]);
  return sizes.empty() ? text : text + ']';
}

std::string describe(const Value& value) { return describe(value.type, value.sizes); }

bool converts(ElementType from, ElementType to) {
  if (from.kind != to.kind) return from.kind == Kind::integer && to.kind == Kind::real;
  if (from.kind != Kind::enumeration || from.definition == to.definition) return true;
  return std::ranges::equal(from.definition->literals, to.definition->literals, {}, &ast::EnumerationLiteral::name,
                            &ast::EnumerationLiteral::name);
}

ElementType common_type(const Value& a, const Value& b, ast::Span span) {
  if (converts(b.type, a.type)) return a.type;
  if (converts(a.type, b.type) || a.elements.empty()) return b.type;
  if (b.elements.empty()) return a.type;
  fail(span, concat("the types ", describe(a), " and ", describe(b), " do not go together"));
}

void require_fit(const Value& value, ElementType type, const Sizes& sizes, ast::Span span, std::string_view what) {
  const bool type_fits = converts(value.type, type) || value.elements.empty();
  if (type_fits && sizes_agree(value.sizes, sizes)) return;
  std::string message = concat(what, " must be ", describe(type, sizes), ", but this is ", describe(value));
  if (type_fits) fail_for_these_values(span, std::move(message));
  const bool needs_rounding = type.kind == Kind::integer && value.type.kind == Kind::real;
  fail(span, std::move(message), needs_rounding ? "'/' and '^' give a Real; div() and integer() give an Integer" : "");
}

void require_same_sizes(const Value& a, const Value& b, ast::Span span) {
  if (!sizes_agree(a.sizes, b.sizes)) {
    fail_for_these_values(span, concat("the sizes of ", describe(a), " and ", describe(b), " differ"));
  }
}

void require_numeric(const Value& value, ast::Span span) {
  if (value.type.is_numeric()) return;
  fail(span, concat("a Real or an Integer is needed here, but this is ", describe(value)));
}

Value piece_of(const Value& value, std::size_t rank, std::size_t index) {
  Value piece{value.type, value.variability, Sizes(value.sizes.begin() + static_cast<long>(rank), value.sizes.end())};
  const std::size_t count = count_of(piece.sizes, {});
  const auto elements = std::span(value.elements).subspan(index * count, count);
  piece.elements.assign(elements.begin(), elements.end());
  return piece;
}

Value stack(Sizes sizes, std::span<const Value> pieces, ast::Span span) {
  Value result{.sizes = std::move(sizes)};
  if (pieces.empty()) return result;
  result.type = pieces[0].type;
  result.sizes.insert(result.sizes.end(), pieces[0].sizes.begin(), pieces[0].sizes.end());
  result.elements.reserve(count_of(result.sizes, span));
  for (const Value& piece : pieces) {
    require_same_sizes(pieces[0], piece, span);
    result.type = common_type(result, piece, span);
    result.variability = std::max(result.variability, piece.variability);
    result.elements.insert(result.elements.end(), piece.elements.begin(), piece.elements.end());
  }
  return result;
}

std::size_t field_position(const Value& value, const Element& element, std::string_view name, ast::Span span) {
  std::vector<std::string> names;
  if (element.record) {
    const std::vector<Field>& fields = element.record->fields;
    const auto found = std::ranges::find(fields, name, &Field::name);
    if (found != fields.end()) return found - fields.begin();
    for (const Field& field : fields) names.emplace_back(field.name);
  }
  fail_unknown(span, concat(describe(value.type), " has no member ", in_quotes(name)), name, names);
}

Element choose(Expr condition, const Element& a, const Element& b, ast::Span span) {
  if (condition.is_constant()) return condition.value() != 0 ? a : b;
  if (a.scalar == b.scalar && a.record == b.record) return a;
  if (!a.record) {
    const auto or_zero = [](Expr scalar) { return scalar.exists() ? scalar : Expr(0); };
    return {select(condition, or_zero(a.scalar), or_zero(b.scalar))};
  }
  if (a.record->function != nullptr) unsupported(span, "a choice between functions");
  require_same_fields(*a.record, *b.record, span);
  Record record;
  for (const Field& field : a.record->fields) {
    record.fields.push_back({field.name, choose(condition, field.value, counterpart(field, *b.record, span), span)});
  }
  return {{}, std::make_shared<const Record>(std::move(record))};
}

Value choose(Expr condition, const Value& a, const Value& b, ast::Span span) {
  require_same_sizes(a, b, span);
  Value result{common_type(a, b, span), std::max(a.variability, b.variability), a.sizes};
  result.elements.reserve(a.elements.size());
  for (std::size_t k = 0; k < a.elements.size(); ++k) {
    result.elements.push_back(choose(condition, a.elements[k], b.elements[k], span));
  }
  return result;
}

Value map_scalars(Value value, const std::function<Expr(Expr)>& change) {
  for (Element& element : value.elements) {
    if (!element.record) {
      element.scalar = change(element.scalar);
      continue;
    }
    Record record = *element.record;
    for (Field& field : record.fields) field.value = map_scalars(std::move(field.value), change);
    element.record = std::make_shared<const Record>(std::move(record));
  }
  return value;
}

void zip_scalars(const Value& a, const Value& b, ast::Span span, const std::function<void(Kind, Expr, Expr)>& visit) {
  const Kind kind = common_type(a, b, span).kind;
  require_same_sizes(a, b, span);
  for (std::size_t k = 0; k < a.elements.size(); ++k) {
    if (kind != Kind::record) {
      visit(kind, a.elements[k].scalar, b.elements[k].scalar);
      continue;
    }
    require_same_fields(*a.elements[k].record, *b.elements[k].record, span);
    for (const Field& field : a.elements[k].record->fields) {
      zip_scalars(field.value, counterpart(field, *b.elements[k].record, span), span, visit);
    }
  }
}

std::vector<Expr> scalars_of(const Value& value) {
  std::vector<Expr> scalars;
  zip_scalars(value, value, {}, [&](Kind, Expr scalar, Expr) { scalars.push_back(scalar); });
  return scalars;
}

}  // namespace settle::flattening
