#include "compiler/syntax/tokens.h"

#include "grammar/ModelicaLexer.h"
#include "runtime/support/encoding.h"

namespace settle {
namespace {

/// Lets the lexer read UTF-8 in place. Modelica treats all characters beyond ASCII alike, so their bytes all read as
/// DEL, which keeps the lexer on the quick path that it has for ASCII.
class ByteStream final : public antlr4::CharStream {
 public:
  explicit ByteStream(std::string_view text) : text_(text) {}

  std::size_t LA(ssize_t ahead) override {
    constexpr unsigned char last_ascii = 0x7F;
    const std::size_t at = next_ + ahead - (ahead > 0 ? 1 : 0);
    return at < text_.size() ? std::min(static_cast<unsigned char>(text_[at]), last_ascii) : EOF;
  }
  void consume() override { ++next_; }
  void seek(std::size_t index) override { next_ = index; }
  std::size_t index() override { return next_; }
  std::size_t size() override { return text_.size(); }
  ssize_t mark() override { return 0; }
  void release(ssize_t /*marker*/) override {}
  std::string getSourceName() const override { return {}; }
  std::string getText(const antlr4::misc::Interval& /*interval*/) override { return {}; }
  std::string toString() const override { return {}; }

 private:
  std::string_view text_;
  std::size_t next_ = 0;
};

}  // namespace

Tokens::Tokens(const Source& source) : source_(source) {
  const std::string& text = source.text();
  ByteStream bytes(text);
  settle_grammar::ModelicaLexer lexer(&bytes);
  lexer.removeErrorListeners();
  std::size_t end = 0;
  for (auto token = lexer.nextToken(); token->getType() != EOF; token = lexer.nextToken()) {
    while (bytes.index() < text.size() && !starts_character(text[bytes.index()])) bytes.consume();
    end = bytes.index();
    tokens_.emplace_back(token->getType(), tokens_.size(), token->getStartIndex(), end);
    if (token->getType() == Grammar::UNCLOSED) break;
  }
  tokens_.emplace_back(EOF, tokens_.size(), end, end);
  next_type_ = tokens_.front().getType();
}

void Tokens::seek(std::size_t index) {
  next_ = std::min(index, tokens_.size() - 1);
  next_type_ = tokens_[next_].getType();
}

ast::Span Tokens::span(const antlr4::Token* token) const {
  const auto* small = static_cast<const SmallToken*>(token);
  return {source_.number(), small->begin, small->end};
}

antlr4::Token* Tokens::before(const antlr4::Token* token) const {
  return get(std::max<std::size_t>(token->getTokenIndex(), 1) - 1);
}

antlr4::Token* Tokens::get(std::size_t index) const { return &tokens_[std::min(index, tokens_.size() - 1)]; }

antlr4::Token* Tokens::LT(ssize_t ahead) {
  if (ahead > 0) return get(next_ + ahead - 1);
  return static_cast<std::size_t>(-ahead) <= next_ ? get(next_ + ahead) : nullptr;
}

std::size_t Tokens::LA(ssize_t ahead) {
  if (ahead == 1) return next_type_;
  const antlr4::Token* token = LT(ahead);
  return token == nullptr ? antlr4::Token::INVALID_TYPE : token->getType();
}

}  // namespace settle
