#include "runtime/io/options.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/io/table.h"
#include "runtime/support/error.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> pieces(1);
  for (const char letter : text) {
    if (letter == separator) {
      pieces.emplace_back();
    } else {
      pieces.back() += letter;
    }
  }
  return pieces;
}

bool looks_like_option(std::string_view word) {
  return word.size() > 1 && word[0] == '-' && word[1] != '.' && (word[1] < '0' || word[1] > '9');
}

/// A name that `word` abbreviates or misspells, or else all of them.
std::string advice(std::string_view word, std::span<const std::string> names) {
  const auto is_abbreviated = [&](const std::string& name) { return word.size() > 2 && name.starts_with(word); };
  const auto completed = std::ranges::find_if(names, is_abbreviated);
  const std::optional<std::string> meant = completed != names.end() ? *completed : closest_name(word, names);
  if (meant) return concat("; did you mean '", *meant, "'?");
  return names.empty() ? "" : concat("; the choices are ", list_in_words(names, names.size()));
}

/// The place of the row called `name`. `noun` says what the rows are.
template <class Row>
std::size_t find_row(std::span<const Row> rows, std::string_view name, std::string_view noun) {
  std::vector<std::string> names;
  for (const Row& row : rows) {
    if (row.name == name) return names.size();
    names.emplace_back(row.name);
  }
  throw UsageError(concat("unknown ", noun, " '", name, "'", advice(name, names)));
}

void check_choice(const Option& option, const std::string& value) {
  const std::vector<std::string> choices = split(option.value, '|');
  if (choices.size() == 1 || std::ranges::find(choices, value) != choices.end()) return;
  throw UsageError(concat(option.name, " cannot be '", value, "'", advice(value, choices)));
}

/// The help shows such a value in brackets.
bool may_omit_value(const Option& option) { return option.value.starts_with('['); }

std::string spaced(std::string_view word) { return word.empty() ? "" : concat(" ", word); }

}  // namespace

CommandLine::CommandLine(std::span<const Option> options, std::span<const std::string> words) {
  const auto options_end = std::ranges::find(words, "--");
  wants_help_ = std::any_of(words.begin(), options_end, is_help_option);
  if (wants_help_) return;
  for (auto word = words.begin(); word != options_end; ++word) {
    if (!looks_like_option(*word)) {
      operands_.push_back(*word);
      continue;
    }
    const std::size_t equals = word->find('=');
    const Option& option = options[find_row(options, word->substr(0, equals), "option")];
    if (equals != std::string::npos) {
      add(option, word->substr(equals + 1));
    } else if (!option.value.empty() && word + 1 != options_end && !looks_like_option(word[1])) {
      add(option, *++word);
    } else {
      add(option, std::nullopt);
    }
  }
  if (options_end != words.end()) operands_.insert(operands_.end(), options_end + 1, words.end());
}

void CommandLine::add(const Option& option, std::optional<std::string> value) {
  if (option.value.empty()) {
    if (value) throw UsageError(concat(option.name, " takes no value"));
  } else if (value || !may_omit_value(option)) {
    if (!value || value->empty()) throw UsageError(concat(option.name, " needs a value: ", option.value));
    if (!option.repeats && has(option.name)) throw UsageError(concat(option.name, " is given twice"));
    check_choice(option, *value);
  }
  given_.push_back({std::string(option.name), std::move(value)});
}

bool CommandLine::has(std::string_view name) const {
  return std::ranges::find(given_, name, &Given::name) != given_.end();
}

std::optional<std::string> CommandLine::value(std::string_view name) const {
  const auto given = std::ranges::find(given_, name, &Given::name);
  return given == given_.end() ? std::nullopt : given->value;
}

std::vector<std::string> CommandLine::values(std::string_view name) const {
  std::vector<std::string> found;
  for (const Given& given : given_) {
    if (given.name == name && given.value) found.push_back(*given.value);
  }
  return found;
}

std::optional<double> CommandLine::number(std::string_view name) const {
  const std::optional<std::string> text = value(name);
  if (!text) return std::nullopt;
  if (const std::optional<double> parsed = parse_number(*text)) return parsed;
  throw UsageError(concat(name, " needs a number, not '", *text, "'"));
}

std::optional<std::int64_t> CommandLine::whole_number(std::string_view name, std::int64_t least,
                                                      std::int64_t most) const {
  const std::optional<std::string> text = value(name);
  if (!text) return std::nullopt;
  if (const std::optional<std::int64_t> parsed = parse_whole_number(*text);
      parsed && *parsed >= least && *parsed <= most) {
    return parsed;
  }
  throw UsageError(concat(name, " needs a whole number from ", least, " to ", most, ", not '", *text, "'"));
}

std::vector<std::string> CommandLine::words_for(std::span<const Option> options) const {
  std::vector<std::string> words;
  for (const Given& given : given_) {
    if (std::ranges::find(options, given.name, &Option::name) == options.end()) continue;
    words.push_back(given.value ? concat(given.name, "=", *given.value) : given.name);
  }
  return words;
}

std::optional<std::int64_t> parse_whole_number(std::string_view text) {
  constexpr double first_inexact = 0x1p53;
  const std::optional<double> number = parse_number(text);
  if (!number || *number != std::floor(*number) || std::abs(*number) >= first_inexact) return std::nullopt;
  return static_cast<std::int64_t>(*number);
}

bool is_help_option(std::string_view word) { return word == "--help" || word == "-h"; }

std::size_t find_verb(std::span<const Usage> verbs, std::string_view name) { return find_row(verbs, name, "verb"); }

std::string verb_help(std::string_view program, const Usage& verb, std::string_view operands,
                      std::string_view example_operands) {
  TextTable options({Align::left, Align::left});
  for (const Option& option : verb.options) {
    options.add_row(
        {concat(option.name, spaced(option.value)), concat(option.help, option.repeats ? " (repeats)" : "")});
  }
  options.add_row({"--help", "print this text"});
  std::string text = concat("Usage: ", program, " ", verb.name, spaced(operands), " [options]\n\n", verb.name, ": ",
                            verb.summary, "\n\nOptions:\n", options.to_text("  "), "\nExamples:\n");
  for (const std::string& example : split(verb.example, '\n')) {
    text += concat("  ", program, " ", verb.name, spaced(example_operands), spaced(example), "\n");
  }
  return text;
}

std::string program_help(std::string_view program, std::string_view summary, std::span<const Usage> verbs,
                         std::string_view operands) {
  TextTable table({Align::left, Align::left});
  for (const Usage& verb : verbs) table.add_row({std::string(verb.name), std::string(verb.summary)});
  return concat("Usage: ", program, " VERB", spaced(operands), " [options]\n\n", summary, "\n\nVerbs:\n",
                table.to_text("  "), "\n'", program, " VERB --help' gives a verb's options and examples.\n");
}

}  // namespace settle
