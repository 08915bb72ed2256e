#include <catch2/catch.hpp>

#include "runtime/support/text.h"
#include "tests/syntax/parsing.h"

namespace settle::testing {
namespace {

using Kind = ast::Expression::Kind;

std::string grouping(const ast::Expression& expression);

std::string grouping_of_all(const std::vector<ast::Expression>& expressions, std::string_view separator) {
  std::vector<std::string> texts;
  texts.reserve(expressions.size());
  for (const ast::Expression& expression : expressions) texts.push_back(grouping(expression));
  return join(texts, separator);
}

std::string symbol_of(ast::Expression::Operation operation) {
  constexpr std::array symbols{"+", "-", "*", "/", "^", "<", "<=", ">", ">=", "==", "<>", " and ", " or ", "not "};
  return concat(operation.elementwise ? "." : "", symbols.at(static_cast<std::size_t>(operation.op)));
}

/// The expression with parentheses around every operation.
std::string grouping(const ast::Expression& expression) {
  const std::vector<ast::Expression>& operands = expression.operands;
  switch (expression.kind) {
    case Kind::reference: return expression.path.back().name;
    case Kind::unary: return concat("(", symbol_of(expression.operators.at(0)), grouping(operands.at(0)), ")");
    case Kind::range: return concat("(", grouping_of_all(operands, ":"), ")");
    case Kind::conditional: return concat("if(", grouping_of_all(operands, ","), ")");
    case Kind::chain: {
      std::string text = "(" + grouping(operands.at(0));
      for (std::size_t i = 1; i < operands.size(); ++i) {
        text += symbol_of(expression.operators.at(i - 1)) + grouping(operands[i]);
      }
      return text + ")";
    }
    default: return expression.text;
  }
}

ast::Expression parse_expression(const std::string& text) {
  return std::move(*parse_class("model M Real x = " + text + "; end M;").components.at(0).modification.value);
}

TEST_CASE("operators group by Modelica's precedence") {
  const auto [text, expected] = GENERATE(table<std::string, std::string>({
      {"a - b - c + d", "(a-b-c+d)"},
      {"-2^2", "(-(2^2))"},
      {"-a*b + c", "((-(a*b))+c)"},
      {"a + b*c^d/e", "(a+(b*(c^d)/e))"},
      {"(a - b) - (c - d)", "((a-b)-(c-d))"},
      {"a .* b .+ c .^ 2", "((a.*b).+(c.^2))"},
      {"2.*a", "(2.*a)"},
      {"not a < b and c or d", "(((not (a<b)) and c) or d)"},
      {"not -a < -b", "(not ((-a)<(-b)))"},
      {"a or not b and not c", "(a or ((not b) and (not c)))"},
      {"-1 : a + 1 : -b", "((-1):(a+1):(-b))"},
      {"if a then 1 elseif b then 2 else if c then 3 else 4 + 5", "if(a,1,b,2,c,3,(4+5))"},
      {"if a then if b then 1 else 2 else 3", "if(a,if(b,1,2),3)"},
  }));
  CHECK(grouping(parse_expression(text)) == expected);
}

TEST_CASE("literals keep their type and value") {
  CHECK(parse_expression("12").kind == Kind::integer);
  CHECK(parse_expression("12.").kind == Kind::real);
  CHECK(parse_expression(".5E+1").number == 5);
  CHECK(parse_expression("1e-3").number == 1e-3);
  CHECK(parse_expression(R"("a\"b\\\n°")").text == "a\"b\\\n°");
  CHECK(parse_expression(R"('a b\''.c)").path.at(0).name == R"('a b\'')");
}

TEST_CASE("calls, arrays and subscripts") {
  const ast::Expression call = parse_expression(".P.f(a[1, :, end], g = function h(k = 2))");
  CHECK(call.global);
  CHECK(call.operands.at(0).path.at(0).subscripts.at(1).kind == Kind::colon);
  CHECK(call.operands.at(0).path.at(0).subscripts.at(2).kind == Kind::end);
  CHECK(call.operands.at(1).text == "g");
  CHECK(call.operands.at(1).operands.at(0).kind == Kind::partial_function);
  CHECK(parse_expression("sum(i*j for i in 1:3, j)").iterators.at(1).range == nullptr);
  CHECK(parse_expression("[1, 2; 3, 4; 5, 6]").operands.size() == 3);
  CHECK(parse_expression("(a + b)[2]").kind == Kind::subscripted);
  CHECK(parse_expression("(a, , b)").operands.at(1).kind == Kind::omitted);
}

TEST_CASE("a class keeps its elements apart, with their prefixes") {
  const ast::Class model = parse_class(R"(
    encapsulated partial model M "one" + " two"
      import A.B.{C, D}; import E = F.G; import H.*;
      flow parameter input Real[2] a, b[3](each start = 1) = 2 if on "second";
      extends Base(break c, break connect(p, q), k = break, redeclare replaceable package P = Q constrainedby R);
    protected
      inner replaceable Part part constrainedby Shape(n = 1) "any shape";
      type Level = enumeration(low "little", high);
      annotation(experiment(StopTime = 2), Icon(graphics = {}));
    end M;)");
  CHECK((model.encapsulated && model.partial));
  CHECK(model.description.text == "one two");
  CHECK(model.description.annotation.arguments.size() == 2);
  REQUIRE(model.imports.size() == 4);
  CHECK(model.imports[1].name.parts == std::vector<std::string>{"A", "B", "D"});
  CHECK(model.imports[2].alias == "E");
  CHECK(model.imports[3].alias.empty());

  const ast::Component& b = model.components.at(1);
  CHECK(grouping_of_all(b.sizes, ",") == "3,2");
  CHECK((b.connection == ast::Connection::flow && b.variability == ast::Variability::parameter));
  CHECK((b.modification.arguments.at(0).each && b.condition && b.description.text == "second"));
  const ast::Prefixes& part = model.components.at(2).prefixes;
  CHECK((part.is_protected && part.inner && part.replaceable));
  CHECK(part.constraint->description.text == "any shape");

  const std::vector<ast::Argument>& changes = model.extends.at(0).modification.arguments;
  CHECK(model.extends.at(0).position == 2);
  CHECK(changes.at(0).kind == ast::Argument::Kind::break_element);
  CHECK(changes.at(1).ends.size() == 2);
  CHECK(changes.at(2).modification.breaks_value);
  CHECK(changes.at(3).definition->prefixes.constraint->type.parts.at(0) == "R");
  CHECK(model.classes.at(0).literals.at(0).description == "little");
}

TEST_CASE("clauses stay in their own sections, also around nested classes") {
  const std::string text = R"(
    model M
    equation
      for i in 1:2 loop if a then x = 1; elseif b then x = 2; else connect(p, q); end if; end for;
      (y + 1)*2 = -(z) "described";
    public
      function f algorithm while a loop break; end while; (a, b) := g(); external "C" y = h(a, 2); end f;
    initial equation
      when initial() then reinit(x, 1); elsewhen b then end when;
    end M;)";
  const ast::Class model = parse_class(text);
  REQUIRE(model.sections.size() == 2);
  CHECK(model.sections[0].clauses.at(0).body.at(0).branches.size() == 3);
  const ast::Clause& equation = model.sections[0].clauses.at(1);
  const Source source(0, "M.mo", text);
  CHECK(source.text(equation.span) == "(y + 1)*2 = -(z)");
  CHECK(source.text(equation.left.span) == "(y + 1)*2");
  CHECK(source.text(equation.right.span) == "-(z)");
  CHECK(model.sections[1].is_initial);
  CHECK(model.sections[1].clauses.at(0).kind == ast::Clause::Kind::when_clause);
  const ast::Class& function = model.classes.at(0);
  CHECK(function.sections.at(0).clauses.at(1).kind == ast::Clause::Kind::assignment);
  CHECK((function.external->function == "h" && function.external->result));
}

TEST_CASE("length is no nesting") {
  std::string sum = "0";
  std::string cases;
  for (int i = 0; i < 5 * deepest_nesting; ++i) {
    sum += " + f(1)";
    cases += "if a then 1 else ";
  }
  CHECK(parse_expression(sum).operands.size() == 5 * deepest_nesting + 1);
  CHECK(parse_expression(cases + "0").operands.size() == 10 * deepest_nesting + 1);
}

TEST_CASE("every kind of nesting has a limit") {
  const auto [start, opening] = GENERATE(table<std::string, std::string>({{"Real x = ", "("},
                                                                          {"Real x = ", "{"},
                                                                          {"Real x = ", "a["},
                                                                          {"Real x = ", "if "},
                                                                          {"Real x = f(", "function g(a = "},
                                                                          {"Real x", "(a"},
                                                                          {"equation ", "for i loop "},
                                                                          {"", "model N "}}));
  std::string text = "model M " + start;
  for (int i = 0; i < 20 * deepest_nesting; ++i) text += opening;
  const std::string errors = errors_in(text);
  CHECK_THAT(errors, Catch::Contains("nested deeper than the limit"));
  CHECK(errors.size() < 500);
}

}  // namespace
}  // namespace settle::testing
