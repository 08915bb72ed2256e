#pragma once
// SETTLE_DEFINE_CODE(name) compiles the families name::All: for single cases and their rounding errors, or for lanes
// under -DSETTLE_LANES=SET.

#define SETTLE_CODE_FOR(name, Real, type, is_jolted)                                          \
  extern const ::settle::Code name##_##type;                                                  \
  constinit const ::settle::Code name##_##type {                                              \
    ::settle::NumberType::type, name::All::code<Real, ::settle::NumberType::type, is_jolted>, \
        name::All::loops<::settle::NumberType::type>()                                        \
  }
// One more level, so that SETTLE_LANES is expanded before it is pasted.
#define SETTLE_CODE_FOR_EXPANDED(name, Real, type) SETTLE_CODE_FOR(name, Real, type, SETTLE_IS_JOLTED_##name)
// Only sweeps need jolts.
#define SETTLE_IS_JOLTED_steady true
#define SETTLE_IS_JOLTED_dynamic false

#ifdef SETTLE_LANES
#include "runtime/number/lanes.h"
#define SETTLE_DEFINE_CODE(name) SETTLE_CODE_FOR_EXPANDED(name, ::settle::Lanes, SETTLE_LANES)
#else
#include "runtime/program/rounded.h"
#define SETTLE_DEFINE_CODE(name)                            \
  SETTLE_CODE_FOR(name, ::settle::Rounded, rounded, false); \
  SETTLE_CODE_FOR_EXPANDED(name, double, scalar)
#endif

#include "runtime/number/jolted.h"
#include "runtime/program/code.h"
