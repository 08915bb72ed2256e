#pragma once

namespace settle {

enum class Role {
  constant,           ///< a named constant or a final parameter: it has a value, which users cannot set
  structural,         ///< a parameter that shaped the model; its value is a literal, and is already substituted
  parameter,          ///< `--set` can replace its value
  input,              ///< of the top level; `start` is its nominal value, and `--set` can replace that
  initial_parameter,  ///< `fixed = false`: the initial equations determine it
  discrete,           ///< an unknown that changes only at events
  continuous,
};

/// Has a value before anything is solved.
constexpr bool is_given(Role role) { return role <= Role::input; }

constexpr bool is_settable(Role role) { return role == Role::parameter || role == Role::input; }

/// Needs one of the model's equations.
constexpr bool is_unknown(Role role) { return role >= Role::discrete; }

enum class Type { real, integer, boolean, enumeration };

/// The attribute `stateSelect`, in the order of its literals.
enum class StateSelect { never, avoid, as_default, prefer, always };

/// `annotation(__Settle(tear = ...))`
enum class Tearing { automatic, always, never };

/// `annotation(__Settle(method = "..."))`
enum class LoopMethod { automatic, newton, trust_region, bracketing };

/// As C++ spells them.
inline constexpr const char* loop_method_names[] = {"automatic", "newton", "trust_region", "bracketing"};

}  // namespace settle
