#include "runtime/bounds/propagation.h"

#include <algorithm>

namespace settle {

Propagator::Propagator(const Circuit& circuit) : circuit_(circuit), slots_(circuit.make_slots()) {}

bool Propagator::pass_backwards() {
  needed_.assign(slots_.size(), 0);
  Contraction pass{slots_.data(), circuit_.varying(), needed_.data()};
  for (const Circuit::Row& row : circuit_.rows()) pass.require(row.output, 0.0);
  circuit_.schedule().run(pass);
  return pass.has_solution;
}

bool Propagator::contract(Box& box) {
  // A pass carries news across one equation, so a chain needs as many passes as it has links.
  const std::size_t most_passes = 10 + 2 * circuit_.rows().size();
  for (std::size_t pass = 0; pass < most_passes; ++pass) {
    circuit_.evaluate(box, slots_);
    if (!pass_backwards()) return false;
    const bool is_progress = has_shrunk(box, slots_, 0.8);
    std::copy_n(slots_.begin(), box.size(), box.begin());
    if (!is_progress) break;
  }
  return true;
}

}  // namespace settle
