#include "runtime/verify/invariant_set.h"

#include <algorithm>
#include <map>

#include "runtime/envelope/reduced_model.h"
#include "runtime/verify/claims.h"
#include "runtime/verify/composition.h"
#include "runtime/verify/ellipsoid.h"
#include "runtime/verify/periodic_model.h"
#include "runtime/verify/pieces.h"
#include "runtime/verify/recurrence.h"
#include "runtime/verify/subsystems.h"
#include "runtime/verify/tilted_box.h"

namespace settle::verifying {
namespace {

/// Some seconds.
constexpr double work_for_a_method = 6e8;
constexpr int finest_boxes = 5;
constexpr int finest_tilted_box = 2;
/// With more, the plant as a whole has too many modes.
constexpr std::size_t most_subsystems_together = 4;
/// Ellipsoids and Taylor models work on dense matrices.
constexpr std::size_t most_states_for_matrices = 150;

/// Its last values are the states, so that the methods' ranges of them can be intersected.
UncertainModel with_states_as_values(UncertainModel model) {
  std::ranges::copy(model.states, std::back_inserter(model.values));
  std::ranges::copy(model.states, std::back_inserter(model.variables));
  return model;
}

}  // namespace

std::string_view name_of(InvariantMethod method) {
  constexpr std::array names{"box", "tilted box", "boxes of modes", "subsystems", "ellipsoid", "recurrent envelope"};
  return names[static_cast<std::size_t>(method)];
}

class InvariantSearch::Methods {
 public:
  Methods(const UncertainModel& model, double start_time, std::function<bool()> is_out_of_time)
      : model_(with_states_as_values(with_provable_claims(model))),
        start_time_(start_time),
        is_out_of_time_(std::move(is_out_of_time)),
        has_events_(!model.carried.empty()),
        bounds_{Box(model_.values.size(), Interval::whole()), std::vector<bool>(model.claims.size())},
        box_allowance_(is_out_of_time_, work_for_a_method),
        tilt_allowance_(is_out_of_time_, work_for_a_method),
        subsystem_allowance_(is_out_of_time_, 2 * work_for_a_method) {
    if (has_events_) subsystem_count_ = subsystems_of(model_, 0).size();
  }

  std::vector<bool> wanted;

  [[nodiscard]] InvariantMethod box_method() const {
    return has_events_ ? InvariantMethod::boxes_of_modes : InvariantMethod::box;
  }

  /// The level of the boxes after which Taylor models are tried. They suit a sampled loop, but hardly a thermostat.
  [[nodiscard]] int level_for_recurrence() const {
    return !has_events_ ? 2 : std::ranges::any_of(model_.carried, counts_samples) ? 0 : finest_boxes;
  }

  /// A method of boxes gets one level finer with each call.
  void attempt(InvariantMethod method) {
    if (shows_all(bounds_, wanted) || !suits(method)) return;
    Progress& progress = progress_[method];
    if (progress.has_ended) return;
    progress.failure = time_ran_out;
    if (is_out_of_time_()) return;
    progress.failure = "what it finds is too wide";
    try {
      const AllTimeBounds found = run(method, progress.fineness++);
      constexpr double worthwhile_ratio = 0.97;
      progress.idle_levels = progress.values.empty() || has_shrunk(progress.values, found.values, worthwhile_ratio)
                                 ? 0
                                 : progress.idle_levels + 1;
      progress.values = found.values;
      progress.has_ended =
          method >= InvariantMethod::ellipsoid || progress.idle_levels == 2 ||
          progress.fineness > (method == InvariantMethod::tilted_box ? finest_tilted_box : finest_boxes);
      take(method, found);
    } catch (const inequalities::Obstacle& obstacle) {
      progress.failure = obstacle.reason;
      // A transient that is followed may stay clear of what one box around it meets.
      progress.has_ended = method >= InvariantMethod::ellipsoid || progress.fineness > 1;
    }
  }

