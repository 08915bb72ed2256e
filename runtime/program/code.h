#pragma once
// What generated code is written in. It includes little, to keep a model's compile time short.
#include <utility>

#include "runtime/number/scalar.h"

namespace settle {

/// A place in a frame: the array of all numbers of one case, or of one case in each lane. A model's symbols have the
/// first slots, in their order.
using Slot = int;

/// Counts from 1, as the model does.
template <class Element, int size, int... inner_sizes>
struct Array : Array<Array<Element, inner_sizes...>, size> {};

template <class Element, int size>
struct Array<Element, size> {
  Element elements[size];

  SETTLE_INLINE Element& operator[](int index) { return elements[index - 1]; }
  SETTLE_INLINE const Element& operator[](int index) const { return elements[index - 1]; }
};

/// A generated struct holds nothing but numbers, so the runtime can keep it in an array of them.
template <class Struct, class Real>
// NOLINTNEXTLINE(bugprone-sizeof-expression): a single number is a struct of one
inline constexpr int slots_in = static_cast<int>(sizeof(Struct) / sizeof(Real));

/// One row of a family's table. A structured binding names its numbers.
template <class Real, int width>
struct Instance {
  Real* frame;
  const Slot* row;

  template <std::size_t column>
  [[nodiscard]] SETTLE_INLINE Real& get() const {
    return frame[row[column]];
  }

  // It is its own iterator.
  SETTLE_INLINE Instance operator*() const { return *this; }
  SETTLE_INLINE void operator++() { row += width; }
  SETTLE_INLINE bool operator!=(const Slot* end) const { return row != end; }
};

/// The instances for which a family's function is called.
template <class Real, int width>
struct Instances {
  Real* frame;
  const Slot* rows;
  int count;

  [[nodiscard]] SETTLE_INLINE Instance<Real, width> begin() const { return {frame, rows}; }
  [[nodiscard]] SETTLE_INLINE const Slot* end() const { return rows + count * width; }
};

SETTLE_INLINE bool any(bool condition) { return condition; }

template <class Real>
SETTLE_INLINE void grant_hidden_roundings(Real& /*result*/, const Real& /*cause*/) {}

/// Before each pass of a `while`, and in place of the one after its last. They count from 1.
template <class Real>
SETTLE_INLINE void note_pass(const Real& /*number*/, bool /*goes_on*/) {}

/// Steers a `while`. It runs until the last lane is done, and a lane that is done keeps its values.
template <class Real>
struct Passes {
  Real going = 0.0;
  int count = 0;

  SETTLE_INLINE bool go_on(const Real& condition) {
    going = condition;
    const bool goes_on = ++count <= most_loop_passes && any(going > 0.0);
    note_pass(Real(count), goes_on);
    return goes_on;
  }
  SETTLE_INLINE void update(Real& variable, const Real& next) const { variable = select(going, next, variable); }
  SETTLE_INLINE void finish(Real& variable) const {
    variable = select(going, Real(__builtin_nan("")), variable);
    grant_hidden_roundings(variable, going);
  }
};

template <class Real, int count>
struct Results {
  Real values[count];

