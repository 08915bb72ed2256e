#include "compiler/flatten/table_file.h"

#include <algorithm>
#include <cmath>

#include "compiler/flatten/resources.h"
#include "runtime/io/csv_reader.h"
#include "runtime/support/text.h"

namespace settle::flattening {
namespace {

/// The parts of `text` between any of the `separators`, leaving out empty ones.
std::vector<std::string_view> words_in(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> words;
  for (std::size_t at = 0; (at = text.find_first_not_of(separators, at)) != std::string_view::npos;
       at += words.back().size()) {
    words.push_back(text.substr(at, text.find_first_of(separators, at) - at));
  }
  return words;
}

class TextTable {
 public:
  TextTable(const Source& source, ast::Span request)
      : source_(source),
        request_(request),
        line_count_(static_cast<int>(std::ranges::count(source.text(), '\n')) + 1) {}

  /// After the line `#1` come tables such as `double name(rows, columns)` with their numbers. `#` starts a comment.
  Matrix read_named(const std::string& name) && {
    if (source_.line(1).empty()) fail(request_, concat(in_quotes(source_.file()), " must begin with \"#1\""));
    if (!source_.line(1).starts_with("#1")) fail(span_of(source_.line(1)), "a file of tables must begin with \"#1\"");
    std::vector<std::string> names;
    for (int line = 2; line <= line_count_; ++line) {
      const std::vector<std::string_view> header = header_at(line);
      if (header.empty()) continue;
      if (names.emplace_back(header[1]) != name) continue;
      if (header.size() != 4) fail(span_of(content_of(line)), "a table must begin as in \"double name(3, 2)\"");
      const Sizes sizes{size_in(header[2]), size_in(header[3])};
      const std::size_t count = count_of(sizes, span_of(header[1]), "this table");
      matrix_.columns = sizes[1];
      for (int next = line + 1; next <= line_count_ && header_at(next).empty(); ++next) {
        const std::vector<std::string_view> words = words_in(content_of(next), " \t,;");
        // Any text may follow a whole table.
        if (matrix_.entries.size() >= count && !words.empty() && !parse_number(words[0])) break;
        for (const std::string_view word : words) add(word, span_of(word));
      }
      if (matrix_.entries.size() == count) return std::move(matrix_);
      fail(span_of(content_of(line)),
           concat("this table needs ", counted(count, "number"), ", but has ", matrix_.entries.size()));
    }
    fail_unknown(request_, concat(in_quotes(source_.file()), " has no table ", in_quotes(name)), name, names);
  }

  Matrix read_csv(const TableFile& wanted) && {
    if (wanted.delimiter.size() != 1) fail(request_, "the delimiter of a table must be one character");
    std::vector<CsvCell> cells;
    for (int number = std::max(wanted.header_lines, 0) + 1; number <= line_count_; ++number) {
      const std::string_view line = source_.line(number);
      if (words_in(line, " \t" + wanted.delimiter).empty()) continue;
      if (split_cells(line, number, wanted.delimiter[0], cells) != CsvSplit::whole)
        fail(span_of(line), "the quotes in this row do not fit");
      if (cells.size() > 1 && cells.back().text.empty() && cells.size() != matrix_.columns) cells.pop_back();
      if (matrix_.columns == 0) matrix_.columns = cells.size();
      if (cells.size() != matrix_.columns)
        fail(span_of(line),
             concat("this row has ", counted(cells.size(), "cell"), ", but the first has ", matrix_.columns));
      for (const CsvCell& cell : cells) {
        const std::size_t start = std::min<std::size_t>(std::max(cell.column, 1) - 1, line.size());
        add(cell.text, span_of(line.substr(start, cell.text.size())),
            matrix_.rows() == 0 ? "'nHeaderLines' says how many lines to skip, and 'delimiter' what parts the cells"
                                : "");
      }
    }
    return std::move(matrix_);
  }

