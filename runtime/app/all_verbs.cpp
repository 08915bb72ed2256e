#include <array>

#include "runtime/app/main.h"
#include "runtime/app/verb.h"

namespace settle {

std::span<const VerbMaker> all_verbs() {
  static constexpr std::array verbs{
      analysing_steady_verb, sweep_verb,
#ifdef SETTLE_HAS_SIMULATE
      simulate_verb,
#endif
      bounds_verb,           envelope_verb, verify_verb,
  };
  return verbs;
}

int run_main(void (*declare)(ModelRecorder& model), int argc, char** argv) {
  return run_main(declare, argc, argv, all_verbs());
}

}  // namespace settle
