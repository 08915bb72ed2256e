#include "compiler/syntax/syntax_errors.h"

#include <algorithm>
#include <array>
#include <utility>

#include "runtime/support/encoding.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

using antlr4::Parser;
using antlr4::ParserRuleContext;
using antlr4::Token;

bool is_among(std::size_t type, std::initializer_list<std::size_t> types) {
  return std::ranges::find(types, type) != types.end();
}

/// The grammar defines the keywords one after the other.
bool is_keyword(std::size_t type) { return type >= Grammar::ALGORITHM && type <= Grammar::WITHIN; }

bool is_item(const ParserRuleContext* context) {
  return is_among(context->getRuleIndex(), {Grammar::RuleElement, Grammar::RuleClause, Grammar::RuleStoredDefinition});
}

/// The declaration, equation or statement that the parser is in, or else the file.
const ParserRuleContext* current_item(Parser& parser) {
  const ParserRuleContext* context = parser.getContext();
  while (!is_item(context)) context = static_cast<const ParserRuleContext*>(context->parent);
  return context;
}

/// What other languages, or word processors, write differently.
std::string advice_on_symbol(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 10> advice{{
      {"!=", "write '<>' for 'not equal'"},
      {"!", "write 'not'"},
      {"&", "write 'and'"},
      {"|", "write 'or'"},
      {"**", "write '^' for a power"},
      {"%", "write mod(a, b) for a remainder, and '//' before a comment"},
      {"#", "write '//' before a comment"},
      {"\u2212", "write the minus sign '-' of the keyboard"},
      {"\u201C", "write straight quotes"},
      {"\u00A0", "this is a no-break space; replace it with a plain one"},
  }};
  for (const auto& [symbol, words] : advice) {
    if (text.starts_with(symbol)) return std::string(words);
  }
  return {};
}

class PlainErrorStrategy final : public antlr4::ANTLRErrorStrategy {
 public:
  PlainErrorStrategy(Tokens& tokens, SyntaxErrors& errors) : tokens_(tokens), errors_(errors) {}

  Token* recoverInline(Parser* parser) override {
    const Token* found = tokens_.LT(1);
    const bool at_line_end = found->getType() == Token::EOF || line_of(found) > line_of(tokens_.before(found));
    const bool wants_semicolon = parser->getExpectedTokens().contains(std::size_t{Grammar::SEMICOLON});
    if (!wants_semicolon || !at_line_end || is_among(found->getType(), {Grammar::STRAY, Grammar::UNCLOSED}) ||
        misspelt_keyword(*parser)) {
      throw antlr4::InputMismatchException(parser);
    }
    ast::Span gap = tokens_.span(tokens_.before(found));
    gap.begin = gap.end;
    errors_.add(gap, "expected ';' at the end of this line");
    errors_.mark_tree_broken();
    return tokens_.before(found);
  }

  void reportError(Parser* parser, const antlr4::RecognitionException& failure) override {
    if (std::exchange(unwinding_, true)) return;
    const Token* found = failure.getOffendingToken();
    errors_.mark_tree_broken();
    if (is_among(found->getType(), {Grammar::STRAY, Grammar::UNCLOSED})) {
      errors_.add(tokens_.span(found), describe_bad_token(found), advice_on_symbol(text_from(found)));
      return;
    }
    const std::string misplaced = advice_on_place(*parser, found);
    errors_.add({.place = place_of(found),
                 .message = concat("expected ", describe_expected(*parser, found), ", but ", describe_found(found)),
                 .notes = open_construct(*parser),
                 .help = misplaced.empty() ? advice_on_token(*parser, found) : misplaced});
    // What follows a missing or misspelt keyword would be misread too.
    if (!misplaced.empty()) errors_.give_up();
  }

  void recover(Parser* parser, std::exception_ptr failure) override {
    if (!is_item(parser->getContext())) std::rethrow_exception(failure);
    const Token* semicolon = end_of_simple_item(*parser->getContext());
    if (semicolon == nullptr) errors_.give_up();
    tokens_.seek(semicolon->getTokenIndex() + 1);
    unwinding_ = false;
  }

  void reset(Parser* /*parser*/) override {}
  void sync(Parser* /*parser*/) override {}
  void reportMatch(Parser* /*parser*/) override {}
  bool inErrorRecoveryMode(Parser* /*parser*/) override { return false; }

