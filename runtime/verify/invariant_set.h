#pragma once
#include <functional>
#include <memory>
#include <string>

#include "runtime/envelope/uncertain_model.h"
#include "runtime/verify/all_time_bounds.h"

namespace settle::verifying {

enum class InvariantMethod { box, tilted_box, boxes_of_modes, subsystems, ellipsoid, recurrent_envelope };

/// As the JSON has it.
[[nodiscard]] std::string_view name_of(InvariantMethod method);

/// A set that holds the start and that no behaviour leaves: the intersection of what several methods found.
struct InvariantSet {
  AllTimeBounds bounds;
  std::vector<InvariantMethod> methods;  ///< those that the wanted claims rest on
  bool rests_on_conservation = false;  ///< some of those worked on the states that the conserved quantities leave free

  struct Failure {
    InvariantMethod method;
    std::string reason;
  };
  std::vector<Failure> failures;  ///< of the methods that left wanted claims open
};

/// Each method ends after a fixed amount of work, so unless time runs out the result is always the same. It builds
/// expressions, so it needs a `Graph::Scope`.
class InvariantSearch {
 public:
  InvariantSearch(const UncertainModel& model, double start_time, std::function<bool()> is_out_of_time);
  ~InvariantSearch();

  /// One box for each mode. `wanted` has a flag for each claim.
  void search_quickly(const std::vector<bool>& wanted);
  /// After that, the other methods, until the wanted claims are shown.
  void search_thoroughly(const std::vector<bool>& wanted);
  /// Just one of them.
  void search_by(InvariantMethod method, const std::vector<bool>& wanted);

  [[nodiscard]] InvariantSet result() const;

 private:
  class Methods;
  void search_each(std::vector<bool> wanted, const std::function<void(Methods&)>& search);

  /// On the model without the states that its conserved quantities give, if it has any; then on the model itself.
  std::vector<std::unique_ptr<Methods>> searches_;
};

}  // namespace settle::verifying
