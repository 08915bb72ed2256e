#include "runtime/model/linear_laws.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <queue>
#include <utility>

#include "runtime/model/coefficient_field.h"

namespace settle {
namespace {

using exact::Coefficient;
using exact::CoefficientField;
using exact::one;
using exact::Residue;

constexpr int deepest_expansion = 1000;
constexpr int most_visits_in_an_equation = 20'000;
constexpr std::size_t most_terms_to_distribute = 16;
constexpr std::size_t most_meshed_rows = 5000;
constexpr std::size_t most_updates = 10'000'000;

struct Entry {
  int column;
  Coefficient value;
};
/// By rising column, with no zero.
using Row = std::vector<Entry>;

Row collected(Row entries, CoefficientField& field) {
  std::ranges::sort(entries, {}, &Entry::column);
  std::size_t count = 0;
  for (const Entry& entry : entries) {
    if (count > 0 && entries[count - 1].column == entry.column) {
      entries[count - 1].value = field.add(entries[count - 1].value, entry.value);
    } else {
      entries[count++] = entry;
    }
  }
  entries.resize(count);
  std::erase_if(entries, [](const Entry& entry) { return entry.value.residue == 0; });
  return entries;
}

void append_multiple(Row& row, Coefficient factor, const Row& other, CoefficientField& field) {
  for (const auto& [column, value] : other) row.push_back({column, field.multiply(factor, value)});
}

const Entry* entry_at(const Row& row, int column) {
  const auto found = std::ranges::lower_bound(row, column, {}, &Entry::column);
  return found != row.end() && found->column == column ? &*found : nullptr;
}

/// Equations as linear combinations of rates and of other quantities.
class Expansion {
 public:
  Expansion(std::span<const Equation> equations, const ExprTest& is_parameter, CoefficientField& field)
      : is_parameter_(is_parameter), field_(field) {
    column_of_.reserve(equations.size());
    for (const Equation& equation : equations) add_row(equation);
  }

  std::vector<Row> rates;  ///< the columns are the states' indices
  std::vector<Row> others;

  [[nodiscard]] std::size_t column_count() const { return column_of_.size(); }

 private:
  /// A quantity is known by the product of its factors' residues, so their order does not matter.
  struct Term {
    Residue quantity;
    Coefficient value;
  };
  using Terms = std::vector<Term>;
  enum class Kind : char { unseen, fixed, varying };

  void add_row(const Equation& equation) {
    terms_.clear();
    visits_ = 0;
    expand(equation.left, {1, one}, 0, terms_);
    expand(equation.right, {1, field_.negate(one)}, 0, terms_);
    Row rate_row;
    Row other_row;
    other_row.reserve(terms_.size());
    for (const auto& [quantity, value] : terms_) {
      if (const auto state = state_of_.find(quantity); state != state_of_.end()) {
        rate_row.push_back({state->second, value});
      } else {
        other_row.push_back({column_of_.try_emplace(quantity, column_of_.size()).first->second, value});
      }
    }
    rates.push_back(collected(std::move(rate_row), field_));
    others.push_back(collected(std::move(other_row), field_));
  }

  bool is_fixed(Expr node, int depth = 0) {
    if (node.is_constant()) return true;
    if (node.id() >= kinds_.size()) kinds_.resize(2 * std::size_t{node.id()} + 1);
    if (kinds_[node.id()] == Kind::unseen) {
      const auto is_fixed_part = [&](Expr part) { return is_fixed(part, depth + 1); };
      const bool fixed = is_atom(node) ? is_parameter_(node)
                                       : node.op() != Op::local && depth < deepest_expansion &&
                                             std::ranges::all_of(node.arguments(), is_fixed_part);
      kinds_[node.id()] = fixed ? Kind::fixed : Kind::varying;
    }
    return kinds_[node.id()] == Kind::fixed;
  }

