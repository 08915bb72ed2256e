#include "compiler/codegen/roll.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <functional>
#include <numeric>
#include <unordered_map>

#include "compiler/codegen/cpp_text.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

// Users' text never has these characters: see cpp_text.h. A hole is its mark and the bytes of its value.
constexpr char subscript_mark = '\x01';
constexpr char literal_mark = '\x02';
constexpr char offset_mark = '\x03';   // " + 1" after a counter, or nothing for 0
constexpr char counter_mark = '\x04';  // then a digit: how many loops lie inside the counter's own

constexpr std::size_t shortest_loop = 3;
constexpr std::size_t shortest_table = 5;
constexpr std::size_t statements_for_each_loop = 20;

bool is_hole(char letter) { return letter >= subscript_mark && letter <= offset_mark; }

std::string hole(char mark, double value) {
  std::string text(1 + sizeof value, mark);
  std::memcpy(&text[1], &value, sizeof value);
  return text;
}

struct Piece {
  std::string shape;
  std::vector<double> numbers;

  explicit Piece(std::string_view code) {
    for (std::size_t k = 0; k < code.size(); ++k) {
      shape += code[k];
      if (!is_hole(code[k])) continue;
      std::memcpy(&numbers.emplace_back(), &code[k + 1], sizeof(double));
      k += sizeof(double);
    }
  }

  /// With `fill(mark, number of the hole)` in each hole.
  [[nodiscard]] std::string text(const std::function<std::string(char, std::size_t)>& fill) const {
    std::string code;
    std::size_t number = 0;
    for (const char letter : shape) {
      if (is_hole(letter)) {
        code += fill(letter, number++);
      } else {
        code += letter;
      }
    }
    return code;
  }

  [[nodiscard]] std::string text() const {
    return text([this](char mark, std::size_t k) { return hole(mark, numbers[k]); });
  }

  [[nodiscard]] int loop_depth() const {
    int depth = 0;
    for (std::size_t k = 0; k < shape.size(); ++k) {
      if (shape[k] == counter_mark) depth = std::max(depth, shape[k + 1] - '0' + 1);
    }
    return depth;
  }

  [[nodiscard]] std::string new_counter() const { return {counter_mark, static_cast<char>('0' + loop_depth())}; }
};

bool fits_int(double number) { return number == std::floor(number) && std::abs(number) < 1e7; }

/// How many pieces from the first on have one shape, and numbers that change in even, whole steps.
std::size_t length_of_run(std::span<const Piece> pieces) {
  std::size_t length = 1;
  for (; length < pieces.size() && pieces[length].shape == pieces[0].shape; ++length) {
    for (std::size_t k = 0; k < pieces[0].numbers.size(); ++k) {
      const double number = pieces[length].numbers[k];
      const double first = pieces[0].numbers[k];
      const double step = pieces[1].numbers[k] - first;
      const bool follows =
          step == 0 ? number == first
                    : fits_int(first) && fits_int(number) && number == first + step * static_cast<double>(length);
      if (!follows) return length;
    }
  }
  return length;
}

struct RolledLoop {
  std::string counter;
  std::string first;
  std::string last;
  std::string body;
};

RolledLoop roll_run(std::span<const Piece> run) {
  const Piece& head = run[0];
  const auto step_of = [&](std::size_t k) { return run[1].numbers[k] - head.numbers[k]; };
  // The counter is the first subscript that counts up, as it most likely was in the model.
  double first = 1;
  std::size_t number = 0;
  for (const char mark : head.shape) {
    if (!is_hole(mark)) continue;
    if (mark == subscript_mark && step_of(number) == 1) {
      first = head.numbers[number];
      break;
    }
    ++number;
  }
  const std::string counter = head.new_counter();
  const std::string body = head.text([&](char mark, std::size_t k) {
    const double step = step_of(k);
    if (step == 0) return hole(mark, head.numbers[k]);
    const std::string multiple = std::abs(step) == 1 ? counter : concat(number_literal(std::abs(step)), " * ", counter);
    const double offset = head.numbers[k] - step * first;
    if (mark == offset_mark) return concat(step > 0 ? " + " : " - ", multiple, hole(offset_mark, offset));
    const std::string formula = concat(step > 0 ? "" : "-", multiple, hole(offset_mark, offset));
    return mark == subscript_mark ? formula : concat("(", formula, ")");
  });
  const double last = first + static_cast<double>(run.size()) - 1;
  return {counter, hole(subscript_mark, first), hole(subscript_mark, last), body};
}

std::vector<Piece> roll_until_done(std::vector<Piece> pieces, std::string (*write)(const RolledLoop&)) {
  for (std::size_t before = 0; before != pieces.size();) {
    before = pieces.size();
    std::vector<Piece> rolled;
    for (std::size_t k = 0; k < pieces.size();) {
      const std::span<const Piece> rest = std::span(pieces).subspan(k);
      const std::size_t length = length_of_run(rest);
      const bool is_loop = length >= shortest_loop;
      rolled.push_back(is_loop ? Piece(write(roll_run(rest.first(length)))) : rest[0]);
      k += is_loop ? length : 1;
    }
    pieces = std::move(rolled);
  }
  return pieces;
}

