#include "runtime/model/coefficient_field.h"

#include <array>
#include <charconv>
#include <cmath>
#include <string>
#include <utility>

namespace settle::exact {
namespace {

constexpr Residue prime = (Residue{1} << 61U) - 1;
/// So few fractions are small that no other residue will be taken for one.
constexpr std::int64_t largest_small = 8192;
constexpr int deepest_formula = 200;

Residue plus(Residue a, Residue b) { return a + b >= prime ? a + b - prime : a + b; }

Residue raised(Residue base, std::uint64_t exponent) {
  Residue result = 1;
  for (; exponent != 0; exponent /= 2, base = times(base, base)) {
    if (exponent % 2 == 1) result = times(result, base);
  }
  return result;
}

/// Of the shortest decimal that reads as `value`, which is finite.
Residue residue_of_decimal(double value) {
  std::array<char, 32> buffer{};
  char* const end = std::to_chars(buffer.begin(), buffer.end(), std::abs(value), std::chars_format::scientific).ptr;
  const std::string text(buffer.data(), end);
  const std::size_t mark = text.find('e');
  std::string digits = text.substr(0, mark);
  std::erase(digits, '.');
  const int exponent = std::stoi(text.substr(mark + 1)) + 1 - static_cast<int>(digits.size());
  const Residue size = times(std::stoull(digits), raised(exponent < 0 ? inverse(10) : 10, std::abs(exponent)));
  return value < 0 ? prime - size : size;
}

struct Fraction {
  double numerator;
  double denominator;
};

/// By Euclid's algorithm, stopped half way.
std::optional<Fraction> small_fraction(Residue residue) {
  auto remainder = static_cast<std::int64_t>(residue);
  auto last_remainder = static_cast<std::int64_t>(prime);
  std::int64_t factor = 1;
  std::int64_t last_factor = 0;
  while (remainder > largest_small) {
    const std::int64_t quotient = last_remainder / remainder;
    last_remainder = std::exchange(remainder, last_remainder - quotient * remainder);
    last_factor = std::exchange(factor, last_factor - quotient * factor);
    if (std::abs(factor) > largest_small) return std::nullopt;
  }
  return Fraction{static_cast<double>(factor < 0 ? -remainder : remainder), static_cast<double>(std::abs(factor))};
}

}  // namespace

Residue times(Residue a, Residue b) {
  const __uint128_t product = static_cast<__uint128_t>(a) * b;
  return plus(static_cast<Residue>(product) & prime, static_cast<Residue>(product >> 61U));
}

Residue inverse(Residue a) { return a == 1 || a == prime - 1 ? a : raised(a, prime - 2); }

Residue arbitrary(Expr node) {
  std::uint64_t bits = node.id() + 1ULL;
  for (int round = 0; round < 4; ++round) bits = (bits ^ (bits >> 29U)) * 0x9e3779b97f4a7c15ULL;
  return 1 + bits % (prime - 1);
}

Coefficient CoefficientField::record(Residue residue, const Step& step) {
  if (!keeps_steps_ || small_fraction(residue)) return {residue};
  // The first way to a value is the simplest, as a rule.
  const auto [entry, is_new] = first_step_.try_emplace(residue, static_cast<int>(steps_.size()));
  if (is_new) steps_.push_back(step);
  return {residue, entry->second};
}

Coefficient CoefficientField::leaf(Expr node) {
  const bool is_decimal = node.op() == Op::constant && std::isfinite(node.value());
  return record(is_decimal ? residue_of_decimal(node.value()) : arbitrary(node), {Op::symbol, {}, {}, node});
}

Coefficient CoefficientField::of(Expr fixed, int depth) {
  if (const auto found = known_.find(fixed); found != known_.end()) return found->second;
  const auto part = [&](int number) { return of(fixed[number], depth + 1); };
  const auto compute = [&] {
    switch (depth < deepest_formula ? fixed.op() : Op::symbol) {
      case Op::add: return add(part(0), part(1));
      case Op::subtract: return add(part(0), negate(part(1)));
      case Op::multiply: return multiply(part(0), part(1));
      case Op::divide: return part(1).residue == 0 ? leaf(fixed) : multiply(part(0), invert(part(1)));
      case Op::negate: return negate(part(0));
      case Op::square: return multiply(part(0), part(0));
      default: return leaf(fixed);
    }
  };
  const Coefficient result = compute();
  known_.emplace(fixed, result);
  return result;
}

Coefficient CoefficientField::add(Coefficient a, Coefficient b) {
  return record(plus(a.residue, b.residue), {Op::add, a, b});
}

Coefficient CoefficientField::multiply(Coefficient a, Coefficient b) {
  return record(times(a.residue, b.residue), {Op::multiply, a, b});
}

Coefficient CoefficientField::negate(Coefficient a) { return multiply({prime - 1}, a); }

Coefficient CoefficientField::invert(Coefficient a) { return record(inverse(a.residue), {Op::divide, a, one}); }

CoefficientField::Product CoefficientField::product_of(Coefficient a) const {
  return a.step < 0 ? Product{a.residue} : products_.at(a.step);
}

Expr CoefficientField::written(const Product& product) const {
  const Fraction fraction = small_fraction(product.fraction).value_or(Fraction{NAN, 1});
  Expr above = fraction.numerator;
  Expr below = fraction.denominator;
  for (const auto& [step, power] : product.powers) {
    Expr& side = power > 0 ? above : below;
    side = side * pow(factors_.at(step), std::abs(power));
  }
  return above / below;
}

CoefficientField::Product CoefficientField::factorize(Coefficient result) {
  const Step& step = steps_[result.step];
  const auto as_factor = [&](Expr factor) {
    factors_.emplace(result.step, factor);
    return Product{1, {{result.step, 1}}};
  };
  if (step.op == Op::symbol) return as_factor(step.leaf);
  const Product a = product_of(step.a);
  const Product b = product_of(step.b);
  Product both = a;
  if (step.op == Op::divide) {
    both.fraction = inverse(a.fraction);
    for (auto& entry : both.powers) entry.second = -entry.second;
    return both;
  }
  if (step.op == Op::add) {
    both.fraction = plus(a.fraction, b.fraction);
    return a.powers == b.powers && small_fraction(both.fraction) ? both : as_factor(written(a) + written(b));
  }
  both.fraction = times(a.fraction, b.fraction);
  for (const auto& [factor, power] : b.powers) {
    both.powers[factor] += power;
    if (both.powers[factor] == 0) both.powers.erase(factor);
  }
  return small_fraction(both.fraction) ? both : as_factor(written(a) * written(b));
}

Expr CoefficientField::formula(Coefficient a) {
  const auto is_open = [this](Coefficient part) { return part.step >= 0 && !products_.contains(part.step); };
  for (std::vector<Coefficient> waiting{a}; !waiting.empty();) {
    const Coefficient top = waiting.back();
    if (!is_open(top)) {
      waiting.pop_back();
    } else if (const Step& step = steps_[top.step]; is_open(step.a) || is_open(step.b)) {
      waiting.insert(waiting.end(), {step.a, step.b});
    } else {
      products_.emplace(top.step, factorize(top));
    }
  }
  return written(product_of(a));
}

}  // namespace settle::exact
