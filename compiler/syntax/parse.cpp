#include "compiler/syntax/parse.h"

#include <utility>

#include "compiler/syntax/syntax_errors.h"
#include "compiler/syntax/tokens.h"
#include "compiler/syntax/tree_builder.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// Every way in which the grammar recurses passes through one of these.
bool is_level_of_nesting(const antlr4::ParserRuleContext* outer, std::size_t rule) {
  if (rule == Grammar::RuleCallArguments) return outer->getRuleIndex() == Grammar::RuleCallArgument;
  return rule == Grammar::RuleExpression || rule == Grammar::RuleBlock || rule == Grammar::RuleArgumentList ||
         rule == Grammar::RuleComposition;
}

/// The generated parser, with a limit on its recursion. ANTLR's nodes take several times the memory of ours, so those
/// of each item, an element of a class or a clause in a section, are translated and freed as soon as the item ends.
class FrugalParser : public Grammar {
 public:
  FrugalParser(Tokens& tokens, SyntaxErrors& errors, TreeBuilder& builder)
      : Grammar(&tokens), tokens_(tokens), errors_(errors), builder_(builder) {
    setBuildParseTree(false);
    removeErrorListeners();
    setErrorHandler(make_error_strategy(tokens, errors));
    getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(antlr4::atn::PredictionMode::SLL);
  }
  FrugalParser(const FrugalParser&) = delete;
  FrugalParser& operator=(const FrugalParser&) = delete;
  ~FrugalParser() override {
    for (OpenItem& item : open_items_) item.nodes_outside.reset();
  }

  void enterRule(antlr4::ParserRuleContext* context, std::size_t state, std::size_t rule) override {
    limit_nesting(context, rule);
    if (rule == RuleElement || (rule == RuleClause && _ctx->getRuleIndex() == RuleSection)) {
      open_items_.push_back({context, std::exchange(_tracker, {})});
    }
    Grammar::enterRule(context, state, rule);
  }

  antlr4::Token* match(std::size_t type) override {
    antlr4::Token* token = Grammar::match(type);
    if (type != SEMICOLON || errors_.tree_is_broken() || open_items_.empty() || open_items_.back().context != _ctx)
      return token;
    if (_ctx->getRuleIndex() == RuleElement) {
      builder_.add_to_class(*static_cast<ElementContext*>(_ctx));
    } else {
      builder_.add_to_section(*static_cast<ClauseContext*>(_ctx));
    }
    _tracker.reset();
    _tracker = std::move(open_items_.back().nodes_outside);
    open_items_.pop_back();
    return token;
  }

 private:
  struct OpenItem {
    const antlr4::ParserRuleContext* context;
    antlr4::tree::ParseTreeTracker nodes_outside;
  };

  struct OpenRule {
    const antlr4::ParserRuleContext* context;
    int depth;
  };

  void limit_nesting(const antlr4::ParserRuleContext* context, std::size_t rule) {
    // ANTLR does not tell when a rule ends, so those that have ended are dropped here.
    while (!open_rules_.empty() && open_rules_.back().context != _ctx) open_rules_.pop_back();
    const int depth = (open_rules_.empty() ? 0 : open_rules_.back().depth) + (is_level_of_nesting(_ctx, rule) ? 1 : 0);
    open_rules_.push_back({context, depth});
    if (depth <= deepest_nesting) return;
    errors_.add(tokens_.span(tokens_.LT(1)),
                concat("this is nested deeper than the limit of ", deepest_nesting, " levels"),
                "give its inner parts names of their own");
    errors_.give_up();
  }

  Tokens& tokens_;
  SyntaxErrors& errors_;
  TreeBuilder& builder_;
  std::vector<OpenRule> open_rules_;
  std::vector<OpenItem> open_items_;
};

}  // namespace

ast::StoredDefinition parse(const Source& source) {
  Tokens tokens(source);
  SyntaxErrors errors(source);
  TreeBuilder builder(tokens, errors);
  FrugalParser parser(tokens, errors, builder);
  const Grammar::StoredDefinitionContext* file = parser.storedDefinition();
  if (errors.tree_is_broken()) errors.give_up();
  ast::StoredDefinition definition = builder.stored_definition(*file);
  if (errors.any()) errors.give_up();
  return definition;
}

}  // namespace settle
