#pragma once
// What a Modelica expression stands for: a typed array, perhaps of rank 0, of scalar expressions or of records.
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "compiler/syntax/ast.h"
#include "runtime/expression/expr.h"

namespace settle::flattening {

using ast::Variability;

enum class Kind { real, integer, boolean, string, enumeration, record };

struct ElementType {
  Kind kind = Kind::real;
  const ast::Class* definition = nullptr;  ///< of an enumeration or a record

  [[nodiscard]] bool is_numeric() const { return kind == Kind::real || kind == Kind::integer; }
};

using Sizes = std::vector<int>;
struct ClassEntry;
struct Record;

/// A string is a scalar too: its number in the table of strings. A function's variable starts with neither part.
struct Element {
  Expr scalar = {};
  std::shared_ptr<const Record> record = {};
};

struct Value {
  ElementType type = {};
  Variability variability = Variability::constant;
  Sizes sizes = {};
  std::vector<Element> elements = {};  ///< by rows

  [[nodiscard]] std::size_t rank() const { return sizes.size(); }
  [[nodiscard]] Expr scalar() const { return elements.front().scalar; }
};

struct Field {
  std::string_view name;
  Value value;
};

/// Also holds a connector, or any other component that is named as a whole; or a function that is passed as an
/// argument, with the inputs that are already bound.
struct Record {
  std::vector<Field> fields;
  ClassEntry* function = nullptr;
};

[[nodiscard]] Value scalar_value(ElementType type, Expr scalar, Variability variability = Variability::constant);
[[nodiscard]] Value integer_value(double number);

[[nodiscard]] Value function_value(const ast::Class& definition, Record function);

/// Null unless the value is a function.
[[nodiscard]] const Record* function_in(const Value& value);

/// Has each element been given a value?
[[nodiscard]] bool is_complete(const Value& value);

/// How many elements there are. Fails beyond the limit, calling the array `what`.
[[nodiscard]] std::size_t count_of(const Sizes& sizes, ast::Span span, std::string_view what = "this array");

/// The subscripts, from 0, of the element at `offset`.
[[nodiscard]] std::vector<int> subscripts_at(const Sizes& sizes, std::size_t offset);

/// "Real", "Integer[2, 3]".
[[nodiscard]] std::string describe(ElementType type, const Sizes& sizes = {});
[[nodiscard]] std::string describe(const Value& value);

/// May a value of type `from` stand where `to` is declared?
[[nodiscard]] bool converts(ElementType from, ElementType to);

/// The type that holds both values' elements. Fails if there is none.
[[nodiscard]] ElementType common_type(const Value& a, const Value& b, ast::Span span);

/// Fails unless `value` can be given to something of that type and those sizes, which messages call `what`.
void require_fit(const Value& value, ElementType type, const Sizes& sizes, ast::Span span, std::string_view what);
void require_same_sizes(const Value& a, const Value& b, ast::Span span);
void require_numeric(const Value& value, ast::Span span);

/// Number `index` of the pieces that the first `rank` dimensions cut `value` into.
[[nodiscard]] Value piece_of(const Value& value, std::size_t rank, std::size_t index);

/// The array of equally sized `pieces`, with `sizes` as its first dimensions.
[[nodiscard]] Value stack(Sizes sizes, std::span<const Value> pieces, ast::Span span);

/// The position of a field. Fails, with a suggestion, if there is none of that name.
[[nodiscard]] std::size_t field_position(const Value& value, const Element& element, std::string_view name,
                                         ast::Span span);

/// `if condition then a else b`.
[[nodiscard]] Element choose(Expr condition, const Element& a, const Element& b, ast::Span span);
[[nodiscard]] Value choose(Expr condition, const Value& a, const Value& b, ast::Span span);

/// Applies `change` to each scalar, within records too.
[[nodiscard]] Value map_scalars(Value value, const std::function<Expr(Expr)>& change);

/// Visits the scalars that correspond in two values, within records too. Fails if their types or sizes differ.
void zip_scalars(const Value& a, const Value& b, ast::Span span, const std::function<void(Kind, Expr, Expr)>& visit);

[[nodiscard]] std::vector<Expr> scalars_of(const Value& value);

}  // namespace settle::flattening
