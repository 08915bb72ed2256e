#include <algorithm>
#include <array>
#include <cmath>

#include "compiler/foreign/c_math.h"
#include "compiler/foreign/lifter.h"
#include "runtime/expression/domains.h"
#include "runtime/expression/walk.h"
#include "runtime/support/text.h"

namespace settle::foreign {
namespace {

Cells just(const Scalar& number) { return {{number}}; }

/// With NaN on a side only `!=` holds. That is spelt out, since intervals would pass over such places.
Expr comparison(clang::BinaryOperatorKind kind, Expr a, Expr b) {
  const Expr are_numbers = domain_of(std::array{a, b});
  switch (kind) {
    case clang::BO_LT: return are_numbers && a < b;
    case clang::BO_LE: return are_numbers && a <= b;
    case clang::BO_GT: return are_numbers && a > b;
    case clang::BO_GE: return are_numbers && a >= b;
    case clang::BO_EQ: return are_numbers && equal(a, b);
    default: return !(are_numbers && equal(a, b));
  }
}

/// Expressions round as doubles do.
Scalar rounded_for(clang::QualType type, const Scalar& number) {
  if (!type->isSpecificBuiltinType(clang::BuiltinType::Float)) return number;
  if (!number.is_known()) throw NotLiftable{"this calculates in 'float', and not in 'double'"};
  return {static_cast<double>(static_cast<float>(number.value.value()))};
}

bool is_among(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::ranges::count(names, name) > 0;
}

}  // namespace

WholeType Lifter::whole_type(clang::QualType type) const {
  return {static_cast<int>(context_.getIntWidth(type)), type->isSignedIntegerOrEnumerationType()};
}

Scalar Lifter::converted(const Scalar& number, clang::QualType from, clang::QualType to) {
  std::ignore = cells_in(to);
  if (to->isBooleanType()) return from_truth(truth_of(number.value));
  if (to->isRealFloatingType()) return rounded_for(to, number);
  if (from->isIntegerType()) return wrapped(number, whole_type(to));
  const Scalar whole = truncated_to(number, whole_type(to));
  const bool surely_fits = !number.whole.is_empty() && whole.whole.contains(number.whole);
  if (whole_type(to).bits > 32 && !whole.is_known() && !surely_fits) {
    fail_where(whole.value < whole.whole.low() || whole.value > whole.whole.high(), "a whole number exceeds 48 bits");
  }
  return whole;
}

Cell Lifter::arithmetic(std::string_view sign, const Cell& a, const Cell& b, clang::QualType type) {
  if (type->isPointerType()) {
    const long cells = cells_in(type->getPointeeType());
    if (cells == 0) throw NotLiftable{"this pointer counts bytes"};
    return {.pointer = a.pointer.empty() ? advanced(b.pointer, a.number, cells)
                                         : advanced(a.pointer, b.number, sign == "-" ? -cells : cells)};
  }
  if (type->isIntegerType()) return {whole_arithmetic(sign, a.number, b.number, whole_type(type))};
  const Op op = sign == "+" ? Op::add : sign == "-" ? Op::subtract : sign == "*" ? Op::multiply : Op::divide;
  return {rounded_for(type, {apply(op, {a.number.value, b.number.value})})};
}

Expr Lifter::truth(const clang::Expr* expression) {
  const Cell value = evaluate(expression)[0];
  return value.pointer.empty() ? truth_of(value.number.value) : !is_null(value.pointer);
}

Cells Lifter::evaluate_cast(const clang::CastExpr& cast) {
  const clang::Expr* operand = cast.getSubExpr();
  const clang::QualType from = operand->getType();
  const clang::QualType to = cast.getType();
  switch (cast.getCastKind()) {
    case clang::CK_LValueToRValue: return load(address_of(operand), to);
    case clang::CK_ArrayToPointerDecay: return {{.pointer = address_of(operand)}};
    case clang::CK_NullToPointer: return zeros(to);
    case clang::CK_PointerToBoolean: return just(from_truth(truth(operand)));
    case clang::CK_NoOp: return evaluate(operand);
    case clang::CK_ToVoid:
      if (operand->HasSideEffects(context_)) evaluate(operand);
      return {};
    case clang::CK_BitCast: {
      Cells value = evaluate(operand);
      const auto element = [&](clang::QualType type) { return context_.getBaseElementType(type->getPointeeType()); };
      if (to->isPointerType() &&
          (is_null(value[0].pointer).is(1) || context_.hasSameUnqualifiedType(element(from), element(to))))
        return value;
      break;
    }
    default:
      if (from->isRealType() && to->isRealType()) return just(converted(evaluate(operand)[0].number, from, to));
  }
  throw NotLiftable{concat("this takes '", from.getAsString(), "' for '", to.getAsString(), "'")};
}

Cells Lifter::evaluate_unary(const clang::UnaryOperator& unary) {
  const clang::Expr* operand = unary.getSubExpr();
  const clang::QualType type = unary.getType();
  if (unary.isIncrementDecrementOp()) {
    const Pointer place = address_of(operand);
    Cells before = load(place, type);
    const clang::QualType wide = context_.isPromotableIntegerType(type) ? context_.IntTy : type;
    // `for (size_t k = n; k-- > 0;)` ends by wrapping around, to a value that is never read.
    if (unary.getOpcode() == clang::UO_PostDec && type->isUnsignedIntegerType() && whole_type(type).bits > 32 &&
        before[0].number.value.is(0)) {
      store(place, {Cell()});
      return before;
    }
    Cell after = arithmetic(unary.isIncrementOp() ? "+" : "-", before[0], {whole_number(1)}, wide);
    if (wide != type) after.number = converted(after.number, wide, type);
    const Cells stored = store(place, {after});
    return unary.isPrefix() ? stored : before;
  }
  switch (unary.getOpcode()) {
    case clang::UO_Plus:
    case clang::UO_Extension: return evaluate(operand);
    case clang::UO_Minus: return {arithmetic("-", {whole_number(0)}, evaluate(operand)[0], type)};
    case clang::UO_Not: return {arithmetic("-", {whole_number(-1)}, evaluate(operand)[0], type)};
    case clang::UO_LNot: return just(from_truth(!truth(operand)));
    case clang::UO_AddrOf: return {{.pointer = address_of(operand)}};
    case clang::UO_Deref: return load(address_of(&unary), type);
    default: throw NotLiftable{"this operator has no formula"};
  }
}

Cells Lifter::evaluate_binary(const clang::BinaryOperator& binary) {
  const clang::Expr* left = binary.getLHS();
  const clang::Expr* right = binary.getRHS();
  const clang::QualType type = binary.getType();
  const std::string_view sign = binary.getOpcodeStr();
  if (binary.isCommaOp()) {
    evaluate(left);
    return evaluate(right);
  }
  if (binary.isLogicalOp()) {
    const Expr first = truth(left);
    Expr second = 0.0;
    fork(sign == "&&" ? first : !first, [&] { second = truth(right); }, [] {});
    return just(from_truth(sign == "&&" ? first && second : first || second));
  }
  if (binary.isAssignmentOp()) {
    Cells value = evaluate(right);
    const Pointer place = address_of(left);
    if (const auto* update = llvm::dyn_cast<clang::CompoundAssignOperator>(&binary)) {
      Cell old = load(place, type)[0];
      const clang::QualType wide = update->getComputationResultType();
      if (old.pointer.empty()) old.number = converted(old.number, type, update->getComputationLHSType());
      value[0] = arithmetic(sign.substr(0, sign.size() - 1), old, value[0], wide);
      if (old.pointer.empty()) value[0].number = converted(value[0].number, wide, type);
    }
    return store(place, std::move(value));
  }
  const Cell a = evaluate(left)[0];
  const Cell b = evaluate(right)[0];
  visit(binary.getOperatorLoc());
  if (a.pointer.empty() != b.pointer.empty() && !binary.isAdditiveOp())
    throw NotLiftable{"a pointer is taken for a number"};
  if (!a.pointer.empty() && !b.pointer.empty()) {
    if (binary.isEqualityOp() && (is_null(a.pointer).is(1) || is_null(b.pointer).is(1))) {
      const Expr both = is_null(a.pointer) && is_null(b.pointer);
      return just(from_truth(sign == "==" ? both : !both));
    }
    const Scalar cells = distance_between(b.pointer, a.pointer);
    if (binary.isComparisonOp()) return just(from_truth(comparison(binary.getOpcode(), cells.value, 0.0)));
    const auto size = static_cast<double>(cells_in(left->getType()->getPointeeType()));
    return just(whole_arithmetic("/", cells, whole_number(size), whole_type(type)));
  }
  if (!binary.isComparisonOp()) return {arithmetic(sign, a, b, type)};
  if (left->getType()->isRealFloatingType() && clang::Expr::isSameComparisonOperand(left, right)) {
    throw NotLiftable{"this asks whether a number is NaN"};
  }
  const bool are_whole = !a.number.whole.is_empty() && !b.number.whole.is_empty();
  const Interval gap = are_whole ? a.number.whole - b.number.whole : Interval::whole();
  // Their ranges may decide it, which ends a loop whose count has a limit.
  const bool is_decided =
      are_whole &&
      (!gap.contains(0.0) || (!binary.isEqualityOp() && comparison(binary.getOpcode(), gap.low(), 0.0) ==
                                                            comparison(binary.getOpcode(), gap.high(), 0.0)));
  return just(from_truth(is_decided ? comparison(binary.getOpcode(), gap.low(), 0.0)
                                    : comparison(binary.getOpcode(), a.number.value, b.number.value)));
}

Cells Lifter::evaluate_choice(const clang::ConditionalOperator& choice) {
  const Expr condition = truth(choice.getCond());
  Cells then;
  Cells otherwise;
  fork(condition, [&] { then = evaluate(choice.getTrueExpr()); }, [&] { otherwise = evaluate(choice.getFalseExpr()); });
  if (then.size() != otherwise.size()) return then.empty() ? otherwise : then;
  for (std::size_t k = 0; k < then.size(); ++k) then[k] = chosen(condition, then[k], otherwise[k]);
  return then;
}

Cells Lifter::call_library(const std::string& name, const clang::CallExpr& call) {
  if (name == "__builtin_expect") return evaluate(call.getArg(0));
  if (is_among(name, {"memset", "memcpy", "memmove"})) return copy_bytes(name, call);
  const bool is_unused_printing =
      is_among(name, {"printf", "fprintf", "puts", "fputs", "fflush"}) && &call == statement_;
  if (is_unused_printing ||
      (name.starts_with("Modelica") && (name.ends_with("Message") || name.ends_with("Warning")))) {
    for (const clang::Expr* argument : call.arguments()) {
      if (argument->HasSideEffects(context_)) evaluate(argument);
    }
    return {};
  }
  if ((name.starts_with("Modelica") && name.ends_with("Error")) || is_among(name, {"__assert_fail", "abort", "exit"})) {
    const auto* text =
        call.getNumArgs() == 0 ? nullptr : llvm::dyn_cast<clang::StringLiteral>(call.getArg(0)->IgnoreParenCasts());
    fail_where(1.0,
               text != nullptr && text->isOrdinary() ? text->getString().rtrim().str() : "the C code reports an error");
    path_.reached = 0.0;
    return {};
  }
  if (is_among(name, {"__builtin_nan", "__builtin_nanf", "nan"})) return just({no_value()});
  std::vector<Expr> arguments;
  for (const clang::Expr* argument : call.arguments()) {
    if (argument->getType()->isRealType()) arguments.push_back(evaluate(argument)[0].number.value);
  }
  const Expr value = arguments.size() == call.getNumArgs() ? c_math_function(name, arguments) : Expr();
  visit(call.getBeginLoc());
  if (!value.exists()) throw NotLiftable{concat("there is no formula for '", name, "'")};
  if (!call.getType()->isIntegerType()) return just({value});
  return just(converted({value, Interval::whole()}, context_.DoubleTy, call.getType()));
}

Cells Lifter::evaluate_call(const clang::CallExpr& call) {
  const clang::FunctionDecl* callee = call.getDirectCallee();
  if (callee == nullptr) throw NotLiftable{"a function is called through a pointer"};
  const clang::FunctionDecl* definition = callee->getDefinition();
  if (definition == nullptr || context_.getSourceManager().isInSystemHeader(definition->getLocation())) {
    return call_library(callee->getNameAsString(), call);
  }
  std::vector<Cells> arguments;
  arguments.reserve(call.getNumArgs());
  for (const clang::Expr* argument : call.arguments()) arguments.push_back(evaluate(argument));
  visit(call.getBeginLoc());
  if (call.getNumArgs() > 0 && !callee->hasPrototype()) throw NotLiftable{"the function is called without a prototype"};
  return path_.is_dead() ? zeros(call.getType()) : run_function(*definition, arguments);
}

Cells Lifter::evaluate(const clang::Expr* expression) {
  using clang::Stmt;
  expression = expression->IgnoreParens();
  visit(expression->getExprLoc());
  if (const auto* cast = llvm::dyn_cast<clang::CastExpr>(expression)) return evaluate_cast(*cast);
  if (const auto* binary = llvm::dyn_cast<clang::BinaryOperator>(expression)) return evaluate_binary(*binary);
  switch (expression->getStmtClass()) {
    case Stmt::FloatingLiteralClass: {
      const double value = llvm::cast<clang::FloatingLiteral>(expression)->getValueAsApproximateDouble();
      if (cells_in(expression->getType()) == 1 && std::isfinite(value)) return just({value});
      break;
    }
    case Stmt::StringLiteralClass: return characters_of(*llvm::cast<clang::StringLiteral>(expression));
    case Stmt::InitListExprClass: return list_of(*llvm::cast<clang::InitListExpr>(expression));
    case Stmt::ImplicitValueInitExprClass: return zeros(expression->getType());
    case Stmt::ConstantExprClass: return evaluate(llvm::cast<clang::ConstantExpr>(expression)->getSubExpr());
    case Stmt::UnaryOperatorClass: return evaluate_unary(*llvm::cast<clang::UnaryOperator>(expression));
    case Stmt::ConditionalOperatorClass: return evaluate_choice(*llvm::cast<clang::ConditionalOperator>(expression));
    case Stmt::CallExprClass: return evaluate_call(*llvm::cast<clang::CallExpr>(expression));
    case Stmt::MemberExprClass: return load(address_of(expression), expression->getType());
    case Stmt::StmtExprClass:
      if (!expression->getType()->isVoidType()) break;
      run(llvm::cast<clang::StmtExpr>(expression)->getSubStmt());
      return {};
    default:
      if (clang::Expr::EvalResult known;
          expression->getType()->isIntegerType() && expression->EvaluateAsInt(known, context_)) {
        const llvm::APSInt& number = known.Val.getInt();
        return just(wrapped(whole_number(number.roundToDouble(number.isSigned())), whole_type(expression->getType())));
      }
  }
  throw NotLiftable{"this kind of expression has no formula"};
}

}  // namespace settle::foreign
