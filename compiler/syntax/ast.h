#pragma once
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The syntax tree of Modelica 3.6: plain data, never changed after parsing, so later passes point into it.
/// A quoted identifier keeps its quotes and its escapes as written; a string's escapes are decoded.
namespace settle::ast {

/// A stretch of a source that a Library holds. `begin` and `end` mean something to that Library only.
struct Span {
  std::uint32_t source = 0;
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  friend bool operator==(const Span&, const Span&) = default;
};

/// The name of a class, or in an import: `A.B.C`, or `.A.B` when `global`.
struct Name {
  Span span;
  bool global = false;
  std::vector<std::string> parts;
};

struct Expression;

/// `name` or `name[i, j]` in a reference.
struct ReferencePart {
  Span span;  ///< of the name alone
  std::string name;
  std::vector<Expression> subscripts;
};

/// `name in range`, or `name` alone when the range is to be deduced.
struct Iterator {
  Span span;
  std::string name;
  std::unique_ptr<Expression> range;
};

enum class Operator : std::uint8_t {
  add,
  subtract,
  multiply,
  divide,
  power,
  less,
  less_equal,
  greater,
  greater_equal,
  equal,
  not_equal,
  logical_and,
  logical_or,
  logical_not,
};

/// Parentheses around one expression leave no node.
struct Expression {
  enum class Kind : std::uint8_t {
    integer,           ///< `number`; `text` has the digits as written
    real,              ///< `number`; `text` has the digits as written
    boolean,           ///< `number` is 0 or 1
    string,            ///< `text`
    reference,         ///< `path`, `global`
    unary,             ///< `operators[0]` (add, subtract or logical_not) of `operands[0]`
    chain,             ///< `operands[0] operators[0] operands[1] ...` of one precedence, from the left; two or more
    conditional,       ///< `operands`: condition, value, {condition, value}, the value after `else`
    range,             ///< `operands`: first, last, or first, step, last
    call,              ///< `path` (also `der`, `initial`, `pure`) of `operands`; or of one operand for `iterators`
    named_argument,    ///< `text = operands[0]`, among a call's operands, after the positional ones
    partial_function,  ///< `function path(operands)`, as an argument
    array,             ///< `{operands}`, or `{operands[0] for iterators}`
    matrix,            ///< `[a, b; c, d]`: each of `operands` is a matrix_row
    matrix_row,        ///< `operands`
    tuple,             ///< `(a, , b)`: `operands`, with `omitted` for a gap
    omitted,           ///< a gap in a tuple
    subscripted,       ///< `(operands[0])[operands[1], ...]`
    colon,             ///< `:` as a subscript or a size
    end,               ///< `end` in a subscript
  };

  /// An operator, which is `elementwise` when written with a dot, as in `.*`.
  struct Operation {
    Operator op = Operator::add;
    bool elementwise = false;
  };

  Kind kind = Kind::omitted;
  bool global = false;
  Span span;
  double number = 0;
  std::string text;
  std::vector<ReferencePart> path;
  std::vector<Operation> operators;
  std::vector<Expression> operands;
  std::vector<Iterator> iterators;
};

struct Argument;

/// `(arguments) = value`; either part may be absent.
struct Modification {
  std::vector<Argument> arguments;
  std::unique_ptr<Expression> value;  ///< after `=` or `:=`
  bool breaks_value = false;          ///< `= break`
};

/// The description string (its pieces joined) and the arguments of `annotation(...)`.
struct Description {
  std::string text;
  Modification annotation;
};

struct Component;
struct Class;

/// One entry in the parentheses of a modification.
struct Argument {
  enum class Kind : std::uint8_t {
    modification,      ///< `name modification`; a dotted name stays dotted
    component,         ///< a redeclared or replaceable `component`
    class_definition,  ///< a redeclared or replaceable `definition`
    break_element,     ///< `break name`, after `extends`
    break_connection,  ///< `break connect(ends[0], ends[1])`, after `extends`
  };