  SETTLE_INLINE const Real& operator[](int index) const { return values[index]; }
};

struct ForeignFunction;

/// C code that is called as it is: by its wrapper in a simulator, or as the compiler has loaded it.
struct CFunction {
  void (*wrapper)(const double* arguments, double* results) = nullptr;
  const ForeignFunction* loaded = nullptr;
};

/// Calls it for each of `lanes` cases. Each argument and result is that many doubles.
void call_c_in_lanes(CFunction function, int lanes, const double* arguments, int argument_count, double* results,
                     int result_count);

struct Rounded;
void call_c_on(CFunction function, const Rounded* arguments, int argument_count, Rounded* results, int result_count);

template <class Real>
SETTLE_INLINE void call_c_on(CFunction function, const Real* arguments, int argument_count, Real* results,
                             int result_count) {
  call_c_in_lanes(function, slots_in<Real, double>, reinterpret_cast<const double*>(arguments), argument_count,
                  reinterpret_cast<double*>(results), result_count);
}

template <class Real, int result_count, class... Arguments>
Results<Real, result_count> call_c(CFunction function, const Arguments&... arguments) {
  const Real given[] = {Real(arguments)..., Real(0.0)};
  Results<Real, result_count> results;
  call_c_on(function, given, sizeof...(Arguments), results.values, result_count);
  return results;
}

enum class NumberType { rounded, scalar, baseline, avx2, avx512 };

/// One function of a family, compiled for one number type.
using BodyCode = void (*)(void* frame, const Slot* rows, int count, void* slopes);

/// Null where there is none, or the interpreter serves.
struct FamilyCode {
  BodyCode prepare = nullptr;
  BodyCode values = nullptr;
  BodyCode slopes = nullptr;
  BodyCode jolted_prepare = nullptr;
  BodyCode jolted_values = nullptr;
};

class LoopTrial;

/// The residuals of one loop of a feedback tree, with its children solved. False if one of them has no solution.
using LoopCode = bool (*)(double* frame, LoopTrial& trial);

/// A program's generated families, in its order, compiled for one number type.
struct Code {
  NumberType type;
  const FamilyCode* families;
  const LoopCode* loops = nullptr;  ///< only for `scalar`, and if the program has a feedback tree
};

/// Splits a frame into a function's parameters, variables and work space, and adds what else it takes.
template <class Real, class P, class V, class W, class... More>
SETTLE_INLINE void call_on(void (*function)(P&, V&, W&, More...), Real* frame, const Slot* rows, int count,
                           Real* slopes) {
  Real* const variables = frame + slots_in<P, Real>;
  [[maybe_unused]] const auto argument = [&]<class Wanted>() __attribute__((always_inline)) {
    if constexpr (requires { Wanted::rows; }) {
      return Wanted{frame, rows, count};
    } else {
      return slopes;
    }
  };
  function(*reinterpret_cast<P*>(frame), *reinterpret_cast<V*>(variables),
           *reinterpret_cast<W*>(variables + slots_in<V, Real>), argument.template operator()<More>()...);
}

template <class Real, auto function>
void body_code(void* frame, const Slot* rows, int count, void* slopes) {
  call_on(function, static_cast<Real*>(frame), rows, count, static_cast<Real*>(slopes));
}

/// A family that is derived from this is an equation as it was written, which only the ladder runs.
struct AsWritten {
  static constexpr bool is_for_single_cases = true;
};

template <class Real>
struct Jolted;

/// Rounding errors are followed through values alone. Lanes run only the plan, and only the plan is jolted.
template <class Family, class Real, NumberType type, bool is_jolted>
constexpr FamilyCode code_of_family() {
  FamilyCode code;
  if constexpr (type <= NumberType::scalar || !requires { Family::is_for_single_cases; }) {
    code.values = body_code<Real, Family::template values<Real>>;
    if constexpr (type != NumberType::rounded) {
      if constexpr (requires { &Family::template prepare<Real>; }) {
        code.prepare = body_code<Real, Family::template prepare<Real>>;
      }
      if constexpr (requires { &Family::template slopes<Real>; }) {
        code.slopes = body_code<Real, Family::template slopes<Real>>;
      }
    }
  }
  if constexpr (is_jolted && !requires { Family::is_for_single_cases; }) {
    code.jolted_values = body_code<Jolted<Real>, Family::template values<Jolted<Real>>>;
    if constexpr (requires { &Family::template prepare<Real>; }) {
      code.jolted_prepare = body_code<Jolted<Real>, Family::template prepare<Jolted<Real>>>;
    }
  }
  return code;
}

template <class... Each>
struct Families {
  template <class Real, NumberType type, bool is_jolted>
  static constexpr FamilyCode code[] = {code_of_family<Each, Real, type, is_jolted>()..., {}};

  /// See `WithLoops`.
  template <NumberType type>
  static constexpr const LoopCode* loops() {
    return nullptr;
  }
};

}  // namespace settle

template <class Real, int width>
struct std::tuple_size<settle::Instance<Real, width>> : std::integral_constant<std::size_t, width> {};

template <std::size_t column, class Real, int width>
struct std::tuple_element<column, settle::Instance<Real, width>> {
  using type = Real&;
};
