#include <utility>

#include "compiler/syntax/tree_builder.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

using ClauseKind = ast::Clause::Kind;

ClauseKind kind_of(const Grammar::ClauseContext& context) {
  switch (context.start->getType()) {
    case Grammar::IF: return ClauseKind::if_clause;
    case Grammar::WHEN: return ClauseKind::when_clause;
    case Grammar::FOR: return ClauseKind::for_loop;
    case Grammar::WHILE: return ClauseKind::while_loop;
    case Grammar::CONNECT: return ClauseKind::connect;
    case Grammar::BREAK: return ClauseKind::break_loop;
    case Grammar::RETURN: return ClauseKind::return_early;
    default: break;
  }
  if (context.relation == nullptr) return ClauseKind::call;
  return context.relation->getType() == Grammar::ASSIGN ? ClauseKind::assignment : ClauseKind::equality;
}

bool is_algorithm(const Grammar::SectionContext& section) { return section.kind->getType() == Grammar::ALGORITHM; }

}  // namespace

void TreeBuilder::add_to_section(const Grammar::ClauseContext& context) {
  const auto* section = static_cast<const Grammar::SectionContext*>(context.parent);
  clauses_of_section_[section].push_back(clause(context, is_algorithm(*section)));
}

ast::Section TreeBuilder::section(const Grammar::SectionContext& context) {
  auto entry = clauses_of_section_.extract(&context);
  return {.span = span(context),
          .is_algorithm = is_algorithm(context),
          .is_initial = context.is_initial != nullptr,
          .clauses = entry ? std::move(entry.mapped()) : std::vector<ast::Clause>()};
}

ast::Clause TreeBuilder::clause(const Grammar::ClauseContext& context, bool in_algorithm) {
  ast::Clause result{.kind = kind_of(context), .span = span(context.start, tokens_.before(context.about->start))};
  if (context.start->getType() == Grammar::END) {
    errors_.add(tokens_.span(context.start), "'end' must say what it ends",
                "follow it with the name of the class, or with 'if', 'for', 'when' or 'while'");
    errors_.give_up();
  }
  if (context.left) result.left = expression(*context.left);
  if (context.right) result.right = expression(*context.right);
  if (context.condition) result.left = expression(*context.condition);
  if (context.connected) {
    result.left = reference(*context.connected->left);
    result.right = reference(*context.connected->right);
  }
  for (const auto* branch : context.branches) {
    result.branches.push_back({optional_expression(branch->condition), clauses(branch->body, in_algorithm)});
  }
  if (context.otherwise) result.branches.push_back({nullptr, clauses(context.otherwise, in_algorithm)});
  result.iterators = iterators(context.indices);
  result.body = clauses(context.body, in_algorithm);
  result.description = description(context.about);
  check_clause(result, context, in_algorithm);
  return result;
}

std::vector<ast::Clause> TreeBuilder::clauses(const Grammar::BlockContext* context, bool in_algorithm) {
  std::vector<ast::Clause> result;
  if (context == nullptr) return result;
  result.reserve(context->clauses.size());
  for (const auto* inner : context->clauses) result.push_back(clause(*inner, in_algorithm));
  return result;
}

void TreeBuilder::check_clause(const ast::Clause& clause, const Grammar::ClauseContext& context, bool in_algorithm) {
  using Form = ast::Expression::Kind;
  const Form left = clause.left.kind;
  switch (clause.kind) {
    case ClauseKind::equality:
      if (in_algorithm) errors_.add(tokens_.span(context.relation), "an algorithm assigns with ':=', not with '='");
      break;
    case ClauseKind::assignment:
      if (!in_algorithm) {
        errors_.add(tokens_.span(context.relation), "an equation is written with '=', not with ':='");
      } else if (left == Form::tuple && clause.right.kind != Form::call) {
        errors_.add(clause.right.span, "only a function call can be assigned to a list of variables");
      } else if (left != Form::tuple && left != Form::reference) {
        errors_.add(clause.left.span, "only a variable can be assigned to");
      }
      break;
    case ClauseKind::call:
      if (left == Form::call && context.start->getType() != Grammar::DER) break;
      errors_.add(clause.span,
                  in_algorithm ? "this is no statement: it has no ':='" : "this is no equation: it has no '='");
      break;
    case ClauseKind::connect:
      if (in_algorithm) errors_.add(clause.span, "'connect' can stand only in an equation section");
      break;
    case ClauseKind::while_loop:
    case ClauseKind::break_loop:
    case ClauseKind::return_early:
      if (in_algorithm) break;
      errors_.add(tokens_.span(context.start), concat("'", text(context.start), "' can stand only in an algorithm"));
      break;
    case ClauseKind::if_clause:
    case ClauseKind::when_clause:
    case ClauseKind::for_loop: break;
  }
}

}  // namespace settle
