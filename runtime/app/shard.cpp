#include "runtime/app/shard.h"

#include <algorithm>

#include "runtime/io/options.h"
#include "runtime/support/error.h"
#include "runtime/support/text.h"

namespace settle {

CaseRange shard_of(std::int64_t cases, std::string_view text) {
  const std::size_t slash = text.find('/');
  const std::int64_t number = parse_whole_number(text.substr(0, slash)).value_or(0);
  const std::int64_t shards = slash == text.npos ? 0 : parse_whole_number(text.substr(slash + 1)).value_or(0);
  if (number < 1 || number > shards) {
    throw UsageError(concat("--shard needs I/N, whole numbers with I from 1 to N, not '", text, "'"));
  }
  const auto cases_in_first = [&](std::int64_t count) {
    return cases / shards * count + std::min(count, cases % shards);
  };
  return {cases_in_first(number - 1), cases_in_first(number)};
}

}  // namespace settle
