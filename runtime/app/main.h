#pragma once

namespace settle {

class ModelRecorder;

/// The whole of a generated simulator's `main`.
[[nodiscard]] int run_main(void (*declare)(ModelRecorder& model), int argc, char** argv);

}  // namespace settle
