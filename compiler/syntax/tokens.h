#pragma once
#include <deque>
#include <string_view>

#include "compiler/syntax/source.h"
#include "grammar/ModelicaParser.h"

namespace settle {

using Grammar = settle_grammar::ModelicaParser;

/// All the tokens of a source, at a sixth of the size of ANTLR's own: each knows its type and its bytes, and no more.
class Tokens final : public antlr4::TokenStream {
 public:
  /// Never fails: what is no token becomes a STRAY or an UNCLOSED one.
  explicit Tokens(const Source& source);

  [[nodiscard]] const Source& source() const { return source_; }
  [[nodiscard]] ast::Span span(const antlr4::Token* token) const;
  [[nodiscard]] std::string_view text(const antlr4::Token* token) const { return source_.text(span(token)); }

  /// The first token has itself before it, and the last, EOF, has itself after it.
  [[nodiscard]] antlr4::Token* before(const antlr4::Token* token) const;
  [[nodiscard]] antlr4::Token* after(const antlr4::Token* token) const { return get(token->getTokenIndex() + 1); }

  antlr4::Token* get(std::size_t index) const override;
  antlr4::Token* LT(ssize_t ahead) override;
  std::size_t LA(ssize_t ahead) override;
  void consume() override { seek(next_ + 1); }
  void seek(std::size_t index) override;
  std::size_t index() override { return next_; }
  std::size_t size() override { return tokens_.size(); }
  ssize_t mark() override { return 0; }
  void release(ssize_t /*marker*/) override {}

  // Only ANTLR's own messages, which are not used, would ask for these.
  antlr4::TokenSource* getTokenSource() const override { return nullptr; }
  std::string getSourceName() const override { return {}; }
  std::string getText() override { return {}; }
  std::string getText(const antlr4::misc::Interval& /*interval*/) override { return {}; }
  std::string getText(antlr4::RuleContext* /*context*/) override { return {}; }
  std::string getText(antlr4::Token* /*first*/, antlr4::Token* /*last*/) override { return {}; }

 private:
  struct SmallToken final : antlr4::Token {
    SmallToken(std::size_t type, std::size_t index, std::size_t begin, std::size_t end)
        : type(static_cast<std::int32_t>(type)), index(index), begin(begin), end(end) {}

    std::size_t getType() const override { return static_cast<std::size_t>(type); }
    std::size_t getTokenIndex() const override { return index; }
    std::size_t getStartIndex() const override { return begin; }
    std::size_t getStopIndex() const override { return std::size_t{end} - 1; }
    std::size_t getChannel() const override { return DEFAULT_CHANNEL; }
    std::size_t getLine() const override { return 0; }
    std::size_t getCharPositionInLine() const override { return 0; }
    std::string getText() const override { return {}; }
    std::string toString() const override { return {}; }
    antlr4::TokenSource* getTokenSource() const override { return nullptr; }
    antlr4::CharStream* getInputStream() const override { return nullptr; }

    std::int32_t type;  ///< signed, because EOF is -1
    std::uint32_t index;
    std::uint32_t begin;
    std::uint32_t end;
  };

  const Source& source_;
  mutable std::deque<SmallToken> tokens_;  ///< ANTLR's interface hands out tokens that are not const
  std::size_t next_ = 0;
  std::size_t next_type_ = 0;  ///< the parser asks for it many times for each token
};

}  // namespace settle
