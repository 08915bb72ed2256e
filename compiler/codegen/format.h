#pragma once
#include <string>

namespace settle {

/// `code`, laid out by Clang's formatter in the style of Settle's own sources.
[[nodiscard]] std::string format_cpp(const std::string& code);

}  // namespace settle
