#include "compiler/units/conflicts.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <set>
#include <tuple>

#include "compiler/units/dimension.h"
#include "runtime/expression/notation.h"
#include "runtime/support/text.h"

namespace settle::units {
namespace {

constexpr std::size_t most_conflicts = 12;

/// Two operands that must have the same dimension and do not. Without `second`, the first must have none.
struct Conflict {
  Expr first = {};
  Expr second = {};
  Op op = Op::equal;

  explicit operator bool() const { return first.exists(); }
  friend bool operator==(const Conflict&, const Conflict&) = default;
};

/// What is known of one expression.
struct Measure {
  std::optional<Dimension> dimension = {};  ///< nothing fits anything
  const std::string* unit = nullptr;        ///< as declared, while no arithmetic has changed it
  bool rests_on_declaration = false;        ///< else only on `time`, which models without units use as a plain number
  Conflict conflict = {};                   ///< the first within it

  friend bool operator==(const Measure&, const Measure&) = default;
};

bool disagree(const Measure& a, const Measure& b) {
  return a.dimension && b.dimension && a.dimension != b.dimension && (a.rests_on_declaration || b.rests_on_declaration);
}

Measure product(const Measure& a, const Measure& b, int power) {
  if (!a.dimension || !b.dimension) return {};
  return {times_power(*a.dimension, *b.dimension, power), nullptr, a.rests_on_declaration || b.rests_on_declaration};
}

/// Works out the measure of each node once.
class Measures {
 public:
  Measures(const FlatModel& model, const ExprSet& exempt) : model_(model) {
    for (const Expr node : exempt) exempt_.insert(node);
    std::map<std::string_view, std::optional<Dimension>> parsed;
    for (const Declaration& declaration : model.declarations) {
      const auto [entry, is_new] = parsed.try_emplace(declaration.unit);
      if (is_new) entry->second = parse_unit(declaration.unit);
      declared_.push_back(entry->second);
    }
  }

  [[nodiscard]] bool any_declared() const {
    return std::ranges::any_of(declared_, [](const auto& dimension) { return dimension.has_value(); });
  }

  const Measure& of(Expr root) {
    const auto is_done = [&](Expr node) { return fits_anything(node) || number_at_[node] != 0; };
    for (const Expr node : is_done(root) ? std::vector<Expr>() : post_order({&root, 1}, is_done)) {
      if (is_done(node)) continue;
      Measure measure = measure_of(node);
      for (const Expr argument : node.arguments()) {
        if (!known(argument).conflict) continue;
        measure.conflict = known(argument).conflict;
        break;
      }
      number_at_.set(node, number_for(measure, node));
    }
    return known(root);
  }

  [[nodiscard]] bool fits_anything(Expr node) const { return node.is_constant() || exempt_.contains(node); }

 private:
  [[nodiscard]] const Measure& known(Expr node) const { return measures_[number_at_[node]]; }

  std::uint32_t number_for(const Measure& measure, Expr node) {
    for (const Expr argument : node.arguments()) {
      if (const std::uint32_t number = number_at_[argument]; number != 0 && measures_[number] == measure) return number;
    }
    const auto fresh = static_cast<std::uint32_t>(measures_.size());
    if (!measure.conflict) {
      const auto exponents = measure.dimension ? std::optional(measure.dimension->exponents) : std::nullopt;
      const auto [entry, is_new] = numbers_.try_emplace({exponents, measure.unit, measure.rests_on_declaration}, fresh);
      if (!is_new) return entry->second;
    }
    measures_.push_back(measure);
    return fresh;
  }

  [[nodiscard]] Measure of_symbol(Expr symbol) const {
    const Variable& variable = model_.variable_of(symbol);
    if (variable.name.empty()) return {};
    return {declared_[variable.declaration], &model_.declaration_of(variable).unit, true};
  }