 private:
  [[nodiscard]] ast::Span span_of(std::string_view part) const {
    const auto begin = static_cast<std::uint32_t>(part.data() - source_.text().data());
    return {source_.number(), begin, begin + static_cast<std::uint32_t>(part.size())};
  }

  [[nodiscard]] std::string_view content_of(int line) const {
    const std::string_view text = source_.line(line);
    return text.substr(0, text.find('#'));
  }

  /// Its type, name and sizes; nothing if no table begins there.
  [[nodiscard]] std::vector<std::string_view> header_at(int line) const {
    std::vector<std::string_view> words = words_in(content_of(line), " \t(,)");
    if (words.size() < 2 || (words[0] != "double" && words[0] != "float")) words.clear();
    return words;
  }

  [[nodiscard]] int size_in(std::string_view word) const {
    const double size = parse_number(word).value_or(-1);
    if (size < 0 || size != std::floor(size)) fail(span_of(word), "a size must be a whole number");
    if (size > most_scalars) exceed(span_of(word), "this table", most_scalars, "elements");
    return static_cast<int>(size);
  }

  void add(std::string_view word, ast::Span span, const char* help = "") {
    const std::optional<double> number = parse_number(word);
    if (!number) fail(span, "a finite number is needed here", help);
    if (matrix_.entries.size() == most_scalars) exceed(span, "this table", most_scalars, "elements");
    matrix_.entries.emplace_back(*number);
    matrix_.spans.push_back(span);
  }

  const Source& source_;
  ast::Span request_;
  int line_count_;
  Matrix matrix_;
};

/// With the standard library's own C.
Matrix read_mat(const std::string& path, const std::string& name, World& world, ast::Span span) {
  using foreign::CArgument;
  using foreign::CType;
  const auto run = [&](const char* function, std::vector<CArgument> arguments) {
    arguments.insert(arguments.begin(),
                     {{.type = CType::text, .texts = {path}}, {.type = CType::text, .texts = {name}}});
    foreign::CCall call{.function = function,
                        .include = {},
                        .arguments = std::move(arguments),
                        .library_folders = c_source_folders(*world.library.top_level("Modelica"), world)};
    try {
      if (world.foreign_code.take_from_library(call)) return world.foreign_code.run(std::move(call));
    } catch (const foreign::CError& error) {
      fail(span, concat(in_quotes(path), " cannot be read: ", error.message.text));
    }
    unsupported(span, "a MAT file, without the standard library's folder Resources/C-Sources");
  };
  const std::vector<foreign::CValue> sizes = run("ModelicaIO_readMatrixSizes", {{CType::whole, true, true, 2}});
  const Sizes shape{static_cast<int>(sizes[0].number), static_cast<int>(sizes[1].number)};
  Matrix matrix{static_cast<std::size_t>(shape[1])};
  const std::vector<CArgument> arguments{{CType::real, true, true, count_of(shape, span, "this table")},
                                         {.type = CType::size, .values = {Expr(shape[0])}},
                                         {.type = CType::size, .values = {Expr(shape[1])}},
                                         {.type = CType::whole, .values = {Expr(0.0)}}};
  for (const foreign::CValue& entry : run("ModelicaIO_readRealMatrix", arguments)) {
    if (!std::isfinite(entry.number)) fail(span, concat(in_quotes(name), " has a number that is not finite"));
    matrix.entries.emplace_back(entry.number);
  }
  return matrix;
}

}  // namespace

Matrix read_table(const TableFile& wanted, World& world, ast::Span span) {
  const Source& source = read_data_file(wanted.file, world, span);
  const std::string name = in_lower_case(wanted.file);
  if (name.ends_with(".csv")) return TextTable(source, span).read_csv(wanted);
  if (wanted.table == "NoName") fail(span, "a table on file needs its 'tableName'");
  if (name.ends_with(".mat")) return read_mat(source.file(), wanted.table, world, span);
  return TextTable(source, span).read_named(wanted.table);
}

}  // namespace settle::flattening
