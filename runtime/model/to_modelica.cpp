// Part of runtime/model/flat_model.h
#include "runtime/expression/foreign.h"
#include "runtime/expression/function.h"
#include "runtime/expression/notation.h"
#include "runtime/model/flat_model.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

class ModelicaPrinter {
 public:
  explicit ModelicaPrinter(const FlatModel& model) : model_(model) {}

  std::string text_of(Expr expr) && {
    print(expr, Precedence::conditional);
    if (cut_short_) text_.replace(cut_at_, std::string::npos, "...");
    return std::move(text_);
  }

 private:
  // A shared graph can be exponentially long as text, and very deep.
  static constexpr int most_nodes = 2000;

  static Precedence precedence_of(Expr expr) {
    switch (expr.op()) {
      case Op::constant: return expr.value() < 0 ? Precedence::sum : Precedence::primary;
      case Op::negate:
      case Op::sum: return Precedence::sum;
      case Op::square:
      case Op::power: return Precedence::power;
      case Op::equal:
      case Op::logical_not: return Precedence::relation;
      case Op::select: return Precedence::conditional;
      default: return notation_of(expr.op()).precedence;
    }
  }

  void print(Expr expr, Precedence least) {
    if (++nodes_ > most_nodes) {
      if (!cut_short_) cut_at_ = text_.size();
      cut_short_ = true;
      return;
    }
    if (expr.op() == Op::event || expr.op() == Op::enclosed) return print(expr[0], least);
    const bool needs_parentheses = precedence_of(expr) < least;
    if (needs_parentheses) text_ += '(';
    print_bare(expr);
    if (needs_parentheses) text_ += ')';
  }

  void print_list(std::span<const Expr> items, std::string_view separator, Precedence least) {
    for (std::size_t k = 0; k < items.size(); ++k) {
      if (k > 0) text_ += separator;
      print(items[k], least);
    }
  }

  void print_call(std::string_view name, std::span<const Expr> arguments) {
    text_ += concat(name, "(");
    print_list(arguments, ", ", Precedence::conditional);
    text_ += ')';
  }

  /// `f(x)`, or `f(x).y` if there are several results.
  void print_result_of_call(Expr result) {
    print(result[0], Precedence::primary);
    const std::vector<std::string>& names = definition_of(result[0]).result_names;
    if (names.size() > 1) text_ += concat('.', names[static_cast<std::size_t>(result[1].value())]);
  }

  void print_infix(Expr expr) {
    const Precedence own = precedence_of(expr);
    const auto tighter = static_cast<Precedence>(static_cast<int>(own) + 1);
    const bool reversed = reads_better_reversed(expr);
    std::string spelling(notation_of(expr.op()).modelica);
    if (reversed) spelling[0] = '>';
    print(expr[reversed ? 1 : 0], own == Precedence::relation || own == Precedence::power ? tighter : own);
    text_ += own >= Precedence::product ? spelling : concat(" ", spelling, " ");
    print(expr[reversed ? 0 : 1], tighter);
  }

  void print_bare(Expr expr) {
    const std::string_view name = notation_of(expr.op()).modelica;
    switch (expr.op()) {
      case Op::constant: text_ += shortest_digits(expr.value()); return;
      case Op::symbol: text_ += model_.variable_of(expr).name; return;
      case Op::time: text_ += name; return;
      case Op::sum: return print_list(expr.arguments(), " + ", Precedence::product);
      case Op::foreign: return print_call(function_of(expr).name, expr.arguments().subspan(1));
      case Op::call: return print_call(definition_of(expr).name, arguments_of_call(expr));
      case Op::loop_result:
        if (expr[0].op() == Op::call) return print_result_of_call(expr);
        if (expr[0].op() == Op::foreign && function_of(expr[0]).result_count == 1)
          return print(expr[0], Precedence::primary);
        break;
      case Op::between: return print_call(name, expr.arguments().subspan(1, 2));
      case Op::increasing:
      case Op::decreasing: return print_call(name, std::vector{expr[3], expr[1], expr[2]});
      case Op::negate: text_ += name; return print(expr[0], Precedence::product);
      case Op::logical_not: text_ += "not "; return print(expr[0], Precedence::primary);
      case Op::square:
        print(expr[0], Precedence::primary);
        text_ += "^2";
        return;
      case Op::select:
        text_ += "if ";
        print(expr[0], Precedence::disjunction);
        text_ += " then ";
        print(expr[1], Precedence::disjunction);
        text_ += " else ";
        return print(expr[2], Precedence::conditional);
      default: break;
    }
    if (precedence_of(expr) == Precedence::primary) return print_call(name, expr.arguments());
    print_infix(expr);
  }

  const FlatModel& model_;
  std::string text_;
  int nodes_ = 0;
  bool cut_short_ = false;
  std::size_t cut_at_ = 0;
};

}  // namespace

std::string to_modelica(const FlatModel& model, Expr expr) { return ModelicaPrinter(model).text_of(expr); }

}  // namespace settle
