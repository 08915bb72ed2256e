#pragma once
#include "compiler/signs/signed_graph.h"

namespace settle::signs {

/// The signs of each variable's final change.
using Pattern = std::vector<Signs>;

struct Patterns {
  std::vector<Pattern> found;
  bool is_merged = false;  ///< there were too many, so one with several signs for a variable covers them all
};

/// The ways to choose one of each variable's `possible` signs so that every balance at rest can be zero.
[[nodiscard]] Patterns balanced_patterns(const SignedGraph& graph, const Disturbance& disturbance, Pattern possible);

/// Those that are in either. `cover` stands for them all if there are too many.
[[nodiscard]] Patterns united(Patterns some, const Patterns& others, Pattern cover);

}  // namespace settle::signs
