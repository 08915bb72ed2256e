#include "runtime/model/singularity.h"

#include <algorithm>
#include <array>
#include <set>

#include "runtime/expression/walk.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr std::size_t most_names = 6;
constexpr std::size_t most_lines = 4;

std::string in_words(std::size_t count, std::string_view noun) {
  constexpr std::array words = {"no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"};
  return count < words.size() ? concat(words[count], " ", noun, count > 1 ? "s" : "") : counted(count, noun);
}

std::string equations_determine(std::size_t count) {
  return concat(in_words(count, "equation"), count > 1 ? " determine " : " determines ");
}

class SingularityReport {
 public:
  SingularityReport(const FlatModel& model, const EquationSystem& system, const Incidence& incidence,
                    const Matching& maximum)
      : model_(model),
        system_(system),
        incidence_(incidence),
        equations_of_(transposed(incidence, static_cast<int>(system.unknowns.size()))) {
    CoarseParts parts = dulmage_mendelsohn(incidence, maximum);
    over_ = std::move(parts.overdetermined);
    under_ = std::move(parts.underdetermined);
    // A fault lies most often at the rim: an equation that fixes one value, or an unknown that is hardly used.
    std::ranges::sort(over_.rows, {}, [&](int row) { return std::pair(incidence_[row].size(), row); });
    std::ranges::sort(under_.columns, {}, [&](int column) { return std::pair(equations_of_[column].size(), column); });
  }

  Diagnostic diagnostic() && {
    note_equations(over_.rows, [&](int row) {
      return incidence_[row].empty() ? "this equation has no unknown left"
                                     : "this is another equation for " + names(incidence_[row]);
    });
    note_open_unknowns();
    const std::set<int> open(under_.columns.begin(), under_.columns.end());
    note_equations(under_.rows, [&](int row) {
      std::vector<int> columns = incidence_[row];
      std::erase_if(columns, [&](int column) { return !open.contains(column); });
      return "this equation can determine only one of " + names(columns);
    });
    // The error takes the place of the first note, which then stays only if it has more to say.
    const Place place = notes_.front().place;
    if (!over_.rows.empty() || !is_only_differentiated(under_.columns.front())) notes_.erase(notes_.begin());
    return {place, message(), std::move(notes_), help()};
  }

 private:
  [[nodiscard]] std::string names(const std::vector<int>& columns) const {
    std::vector<std::string> quoted;
    quoted.reserve(columns.size());
    for (const int column : columns) quoted.push_back(concat("'", name_of(model_, system_.unknowns[column].atom), "'"));
    return list_in_words(quoted, most_names);
  }

  [[nodiscard]] std::string message() const {
    std::vector<std::string> halves;
    if (over_.columns.size() > 1) {
      halves.push_back(concat(equations_determine(over_.rows.size()), "only the ",
                              in_words(over_.columns.size(), "unknown"), ' ', names(over_.columns)));
    } else if (!over_.columns.empty()) {
      halves.push_back(equations_determine(over_.rows.size()) + names(over_.columns));
    } else if (!over_.rows.empty()) {
      halves.push_back("no unknown is left for " + in_words(over_.rows.size(), "equation"));
    }
    if (!under_.rows.empty()) {
      halves.push_back("only " + equations_determine(under_.rows.size()) + names(under_.columns));
    } else if (!under_.columns.empty()) {
      halves.push_back((halves.empty() ? equations_determine(0) : "none determines ") + names(under_.columns));
    }
    return join(halves, ", and ");
  }

  [[nodiscard]] std::string help() const {
    const std::size_t surplus = over_.rows.size() - over_.columns.size();
    const std::size_t missing = under_.columns.size() - under_.rows.size();
    if (missing == 0) return concat("remove ", in_words(surplus, "equation"), ", or make a parameter an unknown");
    const std::string subject = under_.columns.size() > missing ? "these unknowns" : names(under_.columns);
    const std::string addition = concat(in_words(missing, "equation"), " for ", subject);
    if (surplus == 0) return concat("add ", addition, ", or make an unknown a parameter");
    return concat("replace ", in_words(surplus, "surplus equation"), " with ", addition);
  }

  template <class Describe>
  void note_equations(const std::vector<int>& rows, const Describe& describe) {
    std::set<int> origins;
    for (const int row : rows) {
      const int origin = system_.equations[row].origin;
      if (origins.insert(origin).second) notes_.push_back({model_.origins[origin].place, describe(row)});
      if (origins.size() == most_lines) return;
    }
  }

  void note_open_unknowns() {
    std::set<int> declarations;
    for (const int column : under_.columns) {
      const Variable& variable = model_.variable_of(symbol_under(system_.unknowns[column].atom));
      if (!declarations.insert(variable.declaration).second) continue;
      notes_.push_back({model_.declaration_of(variable).place, names({column}) + why_open(column)});
      if (declarations.size() == most_lines) return;
    }
  }

  [[nodiscard]] std::string why_open(int column) const {
    if (!is_only_differentiated(column)) return " is declared here";
    return concat(" appears only in ", name_of(model_, der(system_.unknowns[column].atom)),
                  ", which is 0 at steady state");
  }

  [[nodiscard]] bool is_only_differentiated(int column) const {
    if (!equations_of_[column].empty()) return false;
    const Expr rate = der(system_.unknowns[column].atom);
    return mentions(model_.equations, rate) && !mentions(system_.equations, rate);
  }

  static bool mentions(const std::vector<Equation>& equations, Expr atom) {
    const std::vector<Expr> sides = sides_of(equations);
    return std::ranges::count(atoms_in(sides), atom) > 0;
  }

  const FlatModel& model_;
  const EquationSystem& system_;
  const Incidence& incidence_;
  Incidence equations_of_;
  CoarseParts::Part over_;
  CoarseParts::Part under_;
  std::vector<Note> notes_;
};

}  // namespace

Diagnostic describe_singularity(const FlatModel& model, const EquationSystem& system, const Incidence& incidence,
                                const Matching& maximum) {
  return SingularityReport(model, system, incidence, maximum).diagnostic();
}

}  // namespace settle
