#pragma once
// SETTLE_DEFINE_CODE(name) compiles the families name::All: for single cases and their rounding errors, or for lanes
// under -DSETTLE_LANES=SET.

#define SETTLE_CODE_FOR(name, Real, type)                                         \
  extern const ::settle::Code name##_##type;                                      \
  constinit const ::settle::Code name##_##type {                                  \
    ::settle::NumberType::type, name::All::code<Real, ::settle::NumberType::type> \
  }
// One more level, so that SETTLE_LANES is expanded before it is pasted.
#define SETTLE_CODE_FOR_EXPANDED(name, Real, type) SETTLE_CODE_FOR(name, Real, type)

#ifdef SETTLE_LANES
#include "runtime/number/lanes.h"
#define SETTLE_DEFINE_CODE(name) SETTLE_CODE_FOR_EXPANDED(name, ::settle::Lanes, SETTLE_LANES)
#else
#include "runtime/program/rounded.h"
#define SETTLE_DEFINE_CODE(name)                     \
  SETTLE_CODE_FOR(name, ::settle::Rounded, rounded); \
  SETTLE_CODE_FOR(name, double, scalar)
#endif

#include "runtime/program/code.h"
