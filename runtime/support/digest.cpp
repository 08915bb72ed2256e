#include "runtime/support/digest.h"

namespace settle {

Digest& Digest::add(std::string_view text) {
  mix(std::to_string(text.size()) + ':');
  mix(text);
  return *this;
}

void Digest::mix(std::string_view bytes) {
  constexpr __uint128_t prime = (__uint128_t{1} << 88) | 0x13B;
  __uint128_t state = state_;
  for (const unsigned char byte : bytes) state = (state ^ byte) * prime;
  state_ = state;
}

std::string Digest::hex() const {
  std::string digits(hex_length, '0');
  for (std::size_t i = 0; i < hex_length; ++i) digits[i] = "0123456789abcdef"[(state_ >> (4 * i)) & 0xF];
  return digits;
}

}  // namespace settle