 private:
  Place place_of(const Token* token) const { return tokens_.source().place(tokens_.span(token)); }
  int line_of(const Token* token) const { return place_of(token).line; }
  std::string_view text_from(const Token* token) const {
    return std::string_view(tokens_.source().text()).substr(tokens_.span(token).begin);
  }

  /// The semicolon that ends `item`, if the item holds no others and the parser has not passed it.
  const Token* end_of_simple_item(const ParserRuleContext& item) {
    if (item.parent == nullptr) return nullptr;
    int brackets = 0;
    for (const Token* token = item.start;; token = tokens_.after(token)) {
      const std::size_t type = token->getType();
      if (type == Grammar::OPEN_BRACKET) ++brackets;
      if (type == Grammar::CLOSE_BRACKET) --brackets;
      if (type == Grammar::SEMICOLON && brackets <= 0)
        return token->getTokenIndex() >= tokens_.index() ? token : nullptr;
      if (type == Grammar::END && brackets <= 0) return nullptr;
      if (is_among(type, {Token::EOF, Grammar::THEN, Grammar::LOOP, Grammar::IF, Grammar::FOR, Grammar::WHEN,
                          Grammar::WHILE, Grammar::EQUATION, Grammar::ALGORITHM, Grammar::CLASS, Grammar::MODEL,
                          Grammar::RECORD, Grammar::BLOCK, Grammar::CONNECTOR, Grammar::PACKAGE, Grammar::FUNCTION,
                          Grammar::OPERATOR, Grammar::TYPE})) {
        return nullptr;
      }
    }
  }

  std::string describe_bad_token(const Token* token) const {
    const std::string_view text = tokens_.text(token);
    if (text == "/*") return "this comment is never closed with '*/'";
    if (text == "\"") return "this string is never closed";
    if (text == "'") return "this quoted name is not closed on its line";
    const int code = static_cast<unsigned char>(text.front());
    if (code < ' ' || code == 0x7F) return concat("the control character ", code, " has no meaning in Modelica");
    return concat("the character '", text, "' can stand only in a string, a quoted name or a comment");
  }

  std::string describe_found(const Token* token) const {
    if (token->getType() == Token::EOF) return "the file ends";
    if (token->getType() == Grammar::STRING) return "found a string";
    return concat("found '", slice_characters(tokens_.text(token), 0, 40), "'");
  }

  std::string describe_expected(Parser& parser, const Token* found) {
    // The parser has looked one token ahead, and that one is at fault.
    if (found != tokens_.LT(1)) return concat("something else after '", tokens_.text(tokens_.LT(1)), "'");
    const antlr4::misc::IntervalSet expected = parser.getExpectedTokens();
    const auto wants = [&](std::size_t type) { return expected.contains(type); };
    const std::size_t rule = parser.getContext()->getRuleIndex();
    if (rule == Grammar::RuleStoredDefinition && !wants(Grammar::SEMICOLON)) return "a class, such as 'model Name'";
    if ((rule == Grammar::RuleComposition && wants(Grammar::END)) || wants(Grammar::IMPORT))
      return "a declaration, an equation or 'end'";
    if (rule == Grammar::RuleComposition) return "the name of the class after 'end'";
    if (wants(Grammar::END) && wants(Grammar::CONNECT)) return "an equation or 'end'";
    if (wants(Grammar::INTEGER)) return "an expression";
    if (wants(Grammar::IDENTIFIER)) return "a name";
    if (wants(Grammar::MODEL)) return "a kind of class, such as 'model'";
    std::vector<std::string> choices;
    for (const ssize_t type : expected.toList()) {
      choices.push_back(type == Grammar::STRING ? "a string" : parser.getVocabulary().getDisplayName(type));
    }
    return join(choices, " or ");
  }

  /// The bracket or the keyword that the parser wanted to see closed.
  std::vector<Note> open_construct(Parser& parser) const {
    const Token* opening = parser.getContext()->start;
    const antlr4::misc::IntervalSet expected = parser.getExpectedTokens();
    const std::size_t wanted = expected.size() == 1 ? expected.getMinElement() : Token::INVALID_TYPE;
    const std::size_t type = opening->getType();
    const bool bracket = is_among(type, {Grammar::OPEN_PARENTHESIS, Grammar::OPEN_BRACKET, Grammar::OPEN_BRACE}) &&
                         is_among(wanted, {Grammar::CLOSE_PARENTHESIS, Grammar::CLOSE_BRACKET, Grammar::CLOSE_BRACE});
    const bool clause = is_among(type, {Grammar::IF, Grammar::FOR, Grammar::WHEN, Grammar::WHILE}) &&
                        is_among(wanted, {type, Grammar::END});
    if (!bracket && !clause) return {};
    return {{place_of(opening), concat("this '", tokens_.text(opening), "' is still open")}};
  }

