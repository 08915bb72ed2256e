#pragma once
// The command line of the compiler and of every simulator: `PROGRAM VERB [operands] [options]`.
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace settle {

/// A row in a table of options. Its texts are not owned.
struct Option {
  std::string_view name;   ///< with its dashes: `--set`, `-o`
  std::string_view value;  ///< as the help shows it: `FILE`, or `text|dot` for just these words. Empty for a flag
  std::string_view help;
  bool repeats = false;
};

inline constexpr Option json_option{"--json", "", "print the answer as one JSON object"};

/// What the help says of a verb, and the options that it takes.
struct Usage {
  std::string_view name;
  std::string_view summary;
  std::vector<Option> options;
  std::string_view example = {};  ///< what follows the verb and its files; one example on each line
};

/// The words after a verb, checked against a table of options.
///
/// A value is attached (`--x=v`) or the next word (`--x v`), which may be a negative number but not another option.
/// Words that are not options, and all after `--`, are operands. `--help` and `-h` are always known.
class CommandLine {
 public:
  /// Throws UsageError for an unknown option, with a suggestion; for a missing or surplus value; for a word that is
  /// not among an option's choices; and for a second value of an option that does not repeat.
  CommandLine(std::span<const Option> options, std::span<const std::string> words);

  /// Then nothing else has been read.
  [[nodiscard]] bool wants_help() const { return wants_help_; }
  [[nodiscard]] const std::vector<std::string>& operands() const { return operands_; }

  [[nodiscard]] bool has(std::string_view name) const;
  [[nodiscard]] std::optional<std::string> value(std::string_view name) const;
  /// Of an option that repeats, in the order given.
  [[nodiscard]] std::vector<std::string> values(std::string_view name) const;
  /// Throws UsageError unless it is a finite number.
  [[nodiscard]] std::optional<double> number(std::string_view name) const;
  /// Throws UsageError unless it is a whole number from `least` to `most`.
  [[nodiscard]] std::optional<std::int64_t> whole_number(std::string_view name, std::int64_t least,
                                                         std::int64_t most) const;

  /// Those of the given options that are in `options`, as words again, in order: what to pass on to another program.
  [[nodiscard]] std::vector<std::string> words_for(std::span<const Option> options) const;

 private:
  struct Given {
    std::string name;
    std::optional<std::string> value;
  };

  void add(const Option& option, std::optional<std::string> value);

  std::vector<Given> given_;
  std::vector<std::string> operands_;
  bool wants_help_ = false;
};

/// `12` or `1e6`, if a double holds it exactly.
[[nodiscard]] std::optional<std::int64_t> parse_whole_number(std::string_view text);

/// `--help` or `-h`.
[[nodiscard]] bool is_help_option(std::string_view word);

/// The place of `name` among `verbs`. Throws UsageError, with a suggestion.
[[nodiscard]] std::size_t find_verb(std::span<const Usage> verbs, std::string_view name);

/// The help of one verb. `operands` is how the usage line shows them, `FILE...`; the examples have `example_operands`.
[[nodiscard]] std::string verb_help(std::string_view program, const Usage& verb, std::string_view operands = {},
                                    std::string_view example_operands = {});

/// The help of a program: what it is, and its verbs.
[[nodiscard]] std::string program_help(std::string_view program, std::string_view summary, std::span<const Usage> verbs,
                                       std::string_view operands = {});

}  // namespace settle
