#include "compiler/codegen/family_names.h"

#include <algorithm>
#include <utility>

#include "compiler/codegen/part_names.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

using Purpose = Statement::Purpose;

/// An atom's name, apart from its subscripts.
struct Stem {
  std::string operators;  ///< `der_`, `pre_`
  std::vector<std::string> parts;
  std::vector<int> subscripts;
};

bool is_of_the_model(const FlatModel& model, Expr atom) {
  if (!atom.exists()) return false;
  const Expr under = symbol_under(atom);
  return under.op() == Op::symbol && under.index() >= 0 && under.index() < std::ssize(model.variables);
}

Stem stem_of(const FlatModel& model, Expr atom) {
  Stem stem;
  for (; atom.op() != Op::symbol; atom = atom[0]) stem.operators += atom.op() == Op::der ? "der_" : "pre_";
  for (const NamePart& part : split_flat_name(model.variable_of(atom).name)) {
    stem.parts.push_back(part.name);
    stem.subscripts.insert(stem.subscripts.end(), part.subscripts.begin(), part.subscripts.end());
  }
  return stem;
}

std::string shortened(const std::string& name) {
  constexpr std::size_t longest = 40;
  const std::string word = underscored(name);
  return word.size() <= longest ? word : word.substr(word.size() - longest);
}

/// `_before`, `_after_j`: where one element of an array lies beside the middle one of a stencil.
std::string offset_between(std::span<const int> own, std::span<const int> middle) {
  std::string ending;
  for (std::size_t k = 0; k < std::min({own.size(), middle.size(), std::size_t{3}}); ++k) {
    if (own[k] == middle[k]) continue;
    if (std::abs(own[k] - middle[k]) > 1) return "";
    ending += concat(own[k] < middle[k] ? "_before" : "_after", own.size() > 1 ? concat("_", "ijk"[k]) : "");
  }
  return ending;
}

class FamilyNamer {
 public:
  FamilyNamer(const FlatModel& model, const Family& family, const FamilySource& source, SlotNames& slots)
      : model_(model), family_(family), source_(source), slots_(slots) {
    names_.words.resize(source.arguments.size());
    names_.paths.resize(source.arguments.size());
    names_.columns.resize(family.width);
  }

  FamilyNames name(Identifiers identifiers) && {
    name_atoms();
    name_targets();
    for (std::size_t k = 0; k < source_.arguments.size(); ++k) {
      if (names_.words[k].empty()) names_.words[k] = word_for_another(k);
      if (const Slot slot = shared_slot(k); slot != no_slot) {
        names_.paths[k] = slots_.path_of(slot, names_.words[k]);
        identifiers.reserve(names_.paths[k].substr(0, 1));
      }
    }
    for (std::size_t k = 0; k < source_.arguments.size(); ++k) {
      if (is_column(k))
        names_.columns[source_.arguments[k].number] = names_.paths[k] = identifiers.add(names_.words[k]);
    }
    names_.title = title();
    names_.identifiers = std::move(identifiers);
    return std::move(names_);
  }

 private:
  [[nodiscard]] bool is_column(std::size_t k) const {
    return source_.arguments[k].number >= 0 && source_.arguments[k].number < family_.width;
  }
  [[nodiscard]] Slot shared_slot(std::size_t k) const {
    const int number = source_.arguments[k].number;
    return number >= family_.width ? family_.shared[number - family_.width] : no_slot;
  }

  [[nodiscard]] std::string word_for_atom(Expr atom, bool has_subscripts) const {
    if (!is_of_the_model(model_, atom)) return atom.op() == Op::symbol ? "" : std::string(notation_of(atom.op()).name);
    if (has_subscripts) return shortened(name_of(model_, atom));
    const Stem stem = stem_of(model_, atom);
    return stem.operators + shortened(join(stem.parts, "_"));
  }

  /// Its example is the variable that it is paired with.
  [[nodiscard]] bool is_residual(std::size_t k) const {
    return std::ranges::any_of(source_.values, [&](const FamilySource::Line& line) {
      return std::cmp_equal(line.target, k) && source_.statements[line.statement].purpose == Purpose::residual;
    });
  }

  void name_atoms() {
    std::map<std::size_t, Stem> stems;
    for (std::size_t k = 0; k < source_.arguments.size(); ++k) {
      const Expr example = source_.arguments[k].example;
      if (is_column(k) && is_of_the_model(model_, example) && !is_residual(k))
        stems.emplace(k, stem_of(model_, example));
      if (shared_slot(k) == no_slot) continue;
      const Expr meaning = slots_.meaning_of(shared_slot(k));
      if (meaning.exists() && is_atom(meaning)) names_.words[k] = word_for_atom(meaning, true);
    }
    // Within one component, its own name goes without saying.
    const bool is_one_component = std::ranges::all_of(stems, [&](const auto& entry) {
      return entry.second.parts.size() > 1 && entry.second.parts[0] == stems.begin()->second.parts[0];
    });
    std::map<std::string, std::vector<std::vector<int>>> elements;
    for (const auto& [k, stem] : stems) {
      names_.words[k] = stem.operators + shortened(join(std::span(stem.parts).subspan(is_one_component ? 1 : 0), "_"));
      elements[names_.words[k]].push_back(stem.subscripts);
    }
    for (auto& [word, all] : elements) std::ranges::sort(all);
    for (const auto& [k, stem] : stems) {
      const std::vector<std::vector<int>>& all = elements.at(names_.words[k]);
      names_.words[k] += offset_between(stem.subscripts, all[all.size() / 2]);
    }
  }