std::string write_for(const RolledLoop& loop) {
  return concat("for (int ", loop.counter, " = ", loop.first, "; ", loop.counter, " <= ", loop.last, "; ++",
                loop.counter, ") {\n", loop.body, "}\n");
}

std::string write_sum(const RolledLoop& loop) {
  return concat("sum_over(", loop.first, ", ", loop.last, ", [&](int ", loop.counter, ") { return ", loop.body, "; })");
}

std::string write_with_tables(std::span<const Piece> pieces) {
  const Piece& head = pieces[0];
  const std::string counter = head.new_counter();
  std::string tables;
  std::unordered_map<std::string, std::string> table_names;
  const std::string body = head.text([&](char mark, std::size_t k) {
    std::vector<std::string> cells;
    bool counts = true;
    for (const Piece& piece : pieces) {
      cells.push_back(number_literal(piece.numbers[k]));
      counts = counts && piece.numbers[k] == static_cast<double>(cells.size());
    }
    if (std::ranges::count(cells, cells[0]) == std::ssize(cells)) return hole(mark, head.numbers[k]);
    std::string entry = counter;
    if (!counts) {
      const bool is_literal = mark == literal_mark;
      const std::string type = concat("Array<", is_literal ? "double, " : "int, ", cells.size(), ">");
      const std::string values = join(cells, ", ");
      const auto [name, is_new] =
          table_names.try_emplace(type + values, concat(is_literal ? "value_" : "index_", table_names.size() + 1));
      if (is_new) tables += concat("static constexpr ", type, " ", name->second, "{", values, "};\n");
      entry = concat(name->second, "[", counter, "]");
    }
    return mark == offset_mark ? " + " + entry : entry;
  });
  return write_for({counter, "1", concat(pieces.size()), tables + body});
}

std::vector<Piece> pieces_of(std::span<const std::string> codes) { return {codes.begin(), codes.end()}; }

std::vector<std::string> in_shape_order(std::span<const std::string> codes) {
  std::vector<std::string> ordered;
  for (const int k : order_by_shape(codes)) ordered.push_back(codes[k]);
  return ordered;
}

/// Statements of one shape.
std::string roll_group(std::span<const Piece> group) {
  const std::vector<Piece> rolled = roll_until_done({group.begin(), group.end()}, write_for);
  // A few loops that data happen to fit would only puzzle the reader.
  const bool is_irregular = rolled.size() > 1 && group.size() < statements_for_each_loop * rolled.size();
  if (is_irregular && group.size() >= shortest_table) return fill_holes(write_with_tables(group));
  std::string code;
  for (const Piece& piece : rolled) code += fill_holes(piece.text());
  return code;
}

}  // namespace

std::string subscript_hole(int value) { return hole(subscript_mark, value); }
std::string literal_hole(double value) { return hole(literal_mark, value); }
std::string shape_of(std::string_view code) { return Piece(code).shape; }

std::vector<int> order_by_shape(std::span<const std::string> pieces) {
  std::unordered_map<std::string, std::size_t> ranks;
  std::vector<std::size_t> rank_of;
  rank_of.reserve(pieces.size());
  for (const std::string& piece : pieces)
    rank_of.push_back(ranks.try_emplace(shape_of(piece), ranks.size()).first->second);
  std::vector<int> order(pieces.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int k) { return rank_of[k]; });
  return order;
}

std::string roll_statements(std::span<const std::string> statements) {
  const std::vector<Piece> pieces = pieces_of(statements);
  std::string code;
  for (auto first = pieces.begin(); first != pieces.end();) {
    const auto end = std::find_if(first, pieces.end(), [&](const Piece& piece) { return piece.shape != first->shape; });
    code += roll_group({first, end});
    first = end;
  }
  return code;
}

std::string roll_in_any_order(std::span<const std::string> statements) {
  return roll_statements(in_shape_order(statements));
}

std::vector<std::string> roll_terms(std::span<const std::string> terms) {
  std::vector<std::string> rolled;
  for (const Piece& piece : roll_until_done(pieces_of(in_shape_order(terms)), write_sum))
    rolled.push_back(piece.text());
  return rolled;
}

std::string fill_holes(std::string_view code) {
  const Piece piece(code);
  const std::string filled = piece.text([&](char mark, std::size_t k) {
    const double number = piece.numbers[k];
    if (mark != offset_mark) return number_literal(number);
    return number == 0 ? std::string() : concat(number > 0 ? " + " : " - ", number_literal(std::abs(number)));
  });
  const int depth = piece.loop_depth();
  std::string text;
  for (std::size_t k = 0; k < filled.size(); ++k) {
    if (filled[k] != counter_mark) {
      text += filled[k];
      continue;
    }
    const int nesting = depth - 1 - (filled[++k] - '0');
    text += nesting < 3 ? std::string(1, static_cast<char>('i' + nesting)) : concat("i", nesting + 1);
    // A bare counter needs no parentheses.
    const bool is_bare = text.size() > 2 && text[text.size() - 2] == '(' && text[text.size() - 3] == ' ' &&
                         k + 1 < filled.size() && filled[k + 1] == ')';
    if (is_bare) {
      text.erase(text.size() - 2, 1);
      ++k;
    }
  }
  return text;
}

}  // namespace settle
