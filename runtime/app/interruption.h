#pragma once
// Ctrl-C during a proof.
#include <csignal>

#include "runtime/io/json.h"

namespace settle {

/// While one exists, SIGINT makes every `TimeLimit` expire, and a second one ends the program. It leaves the signal
/// alone if that is ignored. Only a program may make one: signals are not a library's to handle.
class InterruptionScope {
 public:
  InterruptionScope();
  InterruptionScope(const InterruptionScope&) = delete;
  InterruptionScope& operator=(const InterruptionScope&) = delete;
  ~InterruptionScope();

 private:
  struct sigaction earlier_action_{};
};

/// Adds the member `interrupted` to the answer's object, if it is true.
JsonWriter& note_interruption(JsonWriter& json);

}  // namespace settle
