#include "runtime/app/steady_answer.h"

namespace settle {

Verb steady_verb() {
  return {{.name = "steady",
           .summary = "find the operating point",
           .options = {solver_option, at_option},
           .example = "--set speed=3000 --set valve.open=false\n--solver hierarchical --json"},
          [](const Request& request) { return answer_steady(request, nullptr); }};
}

}  // namespace settle
