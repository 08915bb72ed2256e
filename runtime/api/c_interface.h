#pragma once
#include "runtime/api/engine.h"
#include "runtime/api/settle.h"

namespace settle::api {

/// The whole of a shared library's `settle_open`.
[[nodiscard]] settle_model* open_for_c(Declare declare) noexcept;

}  // namespace settle::api
