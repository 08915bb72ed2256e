#include "runtime/app/case_table.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "runtime/io/csv_reader.h"
#include "runtime/model/settings.h"
#include "runtime/support/encoding.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr std::size_t most_numbers_in_memory = 1 << 17;
constexpr std::size_t checksum_factor = 1'000'003;

/// `settable` is what the reader knows by name. Another column may still be an error that says more.
Expr symbol_of_column(const FlatModel& model, const CsvReader& reader, std::span<const Expr> settable,
                      std::size_t column) {
  const CsvCell& cell = reader.header()[column];
  if (cell.text.empty()) throw InputError(reader.place_of(cell), "this column has no name");
  const std::optional<std::size_t> known = reader.known_name_of(column);
  if (known && model.variable_of(settable[*known]).name == cell.text) return settable[*known];
  // A column for the unknown `q` must not set the parameter `Q`.
  const bool names_another = std::ranges::find(model.variables, cell.text, &Variable::name) != model.variables.end();
  if (known && !names_another) return settable[*known];
  try {
    return settable_symbol(model, cell.text);
  } catch (const UsageError& error) {
    throw InputError(reader.place_of(cell), error.what(), "the header names a parameter or an input for each column");
  }
}

std::vector<Expr> symbols_of_columns(const FlatModel& model, const CsvReader& reader, std::span<const Expr> settable) {
  std::vector<Expr> symbols;
  ExprSet seen;
  for (std::size_t column = 0; column < reader.header().size(); ++column) {
    symbols.push_back(symbol_of_column(model, reader, settable, column));
    if (!seen.insert(symbols.back()).second) {
      throw InputError(reader.place_of(reader.header()[column]),
                       concat("this is a second column for '", name_of(model, symbols.back()), "'"));
    }
  }
  return symbols;
}

std::string values_in_words(const Declaration& declaration) {
  switch (declaration.type) {
    case Type::real: return "a plain number, without a unit or marks between thousands";
    case Type::integer: return "a whole number";
    case Type::boolean: return "true or false";
    case Type::enumeration: break;
  }
  return concat("one of ", list_in_words(declaration.literals));
}

double value_in(const FlatModel& model, CsvReader& reader, const CsvCell& cell, Expr symbol) {
  constexpr std::size_t longest_quotation = 60;
  const Declaration& declaration = model.declaration_of(symbol);
  std::optional<double> value = reader.number_in(cell);
  if (declaration.type != Type::real) {
    // Spreadsheets write TRUE.
    const std::string word = declaration.type == Type::boolean ? in_lower_case(cell.text) : cell.text;
    value = parse_value(model, symbol, value ? shortest_digits(*value) : word);
  }
  if (value) return *value;
  const std::string found =
      cell.text.empty() ? "an empty cell" : concat("'", slice_characters(cell.text, 0, longest_quotation), "'");
  throw InputError(reader.place_of(cell), concat("'", name_of(model, symbol), "' cannot be ", found, ": it needs ",
                                                 values_in_words(declaration)));
}

[[noreturn]] void fail_with_temporary_file() {
  const std::string reason = std::generic_category().message(errno);
  throw EnvironmentError("cannot keep the cases in a temporary file: " + reason);
}

}  // namespace

CaseTable::CaseTable(const FlatModel& model, const std::string& path) : size_(0) {
  const std::vector<Expr> settable = symbols_where(model, is_settable);
  CsvReader reader(path, names_of(model, settable));
  symbols_ = symbols_of_columns(model, reader, settable);
  for (; reader.next_row(); ++size_) {
    for (std::size_t i = 0; i < symbols_.size(); ++i) {
      numbers_.push_back(value_in(model, reader, reader.row()[i], symbols_[i]));
      checksum_ = checksum_ * checksum_factor + std::hash<double>()(numbers_.back());
    }
    if (numbers_.size() > most_numbers_in_memory) spill();
  }
  if (size_ == 0) throw InputError(reader.place_of(reader.header().front()), "there are no cases below this header");
  if (spilled_) spill();
  warnings_ = reader.warnings();
}

void CaseTable::spill() {
  if (!spilled_) spilled_.reset(std::tmpfile());
  if (!spilled_ || std::fwrite(numbers_.data(), sizeof(double), numbers_.size(), spilled_.get()) != numbers_.size() ||
      std::fflush(spilled_.get()) != 0) {
    fail_with_temporary_file();
  }
  numbers_.clear();
}

void CaseTable::read(std::int64_t first, std::span<double> rows) const {
  const std::int64_t offset = first * std::ssize(symbols_);
  if (!spilled_) {
    std::copy_n(numbers_.begin() + offset, rows.size(), rows.begin());
    return;
  }
  const ssize_t count = ::pread(::fileno(spilled_.get()), rows.data(), rows.size_bytes(), offset * sizeof(double));
  if (count != static_cast<ssize_t>(rows.size_bytes())) fail_with_temporary_file();
}

}  // namespace settle