  /// The keyword that the current item would make sense with, in place of the name that it starts with.
  std::optional<std::string> misspelt_keyword(Parser& parser) {
    const ParserRuleContext* item = current_item(parser);
    const Token* first = item->parent == nullptr ? tokens_.LT(1) : item->start;
    constexpr std::size_t shortest_telling_name = 4;
    if (first->getType() != Grammar::IDENTIFIER || tokens_.text(first).size() < shortest_telling_name ||
        tokens_.index() > first->getTokenIndex() + 2 || tokens_.after(first)->getType() == Grammar::EQUALS) {
      return std::nullopt;
    }
    static const std::vector<std::string> keywords{
        "algorithm", "annotation", "block",     "connector", "constant",  "discrete",    "elseif", "equation",
        "extends",   "function",   "import",    "initial",   "input",     "model",       "output", "package",
        "parameter", "partial",    "protected", "record",    "redeclare", "replaceable", "within"};
    return closest_name(tokens_.text(first), keywords);
  }

  std::string advice_on_place(Parser& parser, const Token* found) {
    if (const auto keyword = misspelt_keyword(parser)) return concat("did you mean '", *keyword, "'?");
    const ParserRuleContext* item = current_item(parser);
    const bool second = found == tokens_.after(item->start) && item->start->getType() == Grammar::IDENTIFIER;
    const std::size_t rule = parser.getContext()->getRuleIndex();
    if ((rule == Grammar::RuleDeclaration && found->getType() == Grammar::EQUALS && second) ||
        (rule == Grammar::RuleComposition &&
         is_among(found->getType(), {Grammar::DER, Grammar::CONNECT, Grammar::FOR}))) {
      return "equations belong after the word 'equation'";
    }
    if ((rule == Grammar::RuleClause && found->getType() == Grammar::IDENTIFIER && second) ||
        (rule == Grammar::RuleComposition && is_among(found->getType(), {Grammar::PARAMETER, Grammar::CONSTANT}))) {
      return "declarations belong before the word 'equation'";
    }
    return {};
  }

  std::string advice_on_token(Parser& parser, const Token* found) const {
    const Token* previous = tokens_.before(found);
    const std::size_t type = found->getType();
    if (type == Grammar::STAR) return advice_on_symbol(text_from(previous));
    if (is_keyword(type) && parser.getContext()->getRuleIndex() == Grammar::RuleDeclaration) {
      return concat("'", tokens_.text(found), "' is a reserved word; choose another name");
    }
    const antlr4::misc::IntervalSet expected = parser.getExpectedTokens();
    if (type == Grammar::EQUALS && expected.contains(std::size_t{Grammar::THEN})) return "write '==' to compare";
    if (is_among(previous->getType(), {Grammar::INTEGER, Grammar::REAL}) && line_of(previous) == line_of(found) &&
        is_among(type, {Grammar::IDENTIFIER, Grammar::OPEN_PARENTHESIS})) {
      return "a product needs its '*'";
    }
    return {};
  }

  Tokens& tokens_;
  SyntaxErrors& errors_;
  bool unwinding_ = false;  ///< every rule on the way out to the item reports the same failure
};

}  // namespace

void SyntaxErrors::add(Diagnostic error) {
  constexpr std::size_t most_errors = 10;
  // A second error on a line nearly always follows from the first.
  if (errors_.empty() || errors_.back().place.line != error.place.line) errors_.push_back(std::move(error));
  if (errors_.size() == most_errors) give_up();
}

void SyntaxErrors::add(ast::Span span, std::string message, std::string help) {
  add({.place = source_.place(span), .message = std::move(message), .help = std::move(help)});
}

void SyntaxErrors::give_up() {
  std::ranges::stable_sort(errors_, {}, [](const Diagnostic& error) { return error.place.line; });
  throw InputError(std::move(errors_));
}

std::shared_ptr<antlr4::ANTLRErrorStrategy> make_error_strategy(Tokens& tokens, SyntaxErrors& errors) {
  return std::make_shared<PlainErrorStrategy>(tokens, errors);
}

}  // namespace settle
