#pragma once
// The answer of `verify`.
#include "runtime/app/state_report.h"
#include "runtime/app/verb.h"
#include "runtime/verify/verification.h"

namespace settle {

class VerdictReport {
 public:
  /// `goal` is as the user wrote it, and stands in for the model's assertions unless it is empty.
  VerdictReport(const Request& request, const verifying::Verification& result, std::string goal);

  void write_json(const TextSink& sink) const;
  [[nodiscard]] std::string as_text(bool lists_states) const;
  [[nodiscard]] std::string as_dot() const { return states_.as_dot(result_.graph); }
  /// Says what fails or is unknown, at its place in the model.
  [[nodiscard]] ExitStatus report_failures() const;

 private:
  [[nodiscard]] std::string_view verdict_of(const verifying::Finding& finding) const;
  [[nodiscard]] std::string_view always() const;
  [[nodiscard]] std::string always_in_words() const;
  [[nodiscard]] std::string history_in_words() const;
  [[nodiscard]] std::vector<std::string> escape() const;
  [[nodiscard]] std::string assignment(const Uncertainty& target, double value) const;
  [[nodiscard]] std::string replay(const Counterexample& witness) const;
  void write_finding(JsonWriter& json, const verifying::Finding& finding) const;
  void write_history(JsonWriter& json) const;

  const Request& request_;
  const FlatModel& flat_;
  const verifying::Verification& result_;
  std::string goal_;
  StateReport states_;
};

}  // namespace settle
