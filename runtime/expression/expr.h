#pragma once
// The one expression type, for the compiler and for the engines. A model's generated file includes this header, so
// it includes almost nothing; what needs containers is in the headers beside it.
#include <cstdint>
#include <initializer_list>
#include <span>

namespace settle {

/// Truth is the number 1 and falsehood 0. Integers and enumerations (from 1) are numbers too.
enum class Op : std::uint8_t {
  constant,  ///< a decimal literal: see `enclose_decimal`
  symbol,    ///< the model's variable or parameter number `index()`
  local,     ///< what a `loop` carries from one pass to the next, or an input of a function
  // What only a simulation in time gives a value to.
  time,
  initial,
  terminal,
  der,     ///< (symbol or der)
  pre,     ///< (symbol)
  edge,    ///< (condition): it has just become true
  sample,  ///< (start, interval)
  delay,   ///< (value, delay time, longest delay time)
  // Marks around an ordinary value, which is the first argument. An engine that ignores them gets that value.
  event,       ///< (relation, floor or ceil): held between events
  homotopy,    ///< (actual, simplified)
  enclosed,    ///< (value, low, high): a long calculation on literals, folded; its exact result is in low..high
  between,     ///< (nominal, low, high, serial number): `Settle.between`
  increasing,  ///< (nominal, low, high, x, serial number): `Settle.increasing`
  decreasing,
  // Loops that are not unrolled (see loop.h), and calls.
  loop,         ///< (condition, n locals, n first values, n next values)
  loop_result,  ///< (loop, foreign or call, k): the last value of local k, or result k
  foreign,      ///< (number, arguments): a call of C code that could not be lifted: see foreign.h
  call,         ///< (number, arguments): a call of a function that is not inlined: see function.h
  // Arithmetic.
  add,
  subtract,
  multiply,
  divide,
  negate,
  sum,  ///< of many terms: see `sum()`
  square,
  power,
  sqrt,
  exp,
  log,
  log10,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  atan2,
  sinh,
  cosh,
  tanh,
  abs,
  sign,
  floor,
  ceil,
  min,
  max,
  // Conditions.
  less,
  less_equal,
  equal,
  logical_and,
  logical_or,
  logical_not,
  select,  ///< (condition, then, else). The branch not taken may have no value, and spoils nothing
};

struct Node;

/// A handle to an immutable node of the thread's current `Graph`. Equal expressions are the same node.
/// Building simplifies only what is exact in real arithmetic, and never rounds: 1/3 stays a division.
class Expr {
 public:
  Expr() = default;    ///< no expression: an attribute that was not given
  Expr(double value);  // NOLINT(google-explicit-constructor): literals mix into formulas
  static Expr of(const Node& node) {
    Expr expr;
    expr.node_ = &node;
    return expr;
  }

  [[nodiscard]] bool exists() const { return node_ != nullptr; }
  [[nodiscard]] Op op() const;
  [[nodiscard]] std::span<const Expr> arguments() const;
  [[nodiscard]] Expr operator[](std::size_t argument) const { return arguments()[argument]; }
  /// Dense within a graph, and above its arguments'. Good as a key; nothing that users see may depend on it.
  [[nodiscard]] std::uint32_t id() const;
  /// The number of a symbol or a local.
  [[nodiscard]] int index() const;
  /// Made of literals alone, such as 2 or sqrt(1/3).
  [[nodiscard]] bool is_constant() const;
  /// Its nodes, counted as a tree, if it is constant; else 0.
  [[nodiscard]] int constant_size() const;
  /// Of a constant expression, in double arithmetic.
  [[nodiscard]] double value() const;
  /// Is it this very literal?
  [[nodiscard]] bool is(double literal) const { return op() == Op::constant && value() == literal; }

  /// The same node. The model's own `==` is `equal`.
  friend bool operator==(const Expr&, const Expr&) = default;

 private:
  const Node* node_ = nullptr;
};

struct Node {
  Op op;
  std::uint8_t constant_size;
  std::uint32_t id;
  std::uint32_t arity;
  double value;  ///< or the index
  const Expr* arguments;
};

inline Op Expr::op() const { return node_->op; }
inline std::span<const Expr> Expr::arguments() const { return {node_->arguments, node_->arity}; }
inline std::uint32_t Expr::id() const { return node_->id; }
inline int Expr::index() const { return static_cast<int>(node_->value); }
inline bool Expr::is_constant() const { return node_->constant_size != 0; }
inline int Expr::constant_size() const { return node_->constant_size; }
inline double Expr::value() const { return node_->value; }

/// Any operation that has arguments, simplified. The functions below are its short forms.
/// It is an object, so that argument-dependent lookup does not find std::apply instead.
inline constexpr struct Apply {
  Expr operator()(Op op, std::span<const Expr> arguments) const;
  Expr operator()(Op op, std::initializer_list<Expr> arguments) const;
} apply;

Expr symbol(int index);
Expr local(int index);
Expr model_time();
Expr initial();
Expr terminal();
/// Of a symbol or of its derivative. For a formula, see `time_derivative`.
Expr der(Expr x);
Expr pre(Expr x);
Expr edge(Expr condition);
Expr sample(Expr start, Expr interval);
Expr delay(Expr value, Expr delay_time, Expr longest);
/// Marks a `less`, `less_equal`, `floor` or `ceil`; anything else comes back as it is.
Expr event(Expr relation);
Expr homotopy(Expr actual, Expr simplified);
Expr enclosed(Expr value, Expr low, Expr high);
/// The serial number tells apart unknowns that have the same range.
Expr between(Expr nominal, Expr low, Expr high, Expr serial);
Expr increasing(Expr nominal, Expr low, Expr high, Expr x, Expr serial);
Expr decreasing(Expr nominal, Expr low, Expr high, Expr x, Expr serial);

Expr operator+(Expr a, Expr b);
Expr operator-(Expr a, Expr b);
Expr operator*(Expr a, Expr b);
Expr operator/(Expr a, Expr b);
Expr operator-(Expr a);
/// A few terms become additions. Many become one node, which stays a loop in generated code.
Expr sum(std::span<const Expr> terms);
Expr square(Expr x);
/// A negative base has a value only under a whole exponent.
Expr pow(Expr base, Expr exponent);
Expr sqrt(Expr x);
Expr exp(Expr x);
Expr log(Expr x);
Expr log10(Expr x);
Expr sin(Expr x);
Expr cos(Expr x);
Expr tan(Expr x);
Expr asin(Expr x);
Expr acos(Expr x);
Expr atan(Expr x);
Expr atan2(Expr y, Expr x);
Expr sinh(Expr x);
Expr cosh(Expr x);
Expr tanh(Expr x);
Expr abs(Expr x);
Expr sign(Expr x);
Expr floor(Expr x);
Expr ceil(Expr x);
Expr min(Expr a, Expr b);
Expr max(Expr a, Expr b);

Expr operator<(Expr a, Expr b);
Expr operator<=(Expr a, Expr b);
Expr operator>(Expr a, Expr b);
Expr operator>=(Expr a, Expr b);
Expr equal(Expr a, Expr b);
Expr operator&&(Expr a, Expr b);
Expr operator||(Expr a, Expr b);
Expr operator!(Expr a);
Expr select(Expr condition, Expr then, Expr otherwise);

}  // namespace settle
