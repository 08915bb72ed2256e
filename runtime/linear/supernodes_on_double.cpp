// Part of runtime/linear/supernodal_run.h
// One matrix at a time: vector registers hold neighbouring entries of a block.
#include "runtime/linear/supernodal_run.h"

namespace settle {
namespace {

using TwoDoubles [[gnu::vector_size(16)]] = double;
using FourDoubles [[gnu::vector_size(32)]] = double;

/// The loops of `NumberLoops` for double. Tiles at an edge are computed whole, and only their valid part is stored.
template <class Vector>
struct VectorLoops {
  static constexpr int width = sizeof(Vector) / sizeof(double);
  /// Two vectors by four numbers: eight sums hide the latency of the additions, and leave registers for the factors.
  static constexpr int tile_length = 2 * width;
  static constexpr int tile_lines = 4;

  [[gnu::always_inline]] static void load(Vector& vector, const double* from) {
    __builtin_memcpy(&vector, from, sizeof vector);
  }
  [[gnu::always_inline]] static void store(const Vector& vector, double* to) {
    __builtin_memcpy(to, &vector, sizeof vector);
  }

  [[gnu::always_inline]] static void subtract_product(const Panel<double>& along, const Panel<double>& across,
                                                      int depth, const TargetBlock<double>& target) {
    if (depth == 1) {
      subtract_outer_product(along, across, target);
      return;
    }
    for (int i = 0; i < along.length; i += tile_length) {
      const int count = along.length - i < tile_length ? along.length - i : tile_length;
      int places[tile_length] = {};
      for (int k = 0; k < count; ++k) places[k] = target.place_of_step[along.steps[i + k]];
      const bool is_contiguous = count == tile_length && places[tile_length - 1] - places[0] == tile_length - 1;
      for (int j = 0; j < across.length; j += tile_lines) {
        double tile[tile_lines][tile_length];
        multiply(along.first + i, along.stride, across.first + j, across.stride, depth, tile);
        for (int line = 0; line < tile_lines && j + line < across.length; ++line) {
          double* const numbers = target.line(across.steps[j + line]);
          if (is_contiguous) {
            subtract_vector(numbers + places[0], tile[line]);
            subtract_vector(numbers + places[0] + width, tile[line] + width);
          } else {
            for (int k = 0; k < count; ++k) numbers[places[k]] -= tile[line][k];
          }
        }
      }
    }
  }

  [[gnu::always_inline]] static void subtract_combination(double* target, int length, const double* lines,
                                                          std::ptrdiff_t stride, const double* weights,
                                                          std::ptrdiff_t weight_stride, int depth) {
    for (int i = 0; i < length; i += tile_length) {
      Vector low_sum{};
      Vector high_sum{};
      for (int k = 0; k < depth; ++k) {
        Vector low;
        Vector high;
        load(low, lines + i + k * stride);
        load(high, lines + i + k * stride + width);
        low_sum += low * weights[k * weight_stride];
        high_sum += high * weights[k * weight_stride];
      }
      double sums[tile_length];
      store(low_sum, sums);
      store(high_sum, sums + width);
      if (i + tile_length <= length) {
        subtract_vector(target + i, sums);
        subtract_vector(target + i + width, sums + width);
      } else {
        for (int k = 0; k < length - i; ++k) target[i + k] -= sums[k];
      }
    }
  }

  [[gnu::always_inline]] static void scale(double* target, int length, double factor) {
    int i = 0;
    for (; i + width <= length; i += width) {
      Vector numbers;
      load(numbers, target + i);
      store(numbers * factor, target + i);
    }
    for (; i < length; ++i) target[i] *= factor;
  }

 private:
  [[gnu::always_inline]] static void subtract_vector(double* target, const double* amounts) {
    Vector numbers;
    Vector less;
    load(numbers, target);
    load(less, amounts);
    store(numbers - less, target);
  }

  [[gnu::always_inline]] static void subtract_outer_product(const Panel<double>& along, const Panel<double>& across,
                                                            const TargetBlock<double>& target) {
    for (int j = 0; j < across.length; ++j) {
      double* const numbers = target.line(across.steps[j]);
      const double factor = across.first[j];
      for (int i = 0; i < along.length; ++i) numbers[target.place_of_step[along.steps[i]]] -= along.first[i] * factor;
    }
  }

  [[gnu::always_inline]] static void multiply(const double* a, std::ptrdiff_t a_stride, const double* b,
                                              std::ptrdiff_t b_stride, int depth,
                                              double (&tile)[tile_lines][tile_length]) {
    Vector low_sums[tile_lines] = {};
    Vector high_sums[tile_lines] = {};
    for (int k = 0; k < depth; ++k, a += a_stride, b += b_stride) {
      Vector low;
      Vector high;
      load(low, a);
      load(high, a + width);
#pragma GCC unroll 4
      for (int line = 0; line < tile_lines; ++line) {
        low_sums[line] += low * b[line];
        high_sums[line] += high * b[line];
      }
    }
#pragma GCC unroll 4
    for (int line = 0; line < tile_lines; ++line) {
      store(low_sums[line], tile[line]);
      store(high_sums[line], tile[line] + width);
    }
  }
};

#if defined(__x86_64__)
[[gnu::target("avx2,fma")]] void factor_with_avx2(const Supernodes& plan, double* numbers) {
  SupernodalRun<double, VectorLoops<FourDoubles>>(plan, numbers).factor();
}
#endif

}  // namespace

void factor_supernodes(const Supernodes& plan, double* numbers) {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    factor_with_avx2(plan, numbers);
    return;
  }
#endif
  SupernodalRun<double, VectorLoops<TwoDoubles>>(plan, numbers).factor();
}

void solve_supernodes(const Supernodes& plan, double* numbers, const double* right_side, double* solution) {
  SupernodalRun<double>(plan, numbers).solve(right_side, solution);
}

}  // namespace settle