  Term product(Term a, Term b) { return {exact::times(a.quantity, b.quantity), field_.multiply(a.value, b.value)}; }
  Term negated(Term term) { return {term.quantity, field_.negate(term.value)}; }
  static Term whole(Expr node) { return {exact::arbitrary(node), one}; }

  Terms terms_of(Expr node, int depth) {
    Terms terms;
    expand(node, {1, one}, depth, terms);
    return terms;
  }

  Term reciprocal(Expr node, int depth) {
    const auto [entry, is_new] = reciprocals_.try_emplace(node, Term{});
    Term& result = entry->second;
    if (!is_new) return result;
    const Terms terms = terms_of(node, depth);
    const Term term = terms.size() == 1 && terms[0].value.residue != 0 ? terms[0] : whole(node);
    return result = {exact::inverse(term.quantity), field_.invert(term.value)};
  }

  void expand_product(Expr a, Expr b, Term scale, int depth, Terms& terms) {
    if (is_fixed(b)) std::swap(a, b);
    if (is_fixed(a)) return expand(b, product(scale, {1, field_.of(a)}), depth, terms);
    Terms factors = terms_of(a, depth);
    if (factors.size() > most_terms_to_distribute) factors = {whole(a)};
    for (const Term factor : factors) expand(b, product(scale, factor), depth, terms);
  }

  /// Appends `scale` times `node`. To leave a node whole is never wrong, but may hide a law.
  void expand(Expr node, Term scale, int depth, Terms& terms) {
    if (is_fixed(node)) return terms.push_back(product(scale, {1, field_.of(node)}));
    const bool may_enter = ++depth < deepest_expansion && ++visits_ < most_visits_in_an_equation;
    switch (may_enter ? node.op() : Op::symbol) {
      case Op::add:
      case Op::sum:
        for (const Expr term : node.arguments()) expand(term, scale, depth, terms);
        return;
      case Op::subtract: expand(node[0], scale, depth, terms); return expand(node[1], negated(scale), depth, terms);
      case Op::negate: return expand(node[0], negated(scale), depth, terms);
      case Op::multiply: return expand_product(node[0], node[1], scale, depth, terms);
      case Op::square: return expand_product(node[0], node[0], scale, depth, terms);
      case Op::divide: return expand(node[0], product(scale, reciprocal(node[1], depth)), depth, terms);
      case Op::select: {
        const Term where_true = product(scale, whole(node[0]));
        expand(node[1], where_true, depth, terms);
        expand(node[2], scale, depth, terms);
        return expand(node[2], negated(where_true), depth, terms);
      }
      case Op::der:
        if (node[0].op() == Op::symbol) state_of_.emplace(exact::arbitrary(node), node[0].index());
        [[fallthrough]];
      default: terms.push_back(product(scale, whole(node)));
    }
  }

  const ExprTest& is_parameter_;
  CoefficientField& field_;
  std::vector<Kind> kinds_;
  std::unordered_map<Residue, int> state_of_;
  std::unordered_map<Residue, int> column_of_;
  ExprMap<Term> reciprocals_;
  Terms terms_;
  int visits_ = 0;
};

/// Finds the combinations of rows that vanish. The shortest column goes first, so chains and trees cause no fill.
class Cancellation {
 public:
  Cancellation(std::vector<Row> rows, std::size_t column_count, CoefficientField& field)
      : field_(field),
        rows_(std::move(rows)),
        added_(rows_.size()),
        turn_of_(rows_.size(), never),
        rows_at_(column_count),
        counts_(column_count) {
    for (int row = 0; row < std::ssize(rows_); ++row) {
      for (const Entry& entry : rows_[row]) rows_at_[entry.column].push_back(row);
    }
    for (int column = 0; column < std::ssize(counts_); ++column) recount(column, std::ssize(rows_at_[column]));
    eliminate();
  }

