#include "runtime/app/interruption.h"

#include <cstdint>
#include <ctime>

#include "runtime/support/time_limit.h"

namespace settle {
namespace {

/// `timeout` and its like signal the process and then its group. That is one request, and no hand is so quick.
constexpr std::int64_t least_milliseconds_between_interruptions = 100;

std::atomic<std::int64_t> first_interruption = 0;

void interrupt_proofs(int signal) {
  timespec clock{};
  ::clock_gettime(CLOCK_MONOTONIC, &clock);
  const std::int64_t now = std::int64_t{1000} * clock.tv_sec + clock.tv_nsec / 1'000'000;
  std::int64_t first = 0;
  if (first_interruption.compare_exchange_strong(first, now)) {
    is_interrupted = true;
  } else if (now - first >= least_milliseconds_between_interruptions) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

}  // namespace

InterruptionScope::InterruptionScope() {
  ::sigaction(SIGINT, nullptr, &earlier_action_);
  if (earlier_action_.sa_handler == SIG_IGN) return;
  struct sigaction action{};
  action.sa_handler = interrupt_proofs;
  action.sa_flags = SA_RESTART;
  ::sigaction(SIGINT, &action, nullptr);
}

InterruptionScope::~InterruptionScope() {
  // The twin of the first signal may still be on its way.
  if (!is_interrupted) ::sigaction(SIGINT, &earlier_action_, nullptr);
}

JsonWriter& note_interruption(JsonWriter& json) { return is_interrupted ? json.member("interrupted", true) : json; }

}  // namespace settle
