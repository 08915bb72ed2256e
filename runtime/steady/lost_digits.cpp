#include "runtime/steady/lost_digits.h"

#include "runtime/model/aliases.h"
#include "runtime/steady/acceptance.h"
#include "runtime/steady/linearization.h"
#include "runtime/support/text.h"

namespace settle {

std::optional<Diagnostic> find_lost_digits(const FlatModel& model, const EquationSystem& system, const Point& point) {
  const EquationSystem reduced = eliminate_aliases(model, system).system;
  const Linearization linearization(model, reduced, {}, point);
  Domains domains(reduced.unknowns);
  domains.load(point);
  std::vector<double> values;
  std::vector<double> uncertainties;
  for (std::size_t k = 0; k < reduced.unknowns.size(); ++k) {
    values.push_back(point[reduced.unknowns[k].atom]);
    // The margin keeps this second estimate from overturning a close verdict on a block's own errors.
    uncertainties.push_back(linearization.uncertainties()[k] / Problem::noise_margin);
  }
  const std::vector<int> culprits = imprecise_values(domains.all(), values, uncertainties);
  if (culprits.empty()) return std::nullopt;
  std::vector<std::string> names;
  names.reserve(culprits.size());
  for (const int k : culprits) names.push_back(concat('\'', name_of(model, reduced.unknowns[k].atom), '\''));
  return Diagnostic{.place = model.declaration_of(reduced.unknowns[culprits.front()].atom).place,
                    .message = concat("rounding errors leave too few correct digits in ", list_in_words(names)),
                    .help =
                        "errors grow from one equation to the next; give a recurrence a condition at its far end, "
                        "and avoid subtracting nearly equal terms"};
}

}  // namespace settle
