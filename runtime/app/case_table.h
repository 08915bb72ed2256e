#pragma once
#include <cstdint>
#include <cstdio>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "runtime/model/flat_model.h"

namespace settle {

/// The numbers of a `--cases` file. All of it is read and checked before anything is solved. A large one waits in a
/// temporary file, so memory does not grow with it, and any thread can read any row.
class CaseTable {
 public:
  /// One row of no columns: what a sweep has without `--cases`.
  CaseTable() = default;
  /// Throws InputError for a column that cannot be set and for a cell that does not suit its column.
  CaseTable(const FlatModel& model, const std::string& path);

  [[nodiscard]] const std::vector<Expr>& symbols() const { return symbols_; }
  [[nodiscard]] std::int64_t size() const { return size_; }
  [[nodiscard]] const std::vector<Diagnostic>& warnings() const { return warnings_; }
  /// Tells tables with different numbers apart.
  [[nodiscard]] std::size_t checksum() const { return checksum_; }

  /// Fills `rows` from row number `first` on.
  void read(std::int64_t first, std::span<double> rows) const;

 private:
  void spill();

  std::vector<Expr> symbols_;
  std::int64_t size_ = 1;
  std::size_t checksum_ = 0;
  std::vector<Diagnostic> warnings_;
  std::vector<double> numbers_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> spilled_{nullptr, std::fclose};
};

}  // namespace settle