  /// Of operands that must all have the same dimension.
  [[nodiscard]] Measure shared_by(std::span<const Expr> operands, Op op) const {
    Expr witness;
    bool is_mixed = false;
    for (const Expr operand : operands) {
      const Measure& measure = known(operand);
      if (!measure.dimension) continue;
      if (witness.exists() && disagree(known(witness), measure)) return {.conflict = {witness, operand, op}};
      is_mixed = is_mixed || (witness.exists() && known(witness).dimension != measure.dimension);
      if (!witness.exists() || !known(witness).rests_on_declaration) witness = operand;
    }
    return witness.exists() && !is_mixed ? known(witness) : Measure();
  }

  /// Of a function that takes and gives a pure number.
  [[nodiscard]] Measure of_pure(Expr argument, Op op) const {
    const Measure& measure = known(argument);
    if (!measure.dimension || !measure.rests_on_declaration) return {};
    return measure.dimension == Dimension() ? Measure{Dimension(), nullptr, true}
                                            : Measure{.conflict = {argument, {}, op}};
  }

  [[nodiscard]] Measure of_power(Expr base, Expr exponent) const {
    if (!exponent.is_constant()) return {.conflict = of_pure(exponent, Op::power).conflict};
    const double power = exponent.value();
    if (power != std::floor(power) || std::abs(power) > 1000) return {};
    return product({Dimension()}, known(base), static_cast<int>(power));
  }

  [[nodiscard]] Measure measure_of(Expr node) const {
    const Op op = node.op();
    switch (op) {
      case Op::symbol: return of_symbol(node);
      case Op::time: return {dimension_of_time};
      case Op::der: return product(known(node[0]), {dimension_of_time}, -1);
      case Op::pre:
      case Op::delay:
      case Op::homotopy:
      case Op::negate:
      case Op::abs: return known(node[0]);
      case Op::add:
      case Op::subtract:
      case Op::sum:
      case Op::min:
      case Op::max: return shared_by(node.arguments(), op);
      case Op::select: return shared_by(node.arguments().subspan(1), op);
      case Op::atan2:
      case Op::less:
      case Op::less_equal:
      case Op::equal: return {.conflict = shared_by(node.arguments(), op).conflict};
      case Op::multiply: return product(known(node[0]), known(node[1]), 1);
      case Op::divide: return product(known(node[0]), known(node[1]), -1);
      case Op::square: return product({Dimension()}, known(node[0]), 2);
      case Op::power: return of_power(node[0], node[1]);
      default: return op >= Op::exp && op <= Op::tanh ? of_pure(node[0], op) : Measure();
    }
  }

  const FlatModel& model_;
  ExprMarks exempt_;
  std::vector<std::optional<Dimension>> declared_;
  // A model has millions of nodes, but few different measures. Number 0 fits anything, and is also
  // that of a node that has not been measured.
  ExprTable<std::uint32_t> number_at_;
  std::deque<Measure> measures_ = {Measure()};
  std::map<std::tuple<std::optional<decltype(Dimension::exponents)>, const std::string*, bool>, std::uint32_t> numbers_;
};

class ConflictFinder {
 public:
  ConflictFinder(const FlatModel& model, const ExprSet& exempt) : model_(model), measures_(model, exempt) {}

  std::vector<Diagnostic> run(const std::function<Place(int)>& place_of_value) {
    if (!measures_.any_declared()) return {};
    for (int index = 0; index < static_cast<int>(model_.variables.size()); ++index) {
      const Expr value = model_.variables[index].value;
      if (!value.exists() || value.is_constant()) continue;
      if (const Conflict conflict = between_sides(symbol(index), value)) report(conflict, place_of_value(index));
    }
    for (const std::vector<Equation>* equations : {&model_.equations, &model_.initial_equations}) {
      for (const Equation& equation : *equations) report(between_sides(equation.left, equation.right), equation.origin);
    }
    for (const Assertion& assertion : model_.assertions) report(within(assertion.condition), assertion.origin);
    for (const Reinit& reinit : model_.reinits) {
      report(within(reinit.condition), reinit.origin);
      report(between_sides(reinit.state, reinit.value), reinit.origin);
    }
    std::ranges::stable_sort(found_, {}, [](const Diagnostic& d) { return std::tie(d.place.file, d.place.line); });
    return std::move(found_);
  }

