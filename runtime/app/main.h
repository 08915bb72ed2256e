#pragma once
#include "runtime/app/verbs.h"

namespace settle {

class ModelRecorder;

/// The whole of a generated simulator's `main`, with all verbs.
[[nodiscard]] int run_main(void (*declare)(ModelRecorder& model), int argc, char** argv);
[[nodiscard]] int run_main(void (*declare)(ModelRecorder& model), int argc, char** argv,
                           std::span<const VerbMaker> verbs);

}  // namespace settle
