#include <clang/AST/Attr.h>
#include <utility>

#include "compiler/foreign/lifter.h"
#include "runtime/expression/graph.h"

namespace settle::foreign {

Lifter::Lifter(const CUnit& unit) : unit_(unit), context_(unit.context()), first_node_(Graph::current().size()) {}

CallResult Lifter::lift(const clang::FunctionDecl& wrapper, Cells inputs, int result_count) {
  const Pointer results = new_object(Cells(result_count, {whole_number(0)}));
  run_function(wrapper, {Cells{{.pointer = new_object(std::move(inputs))}}, Cells{{.pointer = results}}});
  CallResult result{.failures = std::move(failures_)};
  result.values.reserve(result_count);
  for (int k = 0; k < result_count; ++k) result.values.push_back(path_.memory.load(results, k).number.value);
  return result;
}

void Lifter::visit(clang::SourceLocation location) {
  constexpr long most_steps = 3'000'000;
  constexpr std::size_t most_nodes = 200'000;
  if (!unit_.is_in_wrapper(location)) here_ = location;
  ++steps_;
  if (steps_ > most_steps || (steps_ % 64 == 0 && Graph::current().size() - first_node_ > most_nodes)) {
    throw NotLiftable{"the function does too much to be written out as a formula", true};
  }
}

void Lifter::leave(Paths& exits) {
  if (!path_.is_dead()) exits.push_back(path_);
  path_.reached = 0.0;
}

void Lifter::rejoin(Paths& exits) {
  for (; !exits.empty(); exits.pop_back()) {
    Path& exit = exits.back();
    if (exit.is_dead()) continue;
    if (!path_.is_dead()) exit.memory.merge(exit.reached, path_.memory);
    path_ = {std::move(exit.memory), exit.reached || path_.reached};
  }
}

std::size_t Lifter::exit_count() const {
  return frame_.returns.size() + frame_.breaks.size() + frame_.continues.size() + frame_.gotos;
}

/// No jump from before it lands in a branch or a pass of a loop.
void Lifter::run_sealed(const std::function<void()>& part) {
  std::map<const clang::Stmt*, Paths> earlier = std::exchange(frame_.at_labels, {});
  part();
  for (auto& [label, paths] : earlier) {
    Paths& all = frame_.at_labels[label];
    all.insert(all.begin(), paths.begin(), paths.end());
  }
}

void Lifter::fork(Expr condition, const std::function<void()>& then, const std::function<void()>& otherwise) {
  if (condition.is_constant()) return condition.is(0) ? otherwise() : then();
  const Path before = path_;
  const std::size_t exits_before = exit_count();
  path_.reached = before.reached && condition;
  run_sealed(then);
  Path taken = std::exchange(path_, {before.memory, before.reached && !condition});
  run_sealed(otherwise);
  if (!taken.is_dead()) {
    if (!path_.is_dead()) taken.memory.merge(condition, path_.memory);
    path_ = {std::move(taken.memory), taken.reached || path_.reached};
  }
  // Where a branch has failed nothing counts, so it need not be told apart from the other.
  if (exit_count() == exits_before && !path_.is_dead()) path_.reached = before.reached;
}

void Lifter::fail_where(Expr condition, const std::string& message) {
  const Expr when = frame_.called && path_.reached && condition;
  if (when.is(0)) return;
  const CPlace at = place();
  for (CFailure& failure : failures_) {
    if (failure.message.text != message || failure.message.place.file != at.file ||
        failure.message.place.line != at.line)
      continue;
    failure.when = failure.when || when;
    return;
  }
  failures_.push_back({when, {at, message}});
}

void Lifter::declare(const clang::VarDecl& variable) {
  if (!variable.hasLocalStorage()) return;
  if (variable.hasAttr<clang::CleanupAttr>()) throw NotLiftable{"a variable has a cleanup function"};
  const int object = frame_.objects.try_emplace(&variable, object_count_).first->second;
  if (object == object_count_) ++object_count_;
  path_.memory.create(object, cells_in(variable.getType()));
  if (variable.hasInit()) store({{object}}, evaluate(variable.getInit()));
}

void Lifter::run_loop(const clang::Expr* condition, const clang::Stmt* body, const clang::Expr* step,
                      bool tests_first) {
  // Of passes that may be the last.
  constexpr int most_doubtful_passes = 300;
  const clang::SourceLocation loop = here_;
  const Expr entered = path_.reached;
  Paths outer_breaks = std::exchange(frame_.breaks, {});
  Paths outer_continues = std::exchange(frame_.continues, {});
  const std::size_t exits_before = exit_count();
  for (int doubtful = 0; !path_.is_dead(); tests_first = true) {
    const std::size_t exits = exit_count();
    if (condition != nullptr && tests_first) fork(truth(condition), [] {}, [&] { leave(frame_.breaks); });
    const Expr going_on = path_.reached;
    const std::size_t exits_at_start = exit_count();
    run_sealed([&] { run(body); });
    rejoin(frame_.continues);
    if (exit_count() == exits_at_start && !path_.is_dead()) path_.reached = going_on;
    if (step != nullptr && !path_.is_dead()) evaluate(step);
    visit(loop);
    if (exit_count() != exits && ++doubtful > most_doubtful_passes) {
      throw NotLiftable{"this loop has no fixed count", true};
    }
  }
  rejoin(frame_.breaks);
  if (exit_count() == exits_before && !path_.is_dead()) path_.reached = entered;
  frame_.breaks = std::move(outer_breaks);
  frame_.continues = std::move(outer_continues);
}

void Lifter::run_switch(const clang::SwitchStmt& statement) {
  const Expr number = evaluate(statement.getCond())[0].number.value;
  const Expr entered = path_.reached;
  Paths outer_breaks = std::exchange(frame_.breaks, {});
  const std::size_t exits_before = exit_count();
  Paths* otherwise = &frame_.breaks;
  Expr is_listed = 0.0;
  for (const clang::SwitchCase* label = statement.getSwitchCaseList(); label != nullptr;
       label = label->getNextSwitchCase()) {
    const auto* value = llvm::dyn_cast<clang::CaseStmt>(label);
    if (value == nullptr) {
      otherwise = &frame_.at_labels[label];
      continue;
    }
    const Expr first = evaluate(value->getLHS())[0].number.value;
    const Expr fits = value->caseStmtIsGNURange()
                          ? first <= number && number <= evaluate(value->getRHS())[0].number.value
                          : equal(number, first);
    if (!fits.is(0)) frame_.at_labels[label].push_back({path_.memory, entered && fits});
    is_listed = is_listed || fits;
  }
  path_.reached = entered && !is_listed;
  leave(*otherwise);
  run(statement.getBody());
  rejoin(frame_.breaks);
  if (exit_count() == exits_before && !path_.is_dead()) path_.reached = entered;
  frame_.breaks = std::move(outer_breaks);
}

void Lifter::run(const clang::Stmt* statement) {
  using clang::Stmt;
  if (statement == nullptr) return;
  // Paths may land in these, even if none leads into them.
  if (llvm::isa<clang::SwitchCase, clang::LabelStmt>(statement)) {
    rejoin(frame_.at_labels[statement]);
    const auto* label = llvm::dyn_cast<clang::LabelStmt>(statement);
    return run(label != nullptr ? label->getSubStmt() : llvm::cast<clang::SwitchCase>(statement)->getSubStmt());
  }
  if (llvm::isa<clang::CompoundStmt>(statement)) {
    for (const Stmt* part : statement->children()) run(part);
    return;
  }
  if (path_.is_dead()) return;
  visit(statement->getBeginLoc());
  if (const auto* expression = llvm::dyn_cast<clang::Expr>(statement)) {
    statement_ = expression;
    evaluate(expression);
    return;
  }
  switch (statement->getStmtClass()) {
    case Stmt::NullStmtClass: return;
    case Stmt::AttributedStmtClass: return run(llvm::cast<clang::AttributedStmt>(statement)->getSubStmt());
    case Stmt::DeclStmtClass:
      for (const clang::Decl* each : llvm::cast<clang::DeclStmt>(statement)->decls()) {
        if (const auto* variable = llvm::dyn_cast<clang::VarDecl>(each)) declare(*variable);
      }
      return;
    case Stmt::IfStmtClass: {
      const auto* choice = llvm::cast<clang::IfStmt>(statement);
      return fork(truth(choice->getCond()), [&] { run(choice->getThen()); }, [&] { run(choice->getElse()); });
    }
    case Stmt::ForStmtClass: {
      const auto* loop = llvm::cast<clang::ForStmt>(statement);
      run(loop->getInit());
      visit(loop->getBeginLoc());
      return run_loop(loop->getCond(), loop->getBody(), loop->getInc(), true);
    }
    case Stmt::WhileStmtClass: {
      const auto* loop = llvm::cast<clang::WhileStmt>(statement);
      return run_loop(loop->getCond(), loop->getBody(), nullptr, true);
    }
    case Stmt::DoStmtClass: {
      const auto* loop = llvm::cast<clang::DoStmt>(statement);
      return run_loop(loop->getCond(), loop->getBody(), nullptr, false);
    }
    case Stmt::SwitchStmtClass: return run_switch(*llvm::cast<clang::SwitchStmt>(statement));
    case Stmt::BreakStmtClass: return leave(frame_.breaks);
    case Stmt::ContinueStmtClass: return leave(frame_.continues);
    case Stmt::GotoStmtClass:
      ++frame_.gotos;
      return leave(frame_.at_labels[llvm::cast<clang::GotoStmt>(statement)->getLabel()->getStmt()]);
    case Stmt::ReturnStmtClass:
      if (const clang::Expr* value = llvm::cast<clang::ReturnStmt>(statement)->getRetValue()) {
        Cells result = evaluate(value);
        store({{frame_.result}}, std::move(result));
      }
      return leave(frame_.returns);
    default: throw NotLiftable{"this kind of statement has no formula"};
  }
}

Cells Lifter::run_function(const clang::FunctionDecl& function, const std::vector<Cells>& arguments) {
  constexpr int deepest = 100;
  if (++depth_ > deepest) throw NotLiftable{"this recursion has no fixed depth", true};
  if (function.isVariadic() || arguments.size() != function.getNumParams() || !function.hasPrototype()) {
    if (!arguments.empty() || function.getNumParams() > 0)
      throw NotLiftable{"the function's prototype does not list its arguments"};
  }
  const Expr called = std::exchange(path_.reached, 1.0);
  Frame outer = std::exchange(frame_, {.called = frame_.called && called});
  const long result_size = cells_in(function.getReturnType());
  frame_.result = new_object(Cells(result_size))[0].object;
  for (std::size_t k = 0; k < arguments.size(); ++k) {
    frame_.objects[function.getParamDecl(k)] = new_object(arguments[k])[0].object;
  }
  run(function.getBody());
  for (const auto& [label, paths] : frame_.at_labels) {
    if (paths.empty()) continue;
    visit(label->getBeginLoc());
    throw NotLiftable{"a jump to this label goes backwards, or into a statement"};
  }
  rejoin(frame_.returns);
  Cells result = zeros(function.getReturnType());
  for (long k = 0; k < result_size; ++k) {
    if (Cell value = path_.memory.load({{frame_.result}}, k); value.is_set()) result[k] = std::move(value);
  }
  path_.memory.destroy(frame_.result);
  for (const auto& [variable, object] : frame_.objects) path_.memory.destroy(object);
  if (!path_.is_dead()) path_.reached = called;
  frame_ = std::move(outer);
  --depth_;
  return result;
}

}  // namespace settle::foreign
