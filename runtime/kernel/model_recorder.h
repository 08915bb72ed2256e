#pragma once
// What a generated simulator declares its model with.
#include "runtime/kernel/plan_recorder.h"

namespace settle {

struct Simulator;

struct At {
  const char* file = "";
  int line = 0;
  int column = 0;
};

struct VariableFacts {
  const char* name;  ///< with empty subscripts: `pipe[].q`, `T[,]`
  std::initializer_list<int> subscripts = {};
  At at = {};
  const char* unit = "";
  const char* description = "";
  Type type = Type::real;
  std::initializer_list<const char*> literals = {};
  Expr value = {};
  Expr start = {};
  Expr min = {};
  Expr max = {};
  Expr nominal = {};
  bool fixed = false;
  Tearing tearing = Tearing::automatic;
  LoopMethod method = LoopMethod::automatic;
};

/// Builds a `Simulator` in the current graph. `text` is always the statement as the modeller wrote it.
class ModelRecorder {
 public:
  ModelRecorder();
  ~ModelRecorder();
  ModelRecorder(const ModelRecorder&) = delete;
  ModelRecorder& operator=(const ModelRecorder&) = delete;

  /// A struct whose members are the next symbols. Parameters come first, then variables.
  template <class Struct>
  const Struct& symbols() {
    return *reinterpret_cast<const Struct*>(new_symbols(slots_in<Struct, Expr>));
  }

  /// Room for expressions that several statements use.
  Expr* shared(int count);

  /// A call of C code that could not be lifted into expressions.
  Expr call_c(const char* name, void (*wrapper)(const double* arguments, double* results), int result_count,
              std::initializer_list<Expr> arguments);

  void describe(const char* name, At at, const char* description);
  void declare(Role role, Expr symbol, const VariableFacts& facts);
  void equation(At at, const char* text, Expr left, Expr right);
  void initial_equation(At at, const char* text, Expr left, Expr right);
  void assert_that(At at, const char* text, Expr condition, const char* message);
  void warn_unless(At at, const char* text, Expr condition, const char* message);
  void reinit(At at, const char* text, Expr condition, Expr state, Expr value);
  void terminate(At at, const char* text, Expr condition, const char* message);
  void start_time(double time);
  void stop_time(double time);
  void interval(double time);
  void tolerance(double relative);
  void steady_plan(const PlanFunctions& plan);
  void dynamic_plan(const PlanFunctions& plan);

  [[nodiscard]] Simulator finish() &&;

 private:
  struct State;
  const Expr* new_symbols(int count);

  State* state_;  // not a unique_ptr, to spare every model the compile time of <memory>
};

Expr sum_over(int first, int last, Expr (*term)(const void* context, int index), const void* context);

/// term(first) + ... + term(last)
template <class Term>
Expr sum_over(int first, int last, const Term& term) {
  const auto call = [](const void* context, int index) -> Expr { return (*static_cast<const Term*>(context))(index); };
  return sum_over(first, last, call, &term);
}

}  // namespace settle