  Kind kind = Kind::modification;
  bool each = false;
  bool is_final = false;
  Span span;
  Name name;  ///< for a component or a class, its one name
  Modification modification;
  std::string description;
  std::unique_ptr<Component> component;
  std::unique_ptr<Class> definition;
  std::vector<Expression> ends;
};

enum class Variability : std::uint8_t { constant, parameter, discrete, continuous };
enum class Causality : std::uint8_t { none, input, output };
enum class Connection : std::uint8_t { potential, flow, stream };

/// `constrainedby type modification description`.
struct Constraint {
  Name type;
  Modification modification;
  Description description;
};

/// What may stand before, and after, a component or a class that is an element of another.
struct Prefixes {
  bool is_protected = false;
  bool redeclare = false;
  bool is_final = false;
  bool inner = false;
  bool outer = false;
  bool replaceable = false;
  std::unique_ptr<Constraint> constraint;
};

/// One declared name. `Real[2] a, b[3];` gives two components, each with its own copy of what they share.
struct Component {
  Span span;       ///< from the name to the end of its description
  Span name_span;  ///< of the name alone
  std::string name;
  Prefixes prefixes;
  Connection connection = Connection::potential;
  Variability variability = Variability::continuous;
  Causality causality = Causality::none;
  Name type;
  std::vector<Expression> sizes;  ///< those after the name, then those after the type
  Modification modification;
  std::unique_ptr<Expression> condition;
  Description description;
};

struct Extends {
  Span span;
  bool is_protected = false;
  Name base;
  Modification modification;
  std::size_t position = 0;  ///< how many of the class's components come before it
};

/// `import A.B.C;` has the alias "C"; `import A.B.{C, D};` gives two imports; `import A.B.*;` has no alias.
struct Import {
  Span span;
  Name name;
  std::string alias;
};

struct Clause;

/// A branch of an `if` or a `when`. That of `else` has no condition.
struct Branch {
  std::unique_ptr<Expression> condition;
  std::vector<Clause> body;
};

/// An equation or a statement.
struct Clause {
  enum class Kind : std::uint8_t {
    equality,      ///< `left = right`
    assignment,    ///< `left := right`; `left` is a reference or a tuple
    connect,       ///< `connect(left, right)`
    call,          ///< `left` is the call
    if_clause,     ///< `branches`
    when_clause,   ///< `branches`
    for_loop,      ///< `iterators`, `body`
    while_loop,    ///< `left` is the condition; `body`
    break_loop,    ///< `break`
    return_early,  ///< `return`
  };

  Kind kind = Kind::equality;
  Span span;  ///< without the description and the semicolon
  Expression left;
  Expression right;
  std::vector<Branch> branches;
  std::vector<Iterator> iterators;
  std::vector<Clause> body;
  Description description;
};

/// `equation`, `algorithm`, or either after `initial`.
struct Section {
  Span span;
  bool is_algorithm = false;
  bool is_initial = false;
  std::vector<Clause> clauses;
};

/// `external "language" result = function(arguments) annotation;`
struct External {
  Span span;
  std::string language;  ///< empty when not written
  std::string function;  ///< empty when the call is not written
  std::unique_ptr<Expression> result;
  std::vector<Expression> arguments;
  Modification annotation;
};

struct EnumerationLiteral {
  Span span;
  std::string name;
  std::string description;
};

enum class Restriction : std::uint8_t {
  general_class,
  model,
  record,
  block,
  connector,
  type,
  package,
  function,
  operator_class,  ///< `operator` alone; `operator record` and `operator function` set Class::is_operator
};

struct Class {
  enum class Form : std::uint8_t {
    composition,       ///< `model A ... end A`
    extension,         ///< `model extends A(modification) ... end A`
    alias,             ///< `model A = causality base[sizes](modification)`
    enumeration,       ///< `type A = enumeration(literals)`
    open_enumeration,  ///< `type A = enumeration(:)`
    derivative,        ///< `function A = der(base, inputs)`
  };

  Span span;
  Span name_span;
  std::string name;
  Form form = Form::composition;
  Restriction restriction = Restriction::general_class;
  Prefixes prefixes;
  bool encapsulated = false;
  bool partial = false;
  bool expandable = false;
  bool is_operator = false;
  bool is_impure = false;
  Description description;  ///< with the arguments of the class's own annotation

  Name base;
  Causality causality = Causality::none;
  std::vector<Expression> sizes;
  Modification modification;
  std::vector<EnumerationLiteral> literals;

  std::vector<Import> imports;
  std::vector<Extends> extends;
  std::vector<Component> components;
  std::vector<Class> classes;  ///< those written inside it; Library::member finds those in files of their own
  std::vector<Section> sections;
  std::unique_ptr<External> external;
};

/// What one file holds.
struct StoredDefinition {
  std::optional<Name> within;  ///< `within;` has no parts
  std::vector<Class> classes;
};

/// The entry `name` of an annotation, or null.
[[nodiscard]] inline const Modification* annotation_entry(const Modification& annotation, std::string_view name) {
  for (const Argument& argument : annotation.arguments) {
    if (argument.name.parts.size() == 1 && argument.name.parts[0] == name) return &argument.modification;
  }
  return nullptr;
}

[[nodiscard]] inline bool is_annotated_true(const Modification& annotation, std::string_view name) {
  const Modification* entry = annotation_entry(annotation, name);
  return entry != nullptr && entry->value && entry->value->kind == Expression::Kind::boolean &&
         entry->value->number != 0;
}

}  // namespace settle::ast
