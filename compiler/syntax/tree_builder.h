#pragma once
#include <memory>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "compiler/syntax/ast.h"
#include "compiler/syntax/syntax_errors.h"
#include "compiler/syntax/tokens.h"

namespace settle {

/// Translates ANTLR's contexts, which must have parsed without error, into the syntax tree. It enforces the rules that
/// the grammar leaves open; it reports a breach to `errors` and goes on, and the tree is then of no use.
class TreeBuilder {
 public:
  TreeBuilder(const Tokens& tokens, SyntaxErrors& errors) : tokens_(tokens), errors_(errors) {}

  /// Each element, and each clause that stands directly in a section, comes here as soon as it has been parsed.
  /// Its inner contexts are not used again.
  void add_to_class(const Grammar::ElementContext& context);
  void add_to_section(const Grammar::ClauseContext& context);

  [[nodiscard]] ast::StoredDefinition stored_definition(const Grammar::StoredDefinitionContext& context);

 private:
  class OperatorReader;

  [[nodiscard]] ast::Span span(const antlr4::Token* first, const antlr4::Token* last) const {
    return {tokens_.source().number(), tokens_.span(first).begin, tokens_.span(last).end};
  }
  [[nodiscard]] ast::Span span(const antlr4::ParserRuleContext& context) const {
    return span(context.start, context.stop);
  }
  /// In a quoted name, without the backslashes that change nothing.
  [[nodiscard]] std::string text(const antlr4::Token* token) const;

  // build_classes.cpp
  ast::Class class_definition(const Grammar::ClassDefinitionContext& context);
  void add_short_form(const Grammar::ShortClassContext& context, ast::Class& definition);
  void add_composition(const Grammar::CompositionContext& context, ast::Class& definition);
  void add_imports(const Grammar::ImportClauseContext& context, ast::Class& definition);
  void add_annotation(const Grammar::AnnotationContext* context, ast::Modification& annotation);
  ast::Prefixes prefixes(const Grammar::ElementContext& context, bool is_protected);
  ast::External external(const Grammar::ExternalClauseContext& context);
  ast::Component component(const Grammar::ComponentTypeContext& type, const Grammar::DeclarationContext& context);
  std::unique_ptr<ast::Constraint> constraint(const Grammar::ConstraintContext* context);
  ast::Modification modification(const Grammar::ModificationContext* context);
  ast::Modification modification(const Grammar::ArgumentListContext* context, bool may_break = false);
  ast::Argument argument(const Grammar::ArgumentContext& context);
  void add_replacement(const Grammar::ArgumentContext& context, ast::Argument& argument);
  ast::Description description(const Grammar::DescriptionContext* context);
  std::string caption(const Grammar::DescriptionStringContext& context);
  [[nodiscard]] ast::Name name(const Grammar::NameContext& context) const;

  // build_clauses.cpp
  ast::Section section(const Grammar::SectionContext& context);
  ast::Clause clause(const Grammar::ClauseContext& context, bool in_algorithm);
  std::vector<ast::Clause> clauses(const Grammar::BlockContext* context, bool in_algorithm);
  void check_clause(const ast::Clause& clause, const Grammar::ClauseContext& context, bool in_algorithm);

  // build_expressions.cpp
  ast::Expression expression(const Grammar::ExpressionContext& context);
  ast::Expression expression(const Grammar::SimpleExpressionContext& context);
  std::unique_ptr<ast::Expression> optional_expression(const Grammar::ExpressionContext* context);
  std::vector<ast::Expression> expressions(std::span<Grammar::ExpressionContext* const> contexts);
  ast::Expression primary(const Grammar::OperandContext& context);
  ast::Expression literal(const antlr4::Token* token);
  ast::Expression reference(const Grammar::ReferenceContext& context);
  ast::Expression parentheses(const Grammar::ParenthesesContext& context);
  ast::Expression array(const Grammar::ArrayConstructorContext& context);
  ast::Expression matrix(const Grammar::MatrixConstructorContext& context);
  ast::Expression call(ast::Expression function, const Grammar::CallArgumentsContext& context);
  ast::Expression call_argument(const Grammar::CallArgumentContext& context);
  std::vector<ast::Expression> subscripts(const Grammar::SubscriptListContext* context);
  std::vector<ast::Iterator> iterators(const Grammar::IteratorListContext* context);
  std::string string_value(const antlr4::Token* token, bool lenient);

  const Tokens& tokens_;
  SyntaxErrors& errors_;
  std::unordered_map<const antlr4::tree::ParseTree*, ast::Class> elements_of_composition_;
  std::unordered_map<const antlr4::tree::ParseTree*, std::vector<ast::Clause>> clauses_of_section_;
  bool in_annotation_ = false;  ///< where tools write things that the language does not allow elsewhere
  bool in_subscript_ = false;
};

}  // namespace settle
