#include "tests/benchmarks/rod_in_time/cvode_rod.h"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunmatrix/sunmatrix_band.h>

#include <algorithm>

#include "runtime/support/error.h"

namespace settle::benchmark {
namespace {

// The parameters of HeatedRod.mo.
constexpr double length = 0.2;
constexpr double capacity = 3.8e6;
constexpr double k0 = 15;
constexpr double rise = 1e-3;
constexpr double wall = 900;
constexpr double room = 300;
constexpr double nominal = 100;
constexpr double radiation = 4 / 0.01 * 0.6 * 5.670374419e-8 / capacity;

double conduction_for(sunindextype cells) {
  const double h = length / static_cast<double>(cells);
  return k0 / (capacity * h * h);
}

double relative_conductivity(double temperature) { return 1 + rise * (temperature - room); }
double heat_between(double from, double to) { return relative_conductivity((from + to) / 2) * (from - to); }
double radiated(double t) { return radiation * (t * t * t * t - room * room * room * room); }

int compute_rates(double, N_Vector states, N_Vector rates, void*) {
  const sunindextype last = NV_LENGTH_S(states) - 1;
  const double conduction = conduction_for(last + 1);
  const double* const t = NV_DATA_S(states);
  double* const rate = NV_DATA_S(rates);
  rate[0] = conduction * (heat_between(wall, t[0]) - heat_between(t[0], t[1])) - radiated(t[0]);
  for (sunindextype i = 1; i < last; ++i) {
    rate[i] = conduction * (heat_between(t[i - 1], t[i]) - heat_between(t[i], t[i + 1])) - radiated(t[i]);
  }
  rate[last] = conduction * heat_between(t[last - 1], t[last]) - radiated(t[last]);
  return 0;
}

/// With a linear conductivity, the slope of a flux by one of its temperatures is the conductivity at that one.
int compute_jacobian(double, N_Vector states, N_Vector, SUNMatrix jacobian, void*, N_Vector, N_Vector, N_Vector) {
  const sunindextype last = NV_LENGTH_S(states) - 1;
  const double conduction = conduction_for(last + 1);
  for (sunindextype i = 0; i <= last; ++i) {
    const double t = NV_DATA_S(states)[i];
    const double slope = conduction * relative_conductivity(t);
    double* const diagonal = SM_COLUMN_B(jacobian, i);
    diagonal[0] = (i < last ? -2 : -1) * slope - 4 * radiation * t * t * t;
    if (i > 0) diagonal[-1] = slope;
    if (i < last) diagonal[1] = slope;
  }
  return 0;
}

}  // namespace

RodResult simulate_rod_by_hand(const RodRun& run) {
  // These three follow runtime/simulate/integrator.cpp and simulation.cpp.
  const double relative_tolerance = std::max(run.tolerance / 20, 1e-14);
  const double absolute_tolerance = relative_tolerance * nominal / 100;
  const double longest_step = run.stop_time / 100;

  SUNContext context = nullptr;
  SUNContext_Create({}, &context);
  N_Vector states = N_VNew_Serial(run.cells, context);
  N_VConst(room, states);
  SUNMatrix matrix = SUNBandMatrix(run.cells, 1, 1, context);
  SUNLinearSolver solver = SUNLinSol_Band(states, matrix, context);
  void* memory = CVodeCreate(CV_BDF, context);
  CVodeInit(memory, compute_rates, 0, states);
  CVodeSStolerances(memory, relative_tolerance, absolute_tolerance);
  CVodeSetLinearSolver(memory, solver, matrix);
  CVodeSetJacFn(memory, compute_jacobian);
  CVodeSetMaxStep(memory, longest_step);
  CVodeSetMaxNumSteps(memory, -1);
  CVodeSetStopTime(memory, run.stop_time);

  int flag = 0;
  for (int point = 1; point < run.output_points && flag >= 0; ++point) {
    double reached = 0;
    flag = CVode(memory, run.stop_time * point / (run.output_points - 1), states, &reached, CV_NORMAL);
  }
  RodResult result{{NV_DATA_S(states), NV_DATA_S(states) + run.cells}};
  CVodeGetNumSteps(memory, &result.steps);

  CVodeFree(&memory);
  SUNLinSolFree(solver);
  SUNMatDestroy(matrix);
  N_VDestroy(states);
  SUNContext_Free(&context);
  if (flag < 0) throw EnvironmentError("CVODE fails on the rod written by hand");
  return result;
}

}  // namespace settle::benchmark
