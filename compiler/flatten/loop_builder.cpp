#include "compiler/flatten/loop_builder.h"

#include "runtime/expression/slice.h"

namespace settle::flattening {

LoopBuilder::LoopBuilder(World& world, Passes passes) : world_(world), passes_(passes) {
  if (passes == Passes::open && world.open_choices != nullptr) world.open_choices->has_open_loop = true;
}

LoopBuilder::~LoopBuilder() {
  for (const Expr local : loop_.locals) world_.symbols.close_local(local);
}

Expr LoopBuilder::carry(Expr first, const std::string& name, LocalKind kind) {
  Symbols& symbols = world_.symbols;
  const Expr local =
      world_.keeps_calls ? symbols.open_local(Graph::current().new_local(name, kind)) : symbols.open_local();
  positions_[local] = loop_.locals.size();
  loop_.locals.push_back(local);
  loop_.first.push_back(first.exists() ? first : Expr(0));
  loop_.next.push_back(local);
  results_.push_back(has_known_passes() ? first : loop_.first.back());
  return local;
}

Value LoopBuilder::carry_all(Value first, const std::string& name) {
  const std::vector<std::string> names = scalar_names(first, name);
  auto next_name = names.begin();
  return map_scalars(std::move(first), [&](Expr scalar) { return carry(scalar, *next_name++); });
}

Expr LoopBuilder::carry_whether(Expr happens, const std::string& name) {
  const Expr local = carry(0, name);
  set_next(local, local || happens);
  return local;
}

void LoopBuilder::close(Expr condition) {
  ExprMap<Expr> unchanged;
  for (std::size_t k = 0; k < loop_.locals.size(); ++k) {
    if (world_.keeps_calls && loop_.next[k] == loop_.locals[k]) unchanged.emplace(loop_.locals[k], loop_.first[k]);
  }
  Rewriter put_first_values = substitution(unchanged);
  WhileLoop changing{.condition = put_first_values(condition)};
  for (std::size_t k = 0; k < loop_.locals.size(); ++k) {
    if (unchanged.contains(loop_.locals[k])) continue;
    changing.locals.push_back(loop_.locals[k]);
    changing.first.push_back(loop_.first[k]);
    changing.next.push_back(put_first_values(loop_.next[k]));
  }
  if (has_known_passes()) clear_dead_first_values(changing, 1);
  changing_results_ = results_of(changing);
  for (std::size_t k = 0; k < changing.locals.size(); ++k)
    results_[positions_.at(changing.locals[k])] = changing_results_[k];
}

// New locals are numbered downwards.
bool LoopBuilder::encloses(Expr leaf) const {
  return leaf.op() == Op::local && leaf.index() <= loop_.locals.front().index();
}

bool LoopBuilder::is_constant() const { return slice_of(changing_results_).leaves.empty(); }

}  // namespace settle::flattening
