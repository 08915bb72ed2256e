#include "runtime/app/main.h"

#include "runtime/app/app.h"
#include "runtime/expression/graph.h"
#include "runtime/kernel/model_recorder.h"

namespace settle {

int run_main(void (*declare)(ModelRecorder& model), int argc, char** argv) {
  const ScopedGraph graph;
  ModelRecorder recorder;
  declare(recorder);
  const std::string path = argv[0];
  return run_simulator(std::move(recorder).finish(), std::vector<std::string>(argv + 1, argv + argc),
                       path.substr(path.rfind('/') + 1));
}

}  // namespace settle