  [[nodiscard]] InvariantSet result() const {
    InvariantSet set{bounds_};
    set.bounds.values.resize(model_.values.size() - model_.states.size());
    for (const auto& [method, progress] : progress_) {
      if (progress.is_needed) set.methods.push_back(method);
      if (!shows_all(bounds_, wanted)) set.failures.push_back({method, progress.failure});
    }
    return set;
  }

 private:
  struct Progress {
    int fineness = 0;
    int idle_levels = 0;
    bool has_ended = false;
    bool has_narrowed = false;
    bool is_needed = false;
    Box values;
    std::string failure;
  };

  [[nodiscard]] bool suits(InvariantMethod method) const {
    const bool fits_matrices = !model_.states.empty() && model_.states.size() <= most_states_for_matrices;
    switch (method) {
      case InvariantMethod::box: return !has_events_;
      case InvariantMethod::tilted_box:
        return !has_events_ && model_.implicit.unknowns.empty() && !model_.numbers.empty();
      case InvariantMethod::boxes_of_modes: return has_events_ && subsystem_count_ <= most_subsystems_together;
      case InvariantMethod::subsystems: return subsystem_count_ > 1;
      case InvariantMethod::ellipsoid: return fits_matrices && !has_events_;
      default: return fits_matrices;
    }
  }

  AllTimeBounds run(InvariantMethod method, int fineness) {
    if (method == InvariantMethod::subsystems) {
      if (!composition_) {
        const UncertainModel model = with_timers_for_samples(model_, start_time_);
        std::vector<UncertainModel> subsystems = subsystems_of(model, 0);
        if (subsystems.empty()) throw inequalities::Obstacle{"an event depends on an algebraic loop"};
        composition_.emplace(model, std::move(subsystems), start_time_, subsystem_allowance_);
      }
      return composition_->search(fineness,
                                  [&](const AllTimeBounds& found) { return shows_all(found, open_claims()); });
    }
    if (method == InvariantMethod::tilted_box)
      return bound_by_tilted_box(model_, start_time_, fineness, tilt_allowance_);
    if (method == box_method()) {
      if (!boxes_) boxes_.emplace(with_timers_for_samples(model_, start_time_), start_time_, box_allowance_);
      ModeBoxes::Result result = boxes_->search(fineness, extent_);
      extent_ = std::move(result.columns);
      return result.bounds;
    }
    Allowance allowance(is_out_of_time_, (method == InvariantMethod::ellipsoid ? 1 : 2) * work_for_a_method);
    std::vector<bool> is_lost;
    const UncertainModel model = without_bystanders(model_, open_claims(), is_lost);
    if (model.states.empty()) throw inequalities::Obstacle{"the assertions depend on no state"};
    AllTimeBounds found = (method == InvariantMethod::ellipsoid ? bound_by_ellipsoids : bound_by_recurrence)(
        model, start_time_, open_claims(), allowance);
    for (std::size_t k = 0; k < is_lost.size(); ++k) {
      if (is_lost[k]) found.values[k] = Interval::whole();
    }
    return found;
  }

  [[nodiscard]] std::vector<bool> open_claims() const {
    std::vector<bool> open = wanted;
    for (std::size_t k = 0; k < open.size(); ++k) open[k] = open[k] && !bounds_.is_shown[k];
    return open;
  }

  /// True if a wanted claim is new.
  bool take_claims(const std::vector<bool>& is_shown) {
    const std::vector<bool> before = open_claims();
    for (std::size_t k = 0; k < is_shown.size(); ++k) bounds_.is_shown[k] = bounds_.is_shown[k] || is_shown[k];
    return open_claims() != before;
  }

