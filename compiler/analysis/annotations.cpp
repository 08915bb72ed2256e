#include "compiler/analysis/annotations.h"

#include <set>

#include "runtime/support/text.h"

namespace settle {

Annotations::Annotations(const FlatModel& model, const SortedSystem& sorted) : model_(model) {
  for (const EquationSystem& block : sorted.blocks) {
    for (const Unknown& unknown : block.unknowns) add({unknown.atom, unknown.atom});
  }
  for (const Alias& alias : sorted.aliases) {
    const Expr remaining = alias.value.op() == Op::negate ? alias.value[0] : alias.value;
    add({alias.unknown.atom, alias.unknown.discrete ? alias.unknown.atom : remaining});
  }
}

void Annotations::add(const Wish& wish) {
  if (wish.atom.op() != Op::symbol) return;
  const Declaration& declaration = declaration_of(wish.atom);
  if (declaration.tearing == Tearing::always) wanted_tears_.push_back(wish);
  if (declaration.tearing != Tearing::automatic) {
    const Expr other = tearing_chooser_.emplace(wish.remaining, wish.atom).first->second;
    if (declaration_of(other).tearing != declaration.tearing) {
      throw conflict(wish.atom, other, "are the same unknown, but disagree about 'tear'");
    }
  }
  if (declaration.method != LoopMethod::automatic) {
    const Expr other = method_chooser_.emplace(wish.remaining, wish.atom).first->second;
    if (declaration_of(other).method != declaration.method) {
      throw conflict(wish.atom, other, "are the same unknown, but ask for different methods");
    }
  }
}

const Declaration& Annotations::declaration_of(Expr atom) const { return model_.declaration_of(atom); }

InputError Annotations::conflict(Expr atom, Expr other, std::string_view problem) const {
  const std::string other_name = name_of(model_, other);
  return InputError({{declaration_of(atom).place,
                      concat("'", name_of(model_, atom), "' and '", other_name, "' ", problem),
                      {{declaration_of(other).place, concat("'", other_name, "' is declared here")}},
                      "remove one of the two annotations"}});
}

Tearing Annotations::tearing_of(Expr atom) const {
  const auto found = tearing_chooser_.find(atom);
  return found == tearing_chooser_.end() ? Tearing::automatic : declaration_of(found->second).tearing;
}

bool Annotations::steers_search(Expr atom) const {
  return tearing_of(atom) == Tearing::always || method_chooser_.contains(atom);
}

Expr Annotations::method_chooser_among(const std::vector<Expr>& atoms) const {
  Expr chooser;
  for (const Expr atom : atoms) {
    const auto found = method_chooser_.find(atom);
    if (found == method_chooser_.end()) continue;
    if (!chooser.exists()) chooser = found->second;
    if (declaration_of(found->second).method != declaration_of(chooser).method) {
      throw conflict(found->second, chooser, "lie in the same loop, but ask for different methods");
    }
  }
  return chooser;
}

LoopMethod Annotations::method_of(const Loop& loop) const {
  if (method_chooser_.empty()) return LoopMethod::automatic;
  const std::vector<Expr> tears = tear_atoms(loop);
  std::vector<Expr> assigned;
  for (const Step& step : loop.steps) {
    if (const auto* assignment = std::get_if<Assignment>(&step)) assigned.push_back(assignment->unknown.atom);
  }
  Expr chooser = method_chooser_among(tears);
  if (!chooser.exists()) chooser = method_chooser_among(assigned);
  if (!chooser.exists()) return LoopMethod::automatic;
  const Declaration& declaration = declaration_of(chooser);
  if (declaration.method == LoopMethod::bracketing && tears.size() > 1) {
    throw InputError(declaration.place,
                     concat("bracketing searches for one unknown, but the loop of '", name_of(model_, chooser),
                            "' searches for ", list_in_words(names_of(model_, tears))),
                     "choose the method \"newton\" or \"trust_region\"");
  }
  return declaration.method;
}

void Annotations::check_obeyed(std::span<const Step> steps) const {
  if (wanted_tears_.empty()) return;
  ExprMarks tears;
  for (const Expr tear : iterated_atoms(steps)) tears.insert(tear);
  std::set<int> obeyed;
  for (const Wish& wish : wanted_tears_) {
    if (tears.contains(wish.remaining)) obeyed.insert(model_.variable_of(wish.atom).declaration);
  }
  for (const Wish& wish : wanted_tears_) {
    if (obeyed.contains(model_.variable_of(wish.atom).declaration)) continue;
    throw InputError(
        declaration_of(wish.atom).place,
        concat("'", name_of(model_, wish.atom), "' is marked 'tear = true', but no loop can search for it"),
        "its equation gives it directly, so remove the annotation");
  }
}

InputError Annotations::cannot_avoid_tearing(Expr atom) const {
  const Expr chooser = tearing_chooser_.at(atom);
  return {declaration_of(chooser).place,
          concat("'", name_of(model_, chooser), "' is marked 'tear = false', but no equation can safely give it"),
          "remove the annotation, or give what its equation would divide by a min or max that excludes 0"};
}

}  // namespace settle
