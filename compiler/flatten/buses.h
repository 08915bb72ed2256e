#pragma once
// Expandable connectors, or buses. A bus has the signals that connect equations name in it, or in any bus that it is
// connected to. A signal that it declares is absent until then.
#include <deque>
#include <unordered_map>

#include "compiler/flatten/evaluate.h"

namespace settle::flattening {

[[nodiscard]] inline bool is_bus(const Instance& instance) {
  return instance.component != nullptr && instance.scope.definition().expandable;
}

/// Marks the signals that a new bus declares as absent.
void open_bus(Instance& bus);

/// Is it a member of a bus that is present only if it is connected?
[[nodiscard]] bool is_bus_signal(const Component& component);

/// Is it a member of a bus, or a part of one?
[[nodiscard]] bool is_within_bus(const Component& component);

/// Owns the declarations of the members that it adds, so it must outlive the use of the instances.
class Buses {
 public:
  explicit Buses(World& world) : world_(world) {}

  /// Gives each bus its signals, and returns them. Faults are kept in the world.
  [[nodiscard]] std::vector<Component*> elaborate();

  /// An array of signals reaches to the last element that is connected. Those that no equation mentions, other than to
  /// equate them with their like in other buses, get their start values.
  void fill_gaps();

 private:
  /// What one side of a connect equation names.
  struct Side {
    Component* component = nullptr;  ///< null if it is absent or empty, or no component at all
    Sizes sizes = {};
    std::vector<Instance*> instances = {};
    const ast::ReferencePart* signal = nullptr;  ///< its last part, if that is a member of a bus
  };

  [[nodiscard]] Side side_at(const ast::Expression& reference, const Context& context);
  [[nodiscard]] Component& member_of(Instance& bus, const std::string& name, ast::Span span);
  void connect(const ast::Clause& clause, const Context& context);
  void provide(const Side& signal, const Side& other, const Context& context);
  void provide(Component& signal, const Component& model, const Sizes& sizes);
  void make_present(Component& signal);
  void make_empty_bus(Component& signal);
  void join(Instance& a, Instance& b, ast::Span span);
  void share_signals(Instance& from, Instance& to);
  [[nodiscard]] bool lacks_type(const Component& signal) const;
  [[nodiscard]] bool lacks_sizes(const Component& signal) const;

  World& world_;
  std::deque<ast::Component> declarations_;
  std::unordered_map<const Component*, ast::Component*> added_;
  std::vector<Component*> signals_;
  bool has_changed_ = false;
  ast::Expression open_size_;
  ast::Class empty_bus_;
  ClassEntry empty_bus_entry_;
};

}  // namespace settle::flattening
