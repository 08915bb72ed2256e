#include "runtime/app/main.h"

#include "runtime/app/app.h"
#include "runtime/expression/graph.h"
#include "runtime/program/recorded_simulator.h"

namespace settle {

int run_main(void (*declare)(ModelRecorder& model), int argc, char** argv, std::span<const VerbMaker> verbs) {
  const ScopedGraph graph;
  const std::string path = argv[0];
  return run_simulator(recorded_simulator(declare), std::vector<std::string>(argv + 1, argv + argc),
                       path.substr(path.rfind('/') + 1), verbs);
}

}  // namespace settle
