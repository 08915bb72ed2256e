#pragma once
// The options of the verbs that answer with a table.
#include "runtime/io/options.h"

namespace settle {

inline constexpr Option table_file_option{"-o", "FILE.csv", "write the table here, whole or not at all"};
inline constexpr Option columns_option{"--columns", "A,B", "only these variables, arrays, components or parameters",
                                       true};

}  // namespace settle