  /// The columns of each are the numbers of the rows that it combines.
  std::vector<Row> combinations() {
    std::vector<Row> found;
    std::vector<int> unfinished;
    for (int row = 0; row < std::ssize(rows_); ++row) {
      if (turn_of_[row] != never) continue;
      if (rows_[row].empty()) {
        found.push_back(traced_back({row}));
      } else {
        unfinished.push_back(row);
      }
    }
    if (unfinished.empty()) return found;
    std::vector<Coefficient> sums(counts_.size());
    for (const int row : unfinished) {
      for (const auto& [column, value] : rows_[row]) sums[column] = field_.add(sums[column], value);
    }
    if (std::ranges::count(sums, Residue{0}, &Coefficient::residue) == std::ssize(sums)) {
      found.push_back(traced_back(unfinished));
    }
    return found;
  }

 private:
  static constexpr int never = std::numeric_limits<int>::max();

  void recount(int column, std::ptrdiff_t change) {
    counts_[column] += static_cast<int>(change);
    if (counts_[column] > 0) queue_.emplace(-counts_[column], -column);
  }

  void eliminate() {
    while (!queue_.empty() && updates_ < most_updates) {
      const int count = -queue_.top().first;
      const int column = -queue_.top().second;
      queue_.pop();
      if (count != counts_[column]) continue;
      if (count > 2 && rows_.size() - turns_ > most_meshed_rows) return;
      clear(column);
    }
  }

  void clear(int column) {
    std::vector<int> rows = std::move(rows_at_[column]);
    std::erase_if(rows, [&](int row) { return entry_at(rows_[row], column) == nullptr; });
    const int pivot = std::ranges::min(rows, {}, [&](int row) { return rows_[row].size(); });
    const Row source = std::exchange(rows_[pivot], {});
    turn_of_[pivot] = turns_++;
    const Coefficient scale = field_.negate(field_.invert(entry_at(source, column)->value));
    for (const int row : rows) {
      const Entry* const entry = entry_at(rows_[row], column);
      if (entry == nullptr) continue;
      added_[row].push_back({pivot, field_.multiply(scale, entry->value)});
      add_multiple(row, added_[row].back().value, source);
    }
    for (const Entry& entry : source) recount(entry.column, -1);
  }

  /// The caller puts the columns of `source` into the queue again.
  void add_multiple(int row, Coefficient factor, const Row& source) {
    const Row before = std::exchange(rows_[row], {});
    Row& after = rows_[row];
    after.reserve(before.size() + source.size());
    updates_ += after.capacity();
    auto next = before.begin();
    for (const auto& [column, value] : source) {
      for (; next != before.end() && next->column < column; ++next) after.push_back(*next);
      Coefficient result = field_.multiply(factor, value);
      if (next != before.end() && next->column == column) {
        result = field_.add((next++)->value, result);
      } else {
        rows_at_[column].push_back(row);
        ++counts_[column];
      }
      if (result.residue == 0) {
        --counts_[column];
      } else {
        after.push_back({column, result});
      }
    }
    after.insert(after.end(), next, before.end());
  }

  /// The sum of these rows as they are now, in terms of the rows as they were.
  Row traced_back(const std::vector<int>& rows) {
    std::map<std::pair<int, int>, Coefficient, std::greater<>> waiting;
    for (const int row : rows) waiting[{never, row}] = one;
    Row weights;
    while (!waiting.empty()) {
      const auto [key, weight] = *waiting.begin();
      waiting.erase(waiting.begin());
      if (weight.residue == 0) continue;
      weights.push_back({key.second, weight});
      for (const auto& [pivot, factor] : added_[key.second]) {
        Coefficient& total = waiting[{turn_of_[pivot], pivot}];
        total = field_.add(total, field_.multiply(weight, factor));
      }
    }
    return weights;
  }

