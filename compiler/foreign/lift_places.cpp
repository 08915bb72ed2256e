#include <algorithm>
#include <cmath>

#include "compiler/foreign/c_survey.h"
#include "compiler/foreign/lifter.h"
#include "runtime/support/text.h"

namespace settle::foreign {

long Lifter::cells_in(clang::QualType type) {
  constexpr double most_cells = 200'000;
  if (type->isVoidType()) return 0;
  if (const clang::ArrayType* array = context_.getAsArrayType(type)) {
    double count = 0;
    if (const auto* fixed = llvm::dyn_cast<clang::ConstantArrayType>(array)) {
      count = static_cast<double>(fixed->getZExtSize());
    } else {
      // The size of a row would have to be remembered from where it was declared.
      const auto* varying = llvm::dyn_cast<clang::VariableArrayType>(array);
      const bool is_plain = varying != nullptr && !array->getElementType()->isVariablyModifiedType();
      const Scalar size = is_plain ? evaluate(varying->getSizeExpr())[0].number : Scalar{symbol(0)};
      if (!size.is_known()) throw NotLiftable{"this array has no fixed size", true};
      count = size.value.value();
    }
    count *= static_cast<double>(cells_in(array->getElementType()));
    if (!(count >= 0 && count <= most_cells)) throw NotLiftable{"this array is too large"};
    return static_cast<long>(count);
  }
  if (type->isPointerType() && type->isVariablyModifiedType())
    throw NotLiftable{"rows of this array have no fixed size"};
  if (const clang::RecordDecl* record = type->getAsRecordDecl()) {
    long cells = 0;
    for (const clang::FieldDecl* field : record->fields()) {
      if (record->isUnion() || field->isBitField()) throw NotLiftable{"a union or a bit field works on bits"};
      cells += cells_in(field->getType());
    }
    return cells;
  }
  const bool is_number = type->isIntegerType() ? context_.getIntWidth(type) <= 64
                                               : type->isRealFloatingType() && context_.getTypeSize(type) <= 64;
  if (!is_number && !type->isPointerType()) throw NotLiftable{concat("'", type.getAsString(), "' is not a double")};
  return 1;
}

long Lifter::offset_of(const clang::FieldDecl& field) {
  std::ignore = cells_in(context_.getRecordType(field.getParent()));
  long offset = 0;
  for (const clang::FieldDecl* each : field.getParent()->fields()) {
    if (each == &field) break;
    offset += cells_in(each->getType());
  }
  return offset;
}

Cells Lifter::zeros(clang::QualType type) {
  const long size = cells_in(type);
  Cells cells;
  if (const clang::ArrayType* array = context_.getAsArrayType(type)) {
    const Cells element = zeros(array->getElementType());
    while (std::ssize(cells) < size) cells.insert(cells.end(), element.begin(), element.end());
  } else if (const clang::RecordDecl* record = type->getAsRecordDecl()) {
    for (const clang::FieldDecl* field : record->fields())
      std::ranges::move(zeros(field->getType()), std::back_inserter(cells));
  } else if (size == 1) {
    cells.push_back(type->isPointerType() ? Cell{.pointer = {Address()}} : Cell{whole_number(0)});
  }
  return cells;
}

Cells Lifter::list_of(const clang::InitListExpr& list) {
  Cells cells = zeros(list.getType());
  auto next = cells.begin();
  for (const clang::Expr* element : list.inits()) {
    const Cells part = evaluate(element);
    next = std::copy_n(part.begin(), std::min(std::ssize(part), cells.end() - next), next);
  }
  return cells;
}

Cells Lifter::characters_of(const clang::StringLiteral& literal) {
  Cells cells = zeros(literal.getType());
  const WholeType type = whole_type(context_.getBaseElementType(literal.getType()));
  for (std::size_t k = 0; k < std::min<std::size_t>(literal.getLength(), cells.size()); ++k) {
    cells[k] = {wrapped(whole_number(literal.getCodeUnit(k)), type)};
  }
  return cells;
}

Pointer Lifter::new_object(Cells cells) {
  path_.memory.assign(object_count_, std::move(cells));
  return {{object_count_++}};
}

/// A path that forked before its first use does not have it yet.
Pointer Lifter::static_object(const clang::VarDecl& variable) {
  const auto [entry, is_new] = statics_.try_emplace(variable.getCanonicalDecl(), object_count_, Cells());
  auto& [object, cells] = entry->second;
  if (is_new) {
    ++object_count_;
    const clang::VarDecl* definition = variable.getMostRecentDecl();
    const clang::Expr* first = variable.getAnyInitializer(definition);
    if (variable.hasDefinition() == clang::VarDecl::DeclarationOnly || !never_changes(variable)) {
      throw NotLiftable{concat("'", variable.getNameAsString(), "' may change from one call to the next")};
    }
    cells = first != nullptr ? evaluate(first) : zeros(variable.getMostRecentDecl()->getType());
  }
  // Those that it points to must be there as well.
  for (const auto& [other, content] : statics_) {
    const bool is_missing = path_.memory.is_outside({{content.first}}, 1).is(1);
    if (is_missing && !content.second.empty()) path_.memory.assign(content.first, content.second);
  }
  return {{object}};
}

Pointer Lifter::pointer_from(const clang::Expr* expression) { return evaluate(expression)[0].pointer; }

Pointer Lifter::address_of(const clang::Expr* expression) {
  expression = expression->IgnoreParens();
  if (const auto* reference = llvm::dyn_cast<clang::DeclRefExpr>(expression)) {
    const auto* variable = llvm::dyn_cast<clang::VarDecl>(reference->getDecl());
    if (variable == nullptr) throw NotLiftable{"a function is passed as a pointer"};
    if (variable->hasGlobalStorage()) return static_object(*variable);
    const auto local = frame_.objects.find(variable);
    if (local == frame_.objects.end() || path_.memory.is_outside({{local->second}}, 1).is(1)) {
      throw NotLiftable{"a jump has passed this variable's declaration"};
    }
    return {{local->second}};
  }
  if (const auto* element = llvm::dyn_cast<clang::ArraySubscriptExpr>(expression)) {
    const Pointer array = pointer_from(element->getBase());
    return advanced(array, evaluate(element->getIdx())[0].number, cells_in(element->getType()));
  }
  if (const auto* member = llvm::dyn_cast<clang::MemberExpr>(expression)) {
    const clang::Expr* whole = member->getBase();
    const Pointer record = member->isArrow() ? pointer_from(whole) : address_of(whole);
    return advanced(record, whole_number(1), offset_of(*llvm::cast<clang::FieldDecl>(member->getMemberDecl())));
  }
  const auto* unary = llvm::dyn_cast<clang::UnaryOperator>(expression);
  if (unary != nullptr && unary->getOpcode() == clang::UO_Deref) return pointer_from(unary->getSubExpr());
  const auto* literal = llvm::dyn_cast<clang::CompoundLiteralExpr>(expression);
  return new_object(evaluate(literal != nullptr ? literal->getInitializer() : expression));
}

Cells Lifter::load(const Pointer& pointer, clang::QualType type) {
  Cells cells = zeros(type);
  const Expr is_outside = path_.memory.is_outside(pointer, std::ssize(cells));
  fail_where(is_outside, "the C code reads outside an array");
  if (is_outside.is(1)) path_.reached = 0.0;
  for (long k = 0; k < std::ssize(cells); ++k) {
    Cell cell = path_.memory.load(pointer, k);
    if (cell.is_set() && cell.pointer.empty() == cells[k].pointer.empty()) {
      cells[k] = std::move(cell);
    } else if (!type->isRecordType() && !path_.is_dead()) {
      throw NotLiftable{"this reads a variable that has no value yet"};
    }
  }
  return cells;
}

/// Of whole elements of one type. `memset` may only clear them.
Cells Lifter::copy_bytes(const std::string& name, const clang::CallExpr& call) {
  const auto element_of = [&](unsigned argument) {
    const clang::QualType type = call.getArg(argument)->IgnoreParenCasts()->getType();
    return context_.getBaseElementType(type->isPointerType() ? type->getPointeeType() : type);
  };
  const auto pointer_at = [&](unsigned argument) {
    const clang::Expr* operand = call.getArg(argument)->IgnoreParenCasts();
    if (!operand->getType()->isPointerType() && !operand->getType()->isArrayType())
      throw NotLiftable{"this pointer is a number"};
    return operand->getType()->isArrayType() ? address_of(operand)
           : operand->isGLValue()            ? load(address_of(operand), operand->getType())[0].pointer
                                             : pointer_from(operand);
  };
  const clang::QualType type = element_of(0);
  const Scalar bytes = evaluate(call.getArg(2))[0].number;
  const bool is_plain = name == "memset" ? evaluate(call.getArg(1))[0].number.value.is(0)
                                         : context_.hasSameUnqualifiedType(type, element_of(1));
  const long cells = cells_in(type);
  const double count =
      cells == 0 || !bytes.is_known() ? -1 : bytes.value.value() * 8 / static_cast<double>(context_.getTypeSize(type));
  if (!is_plain || &call != statement_ || !(count >= 0 && count <= 1e5) || count != std::floor(count)) {
    throw NotLiftable{concat("this '", name, "' works on bytes"), true};
  }
  const Pointer source = name == "memset" ? Pointer() : pointer_at(1);
  Cells all;
  for (long k = 0; k < static_cast<long>(count); ++k) {
    const Pointer element = advanced(source, whole_number(static_cast<double>(k)), cells);
    std::ranges::move(source.empty() ? zeros(type) : load(element, type), std::back_inserter(all));
  }
  store(pointer_at(0), std::move(all));
  return {};
}

Cells Lifter::store(const Pointer& pointer, Cells value) {
  for (const auto& [variable, content] : statics_) {
    if (std::ranges::count(pointer, content.first, &Address::object) > 0)
      throw NotLiftable{"this changes a static variable"};
  }
  fail_where(path_.memory.is_outside(pointer, std::ssize(value)), "the C code writes outside an array");
  for (long k = 0; k < std::ssize(value); ++k) path_.memory.store(pointer, k, value[k]);
  return value;
}

}  // namespace settle::foreign
