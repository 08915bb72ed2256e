#pragma once
// Calls of C functions as expressions: lifted into formulas where that is exact, and else compiled as they are.
#include <functional>
#include <map>
#include <memory>
#include <optional>

#include "compiler/foreign/c_call.h"
#include "compiler/foreign/source_finder.h"

namespace settle::foreign {

class CBundle;
class CUnit;

/// Where the C code reports an error, or leaves an array. The results there mean nothing.
struct CFailure {
  Expr when;
  CMessage message;
};

struct CallResult {
  std::vector<Expr> values = {};  ///< in the order of `CCall::result_count`; none if there is an obstacle
  std::vector<CFailure> failures = {};
  std::optional<CMessage> obstacle = {};  ///< why it cannot be lifted
  bool might_lift_with_counts = false;    ///< with constants for the arguments that are whole numbers
};

/// A number, or a text.
struct CValue {
  double number = 0;
  std::string text = {};
};

/// The C code of one model. It builds expressions in the current graph. Its functions throw CError.
class ForeignCode {
 public:
  /// `note_file` gets the path and the bytes of each of the user's files that is read.
  using FileNote = std::function<void(const std::string& path, const std::string& bytes)>;
  explicit ForeignCode(FileNote note_file);
  ~ForeignCode();

  /// If the call's `include` lacks the function and a file of its library has it, that file takes its place.
  bool take_from_library(CCall& call);

  /// Makes a call on constants during compilation, in a program of its own. It may give texts.
  [[nodiscard]] std::vector<CValue> run(CCall call);

  /// The number of a kind of external object. The one argument of its destructor is a handle.
  [[nodiscard]] int add_constructor(const CCall& constructor, const CCall& destructor);

  [[nodiscard]] CallResult lift(const CCall& call);

  /// A call that is compiled, and made only where `guard` holds. It can be evaluated for as long as the graph lives.
  /// A `serial` number other than 0 keeps it apart from calls with the same arguments.
  [[nodiscard]] Expr compile(const CCall& call, Expr guard, int serial);

  /// What `FlatModel::c_code` holds: all that was compiled, in one file. Empty if nothing was.
  [[nodiscard]] std::string source() const;
  [[nodiscard]] int entry_count() const;

 private:
  struct Compiled;
  const CUnit& unit_for(const CCall& call);
  const CUnit& unit_for(const CCall& call, const std::string& wrapper);
  std::size_t add_section(CBundle& bundle, const CUnit& unit, const CCall& call, std::string_view lead);
  int add_entry(Compiled& compiled, const CCall& call);

  FileNote note_file_;
  std::map<std::string, std::unique_ptr<CUnit>> units_;
  std::map<const CUnit*, int> functions_;
  std::map<std::pair<const CUnit*, const CUnit*>, int> object_kinds_;
  std::map<const CUnit*, std::unique_ptr<Compiled>> single_calls_;
  SourceFinder sources_;
  std::shared_ptr<Compiled> compiled_;
};

}  // namespace settle::foreign