 private:
  using Sides = std::pair<Expr, Expr>;

  Conflict within(Expr expr) { return measures_.of(expr).conflict; }
  [[nodiscard]] bool is_choice(Expr side) const { return side.op() == Op::select && !measures_.fits_anything(side); }

  /// An if-equation has become one equation between choices, whose branches may well differ in dimension. So each
  /// branch is compared only with the other side.
  Conflict between_sides(Expr left, Expr right) {
    if (!is_choice(left) && !is_choice(right)) return between_plain_sides(left, right);
    std::set<std::pair<std::uint32_t, std::uint32_t>> seen;
    for (std::vector<Sides> open = {{left, right}}; !open.empty();) {
      const auto [a, b] = open.back();
      open.pop_back();
      if (!is_choice(a) && !is_choice(b)) {
        if (const Conflict conflict = between_plain_sides(a, b)) return conflict;
      } else if (seen.emplace(a.id(), b.id()).second) {
        if (const Conflict conflict = within(is_choice(a) ? a[0] : b[0])) return conflict;
        add_branches(a, b, open);
      }
    }
    return {};
  }

  void add_branches(Expr a, Expr b, std::vector<Sides>& open) const {
    if (is_choice(a) && is_choice(b) && a[0] != b[0]) {
      // Which branches meet is not known.
      open.insert(open.end(), {{0.0, b}, {a, 0.0}});
      return;
    }
    for (const std::size_t k : {2, 1}) open.emplace_back(is_choice(a) ? a[k] : a, is_choice(b) ? b[k] : b);
  }

  Conflict between_plain_sides(Expr left, Expr right) {
    const Measure& a = measures_.of(left);
    const Measure& b = measures_.of(right);
    if (a.conflict || b.conflict) return a.conflict ? a.conflict : b.conflict;
    return disagree(a, b) ? Conflict{left, right} : Conflict();
  }

  /// "'speed' is in m/s".
  std::string statement(Expr operand) {
    constexpr std::size_t longest_formula = 70;
    std::string formula = to_modelica(model_, operand);
    const std::size_t gap = formula.find(' ', longest_formula);
    if (gap != std::string::npos) formula = formula.substr(0, gap) + " ...";
    const Measure& measure = measures_.of(operand);
    const std::string unit =
        measure.unit != nullptr ? *measure.unit : unit_for(measure.dimension.value_or(Dimension()));
    return concat('\'', formula, unit == "1" ? "' is a pure number" : concat("' is in ", unit));
  }

  std::string message_for(const Conflict& conflict) {
    const std::string first = statement(conflict.first);
    if (conflict.second.exists()) return concat("the units disagree: ", first, ", but ", statement(conflict.second));
    if (conflict.op == Op::power) return concat("an exponent must be a pure number, but ", first);
    return concat(notation_of(conflict.op).modelica, "() needs a pure number, but ", first);
  }

  void report(const Conflict& conflict, int origin) {
    if (conflict) report(conflict, model_.origins[origin].place);
  }

  void report(const Conflict& conflict, const Place& place) {
    if (found_.size() == most_conflicts || !lines_.emplace(place.file, place.line).second) return;
    found_.push_back(
        {place, message_for(conflict), {}, conflict.second.exists() ? "" : "divide it by a reference value"});
  }

  const FlatModel& model_;
  Measures measures_;
  std::set<std::pair<std::string, int>> lines_;
  std::vector<Diagnostic> found_;
};

}  // namespace

std::vector<Diagnostic> find_conflicts(const FlatModel& model, const ExprSet& exempt,
                                       const std::function<Place(int)>& place_of_value) {
  return ConflictFinder(model, exempt).run(place_of_value);
}

}  // namespace settle::units
