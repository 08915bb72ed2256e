#pragma once
// Calls of C functions as expressions: lifted into formulas where that is exact, and else compiled as they are.
#include <functional>
#include <map>
#include <memory>
#include <optional>

#include "compiler/foreign/c_call.h"

namespace settle::foreign {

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

/// The C code of one model. It builds expressions in the current graph. Its functions throw CError.
class ForeignCode {
 public:
  /// `note_file` gets the path and the bytes of each of the user's files that is read.
  using FileNote = std::function<void(const std::string& path, const std::string& bytes)>;
  explicit ForeignCode(FileNote note_file);
  ~ForeignCode();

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

  FileNote note_file_;
  std::map<std::string, std::unique_ptr<CUnit>> units_;
  std::map<const CUnit*, int> functions_;
  std::shared_ptr<Compiled> compiled_;
};

}  // namespace settle::foreign