  [[nodiscard]] std::string subject_of(const Statement& statement, bool has_subscripts) const {
    const bool has_subject = statement.subject.exists() && statement.purpose != Purpose::residual;
    std::string word = has_subject ? word_for_atom(statement.subject, has_subscripts) : "";
    if (!word.empty()) return word;
    if (statement.origin < Statement::no_origin) {
      return concat("declaration_at_", model_.declarations[declaration_in(statement.origin)].place.line);
    }
    const bool is_written = statement.origin >= 0 && statement.origin < std::ssize(model_.origins);
    return is_written ? concat("equation_at_", model_.origins[statement.origin].place.line) : "";
  }

  /// A statement's last lines are its value and, for a loop's residual, its size.
  void name_targets() {
    for (auto line = source_.values.begin(); line != source_.values.end(); ++line) {
      std::string& word = names_.words[line->target];
      if (!word.empty() || source_.arguments[line->target].part.exists()) continue;
      const Statement& statement = source_.statements[line->statement];
      const bool is_last = std::next(line) == source_.values.end() || std::next(line)->statement != line->statement;
      const std::string subject = is_column(line->target) ? "" : subject_of(statement, true);
      const std::string_view role = statement.size != no_slot && is_last      ? "size"
                                    : statement.purpose == Purpose::residual  ? "residual"
                                    : statement.purpose == Purpose::condition ? "watched"
                                                                              : "term";
      const bool has_tear =
          runs_together(source_.form) && statement.purpose == Purpose::residual && statement.subject.exists();
      word = has_tear && !subject.empty() ? concat(role, "_for_", word_for_atom(statement.subject, true))
             : subject.empty()            ? std::string(role)
                                          : concat(role, "_of_", subject);
    }
  }

  [[nodiscard]] std::string word_for_another(std::size_t k) const {
    const FamilySource::Argument& argument = source_.arguments[k];
    if (argument.part.exists()) {
      const LeafNamer name_leaf = [this](Expr leaf) {
        return leaf.op() == Op::symbol ? names_.words[leaf.index()] : "";
      };
      return shortened(name_for_part(argument.part, "", name_leaf));
    }
    const Expr meaning = shared_slot(k) == no_slot ? argument.example : slots_.meaning_of(shared_slot(k));
    if (!meaning.exists()) return argument.is_fixed ? "number" : "term";
    // A reduction over an array.
    constexpr std::size_t most_atoms_in_a_formula = 8;
    if (const std::vector<Expr> atoms = atoms_in(meaning); atoms.size() > most_atoms_in_a_formula) {
      const Op op = meaning.op();
      return concat(op == Op::min ? "min" : op == Op::max ? "max" : "total", "_of_", word_for_atom(atoms[0], false));
    }
    if (meaning.op() == Op::symbol && meaning.index() < 0) return "earlier_term";
    const LeafNamer name_leaf = [&](Expr leaf) { return is_atom(leaf) ? word_for_atom(leaf, !is_column(k)) : ""; };
    return shortened(name_for_part(meaning, "", name_leaf));
  }

  [[nodiscard]] std::string title() const {
    const auto words_for = [this](const Statement& statement) {
      const std::string subject = camel_case(subject_of(statement, source_.instance_count == 1));
      return statement.purpose == Purpose::part && subject.starts_with("EquationAt") ? concat("TermOf", subject)
             : subject.empty()                                                       ? "Term"
                                                                                     : subject;
    };
    const std::string first = words_for(source_.statements.front());
    const std::string last = words_for(source_.statements.back());
    return concat(source_.form == Form::binding ? "Given" : "", first, first == last ? "" : concat("To", last));
  }

  const FlatModel& model_;
  const Family& family_;
  const FamilySource& source_;
  SlotNames& slots_;
  FamilyNames names_;
};

}  // namespace

FamilyNames name_family(const FlatModel& model, const Family& family, const FamilySource& source, SlotNames& slots,
                        Identifiers identifiers) {
  return FamilyNamer(model, family, source, slots).name(std::move(identifiers));
}

const Origin* origin_of(const Program& program, const Statement& statement) {
  return statement.origin >= 0 ? &program.origins[statement.origin] : nullptr;
}

}  // namespace settle
