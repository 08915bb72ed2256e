#pragma once
#include <string>
#include <string_view>

namespace settle {

/// A 128-bit FNV-1a hash of a list of texts. It notices changes and damage; it is no defence against forgery.
class Digest {
 public:
  static constexpr std::size_t hex_length = 32;

  /// Where one text ends and the next begins counts too.
  Digest& add(std::string_view text);

  template <class Texts>
  Digest& add_all(const Texts& texts) {
    add(std::to_string(std::size(texts)));
    for (const auto& text : texts) add(text);
    return *this;
  }

  [[nodiscard]] std::string hex() const;

 private:
  void mix(std::string_view bytes);

  __uint128_t state_ = (__uint128_t{0x6C62272E07BB0142} << 64) | 0x62B821756295C58D;
};

[[nodiscard]] inline std::string digest_of(std::string_view text) { return Digest().add(text).hex(); }

}  // namespace settle
