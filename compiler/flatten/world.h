#pragma once
// What all parts of one flattening share.
#include <deque>
#include <functional>
#include <map>
#include <tuple>
#include <unordered_map>

#include "compiler/flatten/fault.h"
#include "compiler/flatten/flatten.h"
#include "compiler/flatten/instance.h"
#include "compiler/flatten/kept_body.h"
#include "compiler/flatten/symbols.h"
#include "compiler/foreign/foreign_code.h"

namespace settle::flattening {

/// What evaluation brings about besides values.
struct Effects {
  std::vector<Assertion> assertions;
  std::vector<Reinit> reinits;
  std::vector<Termination> terminations;
  std::vector<ImpureCall> impure_calls;
};

/// The arguments of a call of semiLinear.
struct SemiLinear {
  Expr flow;
  Expr forward;
  Expr backward;
};

/// A stream variable in a connection set, seen from within the class that has its connector (outside), or from around
/// it.
struct StreamEnd {
  Expr variable;
  bool is_outside;
  int origin;
};

/// See streams.h.
struct Streams {
  ExprMap<Expr> stand_ins;  ///< for inStream() of each variable
  ExprMap<Expr> variables;  ///< of each stand-in
  ExprMap<Expr> actuals;    ///< the variable of each value of actualStream()
  std::vector<std::vector<StreamEnd>> sets;
};

/// Where a class's own text declares a name.
struct MemberPosition {
  bool is_class = false;
  std::size_t index = 0;
};

class ConnectionGraph;
struct ExternalObject;

class World {
 public:
  World(Library& classes, const Overrides& overrides);

  Library& library;
  Symbols symbols;
  foreign::ForeignCode foreign_code{
      [this](const std::string& path, const std::string& bytes) { library.add_foreign_file(path, bytes); }};
  std::vector<std::shared_ptr<ExternalObject>> external_objects;  ///< see external_objects.h
  /// Its variables are in the order of their symbols, which is that of first use, until `assemble` sorts them.
  FlatModel model;
  Effects equation_effects;
  /// Kept apart because a binding is evaluated only once, even if that is in a branch which is then dropped.
  Effects binding_effects;
  Instance* top = nullptr;
  /// Of the model, each after those within it.
  std::vector<Instance*> instances;
  bool has_all_instances = false;
  /// How many connect equations name each variable; see cardinality.h.
  std::optional<ExprMap<int>> connection_counts;
  ConnectionGraph* connection_graph = nullptr;
  /// Where the operators of each operator record are looked up; see overloading.h.
  std::unordered_map<const ast::Class*, ClassEntry*> operator_records;
  /// For `outer` components that have no `inner` one.
  std::vector<std::unique_ptr<Component>> automatic_inners;
  std::size_t component_count = 0;
  /// See unit_check.h.
  ExprSet exempt_from_units;
  std::vector<Diagnostic> unit_conflicts;
  ExprMap<SemiLinear> semi_linears;  ///< by their values; see junctions.h
  Streams streams;
  /// The last serial number given to something uncertain, or to a call that must not be merged with another.
  int serial_number = 0;
  /// The functions being inlined, the outermost first.
  std::vector<const ast::Class*> calls;
  /// See kept_call.h. A body that does not work on placeholders is remembered as nothing.
  bool keeps_calls = false;
  std::map<BodyKey, std::optional<KeptBody>> kept_bodies;
  std::size_t callee_count = 0;
  /// Of the body that is being elaborated on placeholders; null if none is.
  OpenChoices* open_choices = nullptr;

  /// The scope of the top-level classes.
  [[nodiscard]] Scope& root() const { return root_entry_.package->scope; }

  /// Real, Integer, Boolean or String; null for any other name.
  [[nodiscard]] ClassEntry* predefined_type(std::string_view name);

  /// Fails if the class declares any name twice.
  [[nodiscard]] const MemberPosition* position_in(const ast::Class& definition, std::string_view name);

  [[nodiscard]] Value string_value(const std::string& text);
  [[nodiscard]] const std::string& string_at(Expr number) const;

  /// The source on one line, without comments.
  [[nodiscard]] std::string one_line(ast::Span span) const;

  /// The number of the origin for that source, whose text begins with `lead`.
  [[nodiscard]] int origin_of(ast::Span span, std::string_view lead = {});

  /// Counts work towards `most_steps`.
  void spend(std::size_t steps, ast::Span span);

  /// Runs `work`, and keeps its Fault for later, so that one run finds several. A refusal names the model's own
  /// component that `within` is part of.
  void attempt(const std::function<void()>& work, const Component* within = nullptr);
  void throw_if_faulty() const;

  void warn(ast::Span span, std::string message, std::string help = {}, std::vector<Note> notes = {});
  [[nodiscard]] const std::vector<Diagnostic>& warnings() const { return warnings_; }

 private:
  using SpanKey = std::tuple<std::uint32_t, std::uint32_t, std::uint32_t>;
  static SpanKey key_of(ast::Span span) { return {span.source, span.begin, span.end}; }

  ast::Class root_class_;
  ClassEntry root_entry_;
  std::deque<std::pair<ast::Class, ClassEntry>> predefined_;
  std::unordered_map<const ast::Class*, std::unordered_map<std::string_view, MemberPosition>> positions_;
  std::deque<std::string> strings_;
  std::unordered_map<std::string_view, int> string_numbers_;
  std::map<SpanKey, int> origins_;
  std::size_t steps_ = 0;
  std::map<SpanKey, Severity> reported_;
  std::vector<Diagnostic> errors_;
  std::vector<Diagnostic> warnings_;
};

}  // namespace settle::flattening
