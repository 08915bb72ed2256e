#include "compiler/flatten/implied_range.h"

#include <algorithm>

#include "compiler/flatten/component.h"
#include "compiler/flatten/lookup.h"
#include "compiler/flatten/reference.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

class RangeFinder {
 public:
  RangeFinder(const ast::Iterator& iterator, const Context& context) : iterator_(iterator), context_(context) {}

  void visit(std::span<const ast::Clause> clauses) {
    for (const ast::Clause& clause : clauses) {
      if (is_hidden_by(clause.iterators)) continue;
      visit(clause.left);
      visit(clause.right);
      visit(clause.body);
      for (const ast::Branch& branch : clause.branches) {
        if (branch.condition) visit(*branch.condition);
        visit(branch.body);
      }
    }
  }

  void visit(const ast::Expression& expression) {
    if (is_hidden_by(expression.iterators)) return;
    for (const ast::Expression& operand : expression.operands) visit(operand);
    for (std::size_t part = 0; part < expression.path.size(); ++part) {
      const std::vector<ast::Expression>& subscripts = expression.path[part].subscripts;
      for (std::size_t k = 0; k < subscripts.size(); ++k) {
        is_index(subscripts[k]) ? note_use(expression, part, k) : visit(subscripts[k]);
      }
    }
  }

  Value result() {
    if (!range_) fail(iterator_.span, concat(in_quotes(iterator_.name), " has no range, and is no array's subscript"));
    return std::move(*range_);
  }

 private:
  [[nodiscard]] bool is_hidden_by(const std::vector<ast::Iterator>& iterators) const {
    return std::ranges::count(iterators, iterator_.name, &ast::Iterator::name) > 0;
  }

  [[nodiscard]] bool is_index(const ast::Expression& subscript) const {
    return subscript.kind == ast::Expression::Kind::reference && subscript.path.size() == 1 &&
           subscript.path[0].name == iterator_.name;
  }

  /// By way of first elements, since other subscripts may have no value yet. Null if there is no such component.
  [[nodiscard]] Component* component_at(const ast::Expression& reference, std::size_t part) const {
    Member member = lookup(*context_.scope, reference.path[0].name, reference.global, reference.path[0].span).member;
    for (const ast::ReferencePart& next : std::span(reference.path).subspan(1, part)) {
      Component* around = member.component;
      if (around != nullptr && (type_of(*around).is_primitive() || element_count(*around) == 0)) return nullptr;
      member =
          public_member(around != nullptr ? element_of(*around, 0) : package_of(*member.entry), next.name, next.span);
    }
    return member.component;
  }

  void note_use(const ast::Expression& reference, std::size_t part, std::size_t dimension) {
    Component* array = component_at(reference, part);
    if (array == nullptr || dimension >= sizes_of(*array).size()) return;
    const ast::Span span = reference.path[part].span;
    if (context_.in_function && has_open_size(*array) && array->causality != ast::Causality::input)
      fail(span, concat("the size of ", in_quotes(array->name()), " can change, so it gives a loop no range"));
    const auto [written, scope] = array->dimensions[dimension];
    std::optional<Value> range = values_of_type(*written, declaration_context(*scope));
    if (!range) {
      const std::vector parts = {integer_value(1), integer_value(1), integer_value(array->sizes[dimension])};
      range = range_value(parts, context_, span);
    }
    if (range_ && (range->sizes != range_->sizes || range->type.kind != range_->type.kind)) {
      fail_for_these_values(span,
                            concat("the arrays that ", in_quotes(iterator_.name), " runs through differ in size"));
    }
    range_ = std::move(range);
  }

  const ast::Iterator& iterator_;
  const Context& context_;
  std::optional<Value> range_;
};

}  // namespace

Value implied_range(const ast::Iterator& iterator, LoopBody body, const Context& context) {
  RangeFinder finder(iterator, context);
  finder.visit(body.clauses);
  if (body.expression != nullptr) finder.visit(*body.expression);
  return finder.result();
}

}  // namespace settle::flattening
