#pragma once
// Stream connectors, after chapter 15 of the specification. What flows into a connector depends on connections that may
// not be known yet, so inStream() gives a stand-in, which is replaced once they are.
#include "compiler/flatten/builtins.h"

namespace settle::flattening {

[[nodiscard]] Value in_stream(const Call& call);
[[nodiscard]] Value actual_stream(const Call& call);

/// Fails unless a stream variable is Real, and lies in a connector that has one scalar flow.
void check_stream(Component& component);

/// Replaces the stand-ins throughout the model, and adds an equation for each stream variable of an outside connector.
/// Needs `world.streams.sets`, and all variables declared.
void resolve_streams(World& world);

}  // namespace settle::flattening
