#pragma once
#include <optional>
#include <string>
#include <vector>

#include "runtime/program/model_recorder.h"
#include "runtime/program/table_members.h"

namespace settle {

/// Reads structs from a list of whole numbers. A real or a text is its place in a list of their own, and a vector is
/// its size and then its elements.
///
/// The list is packed in runs. `n` is followed by n numbers. `-n, p` stands for n numbers that go on as those before
/// them did: each is as far from the number p places before it as that one is from the number 2p places before.
/// So a regular array takes a few numbers, whatever its size.
class TableReader {
 public:
  static constexpr std::size_t longest_period = 256;

  explicit TableReader(const Tables& tables) : tables_(tables) {}

  [[nodiscard]] int next();

  void read(int& number) { number = next(); }
  void read(double& real) { real = tables_.reals[next()]; }
  void read(std::string& text) { text = tables_.texts[next()]; }
  void read(Expr& expression) { expression = nodes[next()]; }

  template <class Item>
  void read(std::vector<Item>& items) {
    items.resize(next());
    for (Item& item : items) read(item);
  }

  template <class Item>
  void read(std::optional<Item>& item) {
    if (next() != 0) read(item.emplace());
  }

  template <class... Items>
  void read(std::tuple<Items&...> items) {
    std::apply([this](Items&... each) { (read(each), ...); }, items);
  }

  template <class Item>
  void read(Item& item) {
    if constexpr (std::is_class_v<Item>) {
      read(members_of(item));
    } else {
      item = static_cast<Item>(next());
    }
  }

  /// An expression is its place in here. The first stands for none.
  std::vector<Expr> nodes = {Expr()};

 private:
  Tables tables_;
  std::size_t place_ = 0;
  int left_in_run_ = 0;
  std::size_t period_ = 0;  // 0 in a run that is written out
  std::size_t count_ = 0;
  unsigned latest_[2 * longest_period] = {};
};

/// Gives a program that was read its generated code, and the model's C.
void link_program(Program& program, std::span<const Code* const> code, const ModelRecorder& model);

/// The tables begin with the faults that lowering found, which it throws as InputError.
template <class Part>
[[nodiscard]] Part read_program(const RecordedPart<Part>& recorded, const ModelRecorder& model) {
  TableReader reader(recorded.tables);
  std::vector<Diagnostic> faults;
  reader.read(faults);
  if (!faults.empty()) throw InputError(std::move(faults));
  Part part;
  reader.read(part);
  link_program(part.program, recorded.code, model);
  return part;
}

}  // namespace settle