  CoefficientField& field_;
  std::vector<Row> rows_;
  std::vector<Row> added_;    ///< to each row: which pivot rows, times what
  std::vector<int> turn_of_;  ///< when each row was the pivot
  std::vector<std::vector<int>> rows_at_;
  std::vector<int> counts_;
  std::priority_queue<std::pair<int, int>> queue_;
  int turns_ = 0;
  std::size_t updates_ = 0;
};

/// The reduced row echelon form, by leading column. It is the same for every basis of a space.
std::map<int, Row> echelon_form(std::vector<Row> rows, CoefficientField& field) {
  std::map<int, Row> form;
  const auto reduce = [&](Row& row, std::size_t first) {
    for (std::size_t k = first; k < row.size();) {
      const auto pivot = form.find(row[k].column);
      if (pivot == form.end()) {
        ++k;
        continue;
      }
      append_multiple(row, field.negate(row[k].value), pivot->second, field);
      row = collected(std::move(row), field);
    }
  };
  for (Row& row : rows) {
    reduce(row, 0);
    if (row.empty()) continue;
    Row scaled;
    append_multiple(scaled, field.invert(row[0].value), row, field);
    form.emplace(row[0].column, std::move(scaled));
  }
  for (auto entry = form.rbegin(); entry != form.rend(); ++entry) reduce(entry->second, 1);
  return form;
}

/// The balances of later states come first, and equations without der last.
std::vector<int> rows_by_preference(const Expansion& expansion) {
  std::vector<int> rows(expansion.rates.size());
  std::iota(rows.begin(), rows.end(), 0);
  std::ranges::stable_sort(rows, std::greater(), [&](int row) {
    const Row& rates = expansion.rates[row];
    return rates.empty() ? std::tuple(-1, 0, std::size_t{0})
                         : std::tuple(rates.back().column, rates.front().column, expansion.others[row].size());
  });
  return rows;
}

/// Nearly every model has none, which is quicker to see than to work out formulas.
bool has_combination(std::span<const Equation> equations, const ExprTest& is_parameter) {
  CoefficientField field(false);
  Expansion expansion(equations, is_parameter, field);
  return !std::ranges::all_of(expansion.rates, &Row::empty) &&
         !Cancellation(std::move(expansion.others), expansion.column_count(), field).combinations().empty();
}

}  // namespace

Expr LinearLaw::total(std::span<const Expr> values) const {
  std::vector<Expr> terms(values.size());
  std::ranges::transform(coefficients, values, terms.begin(), std::multiplies());
  return sum(terms);
}

std::vector<LinearLaw> find_linear_laws(std::span<const Equation> equations, const ExprTest& is_parameter) {
  if (!has_combination(equations, is_parameter)) return {};
  CoefficientField field(true);
  const Expansion expansion(equations, is_parameter, field);
  const std::vector<int> row_at = rows_by_preference(expansion);
  std::vector<int> rank_of(row_at.size());
  for (int rank = 0; rank < std::ssize(row_at); ++rank) rank_of[row_at[rank]] = rank;
  std::vector<Row> combinations = Cancellation(expansion.others, expansion.column_count(), field).combinations();
  for (Row& weights : combinations) {
    for (Entry& weight : weights) weight.column = rank_of[weight.column];
    std::ranges::sort(weights, {}, &Entry::column);
  }

  std::vector<LinearLaw> laws;
  for (const auto& [leader, weights] : echelon_form(std::move(combinations), field)) {
    Row rates;
    for (const auto& [rank, weight] : weights) append_multiple(rates, weight, expansion.rates[row_at[rank]], field);
    LinearLaw law{.states = {}, .coefficients = {}, .redundant_equation = static_cast<std::size_t>(row_at[leader])};
    for (const auto& [state, coefficient] : collected(std::move(rates), field)) {
      law.states.push_back(symbol(state));
      law.coefficients.push_back(field.formula(coefficient));
    }
    if (!law.states.empty()) laws.push_back(std::move(law));
  }
  return laws;
}

}  // namespace settle
