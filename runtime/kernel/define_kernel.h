#pragma once
// SETTLE_DEFINE_KERNEL(name, Plan) compiles a plan: for single cases, or for lanes under -DSETTLE_LANES=SET.

#define SETTLE_KERNEL_FOR(name, Plan, Real, set) \
  extern const Kernel name##_##set;              \
  constinit const Kernel name##_##set = kernel_of<Plan, Real>(InstructionSet::set)
// One more level, so that SETTLE_LANES is expanded before it is pasted.
#define SETTLE_KERNEL_FOR_EXPANDED(name, Plan, Real, set) SETTLE_KERNEL_FOR(name, Plan, Real, set)

#ifdef SETTLE_LANES
#include "runtime/number/lanes.h"
#define SETTLE_DEFINE_KERNEL(name, Plan) SETTLE_KERNEL_FOR_EXPANDED(name, Plan, Lanes, SETTLE_LANES)
#else
#include "runtime/kernel/quick_functions.h"
#define SETTLE_DEFINE_KERNEL(name, Plan) SETTLE_KERNEL_FOR(name, Plan, double, scalar)
#endif

#include "runtime/kernel/plan_vocabulary.h"