  /// One method may show that a concentration stays positive, and another that it stays below its max.
  void take(InvariantMethod method, const AllTimeBounds& found) {
    Progress& own = progress_[method];
    own.is_needed = take_claims(found.is_shown) || own.is_needed;
    own.has_narrowed = own.has_narrowed || !holds_all(found.values, bounds_.values);
    bounds_.intersect_with(found);
    if (shows_all(bounds_, wanted) || holds_all(bounds_.values, found.values)) return;
    const std::size_t first_state = model_.values.size() - model_.states.size();
    Box ranges(model_.states.size() + model_.carried.size(), Interval::whole());
    for (std::size_t k = 0; k < model_.states.size(); ++k) {
      if (model_.next_states[k] == model_.states[k]) ranges[k] = bounds_.values[first_state + k];
    }
    Allowance allowance(is_out_of_time_, work_for_a_method);
    if (!take_claims(Observer(model_, start_time_, allowance).judge(ranges).is_shown)) return;
    for (auto& [other, progress] : progress_) progress.is_needed = progress.is_needed || progress.has_narrowed;
  }

  UncertainModel model_;
  double start_time_;
  std::function<bool()> is_out_of_time_;
  bool has_events_;
  std::size_t subsystem_count_ = 0;
  AllTimeBounds bounds_;
  std::map<InvariantMethod, Progress> progress_;
  Allowance box_allowance_;
  std::optional<ModeBoxes> boxes_;
  Box extent_;
  Allowance tilt_allowance_;
  Allowance subsystem_allowance_;
  std::optional<Composition> composition_;
};

InvariantSearch::InvariantSearch(const UncertainModel& model, double start_time, std::function<bool()> is_out_of_time) {
  if (const std::optional<UncertainModel> reduced = without_conserved_states(model))
    searches_.push_back(std::make_unique<Methods>(*reduced, start_time, is_out_of_time));
  searches_.push_back(std::make_unique<Methods>(model, start_time, std::move(is_out_of_time)));
}

InvariantSearch::~InvariantSearch() = default;

void InvariantSearch::search_each(std::vector<bool> wanted, const std::function<void(Methods&)>& search) {
  for (const std::unique_ptr<Methods>& methods : searches_) {
    for (const std::unique_ptr<Methods>& other : searches_) {
      const std::vector<bool> is_shown = other->result().bounds.is_shown;
      for (std::size_t k = 0; k < wanted.size(); ++k) wanted[k] = wanted[k] && !is_shown[k];
    }
    methods->wanted = wanted;
    search(*methods);
  }
}

void InvariantSearch::search_quickly(const std::vector<bool>& wanted) {
  search_each(wanted, [](Methods& methods) {
    methods.attempt(methods.box_method());
    methods.attempt(InvariantMethod::subsystems);
  });
}

// The cheap ones first.
void InvariantSearch::search_thoroughly(const std::vector<bool>& wanted) {
  search_each(wanted, [](Methods& methods) {
    methods.attempt(InvariantMethod::tilted_box);
    methods.attempt(InvariantMethod::ellipsoid);
  });
  for (int fineness = 0; fineness <= finest_boxes; ++fineness) {
    search_each(wanted, [fineness](Methods& methods) {
      for (const InvariantMethod method :
           {InvariantMethod::tilted_box, InvariantMethod::subsystems, methods.box_method()}) {
        if (fineness > 0) methods.attempt(method);
      }
      if (fineness == methods.level_for_recurrence()) methods.attempt(InvariantMethod::recurrent_envelope);
    });
  }
}

void InvariantSearch::search_by(InvariantMethod method, const std::vector<bool>& wanted) {
  for (int fineness = 0; fineness <= finest_boxes; ++fineness)
    search_each(wanted, [method](Methods& methods) { methods.attempt(method); });
}

InvariantSet InvariantSearch::result() const {
  InvariantSet set = searches_.back()->result();
  if (searches_.size() == 1) return set;
  const InvariantSet reduced = searches_.front()->result();
  set.bounds.intersect_with(reduced.bounds);
  set.rests_on_conservation = !reduced.methods.empty();
  for (const InvariantMethod method : reduced.methods) {
    if (std::ranges::count(set.methods, method) == 0) set.methods.push_back(method);
  }
  return set;
}

}  // namespace settle::verifying
