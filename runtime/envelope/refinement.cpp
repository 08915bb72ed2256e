#include "runtime/envelope/refinement.h"

#include <algorithm>
#include <cmath>
#include <future>

#include "runtime/envelope/flowpipe.h"
#include "runtime/envelope/gap_measure.h"
#include "runtime/envelope/inequalities.h"
#include "runtime/envelope/invariants.h"
#include "runtime/envelope/reduced_model.h"
#include "runtime/expression/graph.h"
#include "runtime/support/parallel.h"
#include "runtime/support/time_limit.h"

namespace settle {
namespace {

constexpr std::size_t splits_in_a_round = 8;
constexpr std::size_t most_pieces = 512;
constexpr std::size_t most_stored_ranges = 30'000'000;
/// In multiplications, which take some seconds. Only a proof that is not finished may use more.
constexpr double work_for_tightness = 3e9;
constexpr double work_of_inequalities = 5e7;
constexpr double work_of_an_interval = 10;
constexpr long most_steps_at_the_start = 2000;
constexpr double gap_worth_a_warning = 1;
/// Boxes this many times as wide as all that is reached are given up while there is another way.
constexpr double hopeless_width = 30;

struct Piece {
  std::vector<Interval> numbers;
  Enclosure enclosure = {};
  std::vector<double> curvatures = {};
  bool is_thorough = false;
  bool wants_inequalities = true;
  bool has_cut_inequalities = false;  ///< they were ended as too loose
  bool wants_reduced_flowpipe = true;
  bool wants_reduced_boxes = true;
  double smooth_reach = 0;  ///< the time to which its own Taylor models got
  std::string smooth_obstacle = {};
  double work = 0;
  double looseness = 0;  ///< 0 if its ranges are within the gap
  int open_claims = 0;
  int fruitless_splits = 0;
};

/// The same proofs on a model without the states that its conserved quantities give.
struct ReducedProofs {
  explicit ReducedProofs(UncertainModel reduced) : model(std::move(reduced)) {}

  UncertainModel model;
  Flowpipe flowpipe{model, Flowpipe::Effort::quick};
  DifferentialInequalities inequalities{model};
};

class Refinement {
 public:
  Refinement(const FlatModel& model, const EnvelopeOptions& options, Envelope& envelope)
      : flat_(model),
        options_(options),
        envelope_(envelope),
        model_(envelope.model),
        quick_(model_, Flowpipe::Effort::quick),
        thorough_(model_, Flowpipe::Effort::thorough),
        inequalities_(model_),
        invariants_(model_) {}

  void run() {
    Piece whole = all_numbers();
    Graph& graph = Graph::current();
    auto witnessing = std::async(options_.threads > 1 ? std::launch::async : std::launch::deferred, [&] {
      const Graph::Scope scope(graph);
      return find_witnesses(flat_, model_, options_.times, {[this] { return time_limit_.share_used() > 0.5; }});
    });
    follow_flowpipe(whole);
    envelope_.inner = witnessing.get();
    gaps_ = GapMeasure(model_, envelope_.inner.with_both_sides);
    judge(whole);
    if (whole.looseness > 0 || is_unfinished(whole)) {
      if (std::optional<UncertainModel> reduced = without_conserved_states(model_))
        reduced_.emplace(std::move(*reduced));
    }
    if (!flat_.assertions.empty() && is_unfinished(whole)) prove_claims_at_the_start(whole);
    // Where the Taylor models only lack accuracy, a higher order comes first: boxes may cost far more.
    const bool has_signals = !model_.inputs.empty();
    if (has_signals) finish(whole);
    if (whole.looseness > 0 || is_unfinished(whole)) {
      // A higher order pays if it gains much by itself. Otherwise the halves are better off with the lower.
      Piece better = whole;
      better.is_thorough = true;
      follow_flowpipe(better);
      judge(better);
      better.is_thorough = better.smooth_reach == whole.smooth_reach
                               ? better.looseness < 0.5 * whole.looseness
                               : better.smooth_reach - start() > 1.2 * (whole.smooth_reach - start());
      whole = std::move(better);
    }
    if (!has_signals) finish(whole);
    work_ = whole.work;
    pieces_.push_back(std::move(whole));
    while (time_limit_.share_used() < share_for_splitting() && split_worst()) {
      if (options_.progress)
        options_.progress(std::max(time_limit_.share_used(), std::min(0.99, work_ / work_for_tightness)));
    }
    finish_with_boxes();
    gather();
    explain_looseness();
  }

 private:
  [[nodiscard]] EnclosureTask task_for(const Piece& piece, double share_of_time = 1) const {
    return {.numbers = piece.numbers,
            .times = options_.times,
            .is_out_of_time = [this, share_of_time] { return time_limit_.share_used() >= share_of_time; },
            .claims_hold_until = claims_hold_until_};
  }

  [[nodiscard]] double start() const { return options_.times.front(); }

  /// Some time is left for `finish_with_boxes`, if that has anything to do.
  [[nodiscard]] double share_for_splitting() const {
    const auto needs_boxes = [this](const Piece& piece) { return piece.has_cut_inequalities && is_unfinished(piece); };
    return std::ranges::any_of(pieces_, needs_boxes) ? 0.8 : 1;
  }

  [[nodiscard]] bool is_complete(const Enclosure& enclosure) const {
    return enclosure.at_times.size() == options_.times.size();
  }
  [[nodiscard]] bool is_unfinished(const Piece& piece) const {
    return !is_complete(piece.enclosure) || piece.open_claims > 0;
  }

  void judge(Piece& piece) const {
    piece.looseness = 0;
    for (std::size_t time = 0; time < piece.enclosure.at_times.size(); ++time) {
      for (std::size_t variable = 0; variable < model_.values.size(); ++variable) {
        for (const double overhang : gaps_.overhangs(piece.enclosure.at_times[time][variable], time, variable)) {
          piece.looseness += std::log(std::clamp(2 * overhang / options_.gap, 1.0, 1e6));
        }
      }
    }
    piece.open_claims = 0;
    // Limits matter only to assertions.
    for (std::size_t k = 0; k < model_.claims.size() && !flat_.assertions.empty(); ++k) {
      const int assertion = model_.claims[k].assertion;
      const bool is_refuted = assertion >= 0 && envelope_.inner.counterexamples[assertion];
      if (!is_refuted && !always_holds(piece.enclosure, model_.values.size() + k)) ++piece.open_claims;
    }
  }

  void follow_flowpipe(Piece& piece) const {
    // The first run leaves time for the inequalities.
    Flowpipe::Result result =
        (piece.is_thorough ? thorough_ : quick_).enclose(task_for(piece, pieces_.empty() ? 0.7 : 1));
    piece.smooth_reach = result.enclosure.reached;
    piece.smooth_obstacle = result.enclosure.obstacle;
    merge(result.enclosure, piece.enclosure);
    piece.enclosure = std::move(result.enclosure);
    invariants_.narrow(piece.numbers, piece.enclosure);
    piece.curvatures = std::move(result.curvatures);
    piece.work += result.work;
  }

  /// A state that starts on its min is beyond it by the Taylor models' error. Boxes have none there, so they prove the
  /// first moments, even where they are of no use later.
  void prove_claims_at_the_start(const Piece& whole) {
    constexpr int most_halvings = 24;
    constexpr int least_halvings = 6;
    std::vector<double> times{start()};
    for (int halvings = most_halvings; halvings >= least_halvings; --halvings) {
      const double time = start() + std::ldexp(options_.times.back() - start(), -halvings);
      if (time > times.back()) times.push_back(time);
    }
    long steps_left = most_steps_at_the_start;
    const Enclosure boxes =
        inequalities_.enclose({whole.numbers, times, [&] { return --steps_left < 0 || time_limit_.is_up(); }});
    claims_hold_until_.assign(model_.claims.size(), -Interval::infinity);
    for (std::size_t k = 0; k < model_.claims.size(); ++k) {
      for (std::size_t row = 0; row < boxes.between_times.size(); ++row) {
        if (may_fail(boxes.between_times[row][model_.values.size() + k])) break;
        claims_hold_until_[k] = times[row + 1];
      }
    }
  }

  /// Can boxes that have these ranges at one time still narrow the piece's, then or later?
  [[nodiscard]] bool may_gain(const Piece& piece, std::optional<std::size_t> time,
                              std::span<const Interval> ranges) const {
    const auto overhang = [this](Interval range, std::size_t row, std::size_t variable) {
      return std::ranges::max(gaps_.overhangs(range, row, variable));
    };
    bool may_narrow = !time || is_unfinished(piece) || piece.looseness == 0;
    for (std::size_t variable = 0; variable < model_.values.size(); ++variable) {
      const bool is_state = std::ranges::count(model_.states, model_.values[variable]) > 0;
      if (is_state && gaps_.times_the_widest(ranges[variable], variable) > hopeless_width) return false;
      if (!time) continue;
      const double own = std::max(options_.gap, overhang(ranges[variable], *time, variable));
      for (std::size_t later = *time; later < piece.enclosure.at_times.size() && !may_narrow; ++later)
        may_narrow = own < 4 * overhang(piece.enclosure.at_times[later][variable], later, variable);
    }
    return may_narrow;
  }

  /// Loose boxes are better than no proof.
  void finish_with_boxes() {
    const Piece whole = all_numbers();
    std::optional<Enclosure> boxes;
    for (Piece& piece : pieces_) {
      if (!piece.has_cut_inequalities || !is_unfinished(piece)) continue;
      if (!boxes) boxes = inequalities_.enclose(task_for(whole));
      merge(piece.enclosure, *boxes);
    }
  }

  [[nodiscard]] Piece all_numbers() const {
    Piece whole;
    for (const Uncertainty& number : model_.numbers) whole.numbers.push_back(number.range);
    return whole;
  }

  [[nodiscard]] bool leaves_something_open(const Piece& piece) const {
    for (std::size_t k = 0; k < model_.claims.size(); ++k) {
      if (!always_holds(piece.enclosure, model_.values.size() + k)) return true;
    }
    return piece.looseness > 0 || !is_complete(piece.enclosure);
  }

  /// Returns whether it gained anything worth having.
  bool take_proof(Piece& piece, const Enclosure& proof, double work) const {
    const bool has_gained = merge(piece.enclosure, proof);
    invariants_.narrow(piece.numbers, piece.enclosure);
    piece.work += work;
    judge(piece);
    return has_gained;
  }

  bool take_boxes(Piece& piece, const DifferentialInequalities& inequalities, bool& is_cut) const {
    EnclosureTask task = task_for(piece);
    task.is_in_vain = [&](std::optional<std::size_t> time, std::span<const Interval> ranges) {
      return is_cut = !may_gain(piece, time, ranges);
    };
    const Enclosure boxes = inequalities.enclose(task);
    return take_proof(piece, boxes, work_of_inequalities + work_of_an_interval * boxes.work);
  }

  /// A proof that gains nothing is not tried on the piece's halves.
  void finish(Piece& piece) const {
    judge(piece);
    if (piece.wants_inequalities && leaves_something_open(piece))
      piece.wants_inequalities = take_boxes(piece, inequalities_, piece.has_cut_inequalities);
    if (!reduced_) return;
    if (bool is_cut = false; piece.wants_reduced_boxes && leaves_something_open(piece))
      piece.wants_reduced_boxes = take_boxes(piece, reduced_->inequalities, is_cut);
    if (piece.wants_reduced_flowpipe && leaves_something_open(piece)) {
      const Flowpipe::Result result = reduced_->flowpipe.enclose(task_for(piece));
      piece.wants_reduced_flowpipe = take_proof(piece, result.enclosure, result.work);
    }
  }

  /// The one that bends the polynomials most; or, where that has not helped, the one that is least split.
  [[nodiscard]] std::size_t number_to_split(const Piece& piece) const {
    std::vector<double> merits = piece.curvatures;
    if (piece.fruitless_splits > 0 || !(std::ranges::max(merits) > 0)) {
      for (std::size_t k = 0; k < merits.size(); ++k) {
        const bool is_uncertain = model_.numbers[k].declared.width() > 0;
        merits[k] = is_uncertain ? piece.numbers[k].width() / model_.numbers[k].range.width() : 0;
      }
    }
    return std::ranges::max_element(merits) - merits.begin();
  }

  [[nodiscard]] Piece half_of(const Piece& parent, bool is_upper) const {
    Piece half = parent;
    half.work = 0;
    Interval& range = half.numbers[number_to_split(parent)];
    range =
        is_upper ? Interval::enclosing(range.middle(), range.high()) : Interval::enclosing(range.low(), range.middle());
    follow_flowpipe(half);
    finish(half);
    const double span = options_.times.back() - options_.times.front();
    const bool has_helped = half.looseness < 0.9 * parent.looseness || half.open_claims < parent.open_claims ||
                            half.enclosure.reached > parent.enclosure.reached + 0.005 * span ||
                            half.smooth_reach > parent.smooth_reach + 0.005 * span;
    half.fruitless_splits = has_helped ? 0 : parent.fruitless_splits + 1;
    return half;
  }

  [[nodiscard]] bool is_worth_splitting(const Piece& piece) const {
    const int patience = std::min(static_cast<int>(model_.numbers.size()), 3);
    const bool has_ended_loose =
        piece.looseness > 0 && piece.has_cut_inequalities && piece.smooth_reach < options_.times.back();
    if (is_unfinished(piece) || has_ended_loose)
      return piece.fruitless_splits < 2 * patience && work_ < 4 * work_for_tightness;
    return piece.looseness > 0 && piece.fruitless_splits < patience && work_ < work_for_tightness;
  }

  bool split_worst() {
    const std::size_t ranges_in_a_piece = 2 * options_.times.size() * (model_.values.size() + model_.claims.size());
    if (pieces_.size() >= std::min(most_pieces, most_stored_ranges / (ranges_in_a_piece + 1))) return false;
    std::ranges::stable_sort(pieces_, {}, [this](const Piece& piece) {
      return std::tuple(!is_worth_splitting(piece), piece.enclosure.reached, -piece.open_claims, -piece.looseness);
    });
    std::size_t count = 0;
    while (count < std::min(pieces_.size(), splits_in_a_round) && is_worth_splitting(pieces_[count])) ++count;

    std::vector<Piece> halves(2 * count);
    run_in_parallel(halves.size(), options_.threads,
                    [&](std::size_t k, std::size_t) { halves[k] = half_of(pieces_[k / 2], k % 2 == 1); });

    pieces_.erase(pieces_.begin(), pieces_.begin() + static_cast<std::ptrdiff_t>(count));
    for (Piece& half : halves) {
      work_ += half.work;
      pieces_.push_back(std::move(half));
    }
    return count > 0;
  }

  void end_where_empty(Enclosure& outer) const {
    const auto has_no_value = [&](const std::vector<Interval>& row) {
      return std::ranges::any_of(std::span(row).first(model_.values.size()), &Interval::is_empty);
    };
    const auto kept =
        static_cast<std::size_t>(std::ranges::find_if(outer.at_times, has_no_value) - outer.at_times.begin());
    if (kept == outer.at_times.size()) return;
    const std::size_t spans = std::max<std::size_t>(kept, 1) - 1;
    outer.at_times.resize(kept);
    outer.between_times.resize(std::min(spans, outer.between_times.size()));
    outer.reached = options_.times[spans];
    outer.obstacle = "no behaviour goes on for much longer, as a formula loses its value";
  }

  void explain_looseness() {
    const Piece& first = *std::ranges::min_element(pieces_, {}, &Piece::smooth_reach);
    if (envelope_.gap < gap_worth_a_warning || first.smooth_reach >= envelope_.outer.reached || time_limit_.is_up())
      return;
    envelope_.boxes_from = first.smooth_reach;
    envelope_.smooth_obstacle = first.smooth_obstacle;
  }

  void gather() {
    Enclosure& outer = envelope_.outer;
    outer = std::ranges::min_element(pieces_, {}, [](const Piece& piece) {
              return std::pair(piece.enclosure.at_times.size(), piece.enclosure.reached);
            })->enclosure;
    for (const Piece& piece : pieces_) widen(outer, piece.enclosure);
    end_where_empty(outer);
    // A simulated value may miss by its integrator's error.
    for (std::size_t time = 0; time < std::min(outer.at_times.size(), envelope_.inner.at_times.size()); ++time) {
      for (std::size_t variable = 0; variable < model_.values.size(); ++variable) {
        Interval& inner = envelope_.inner.at_times[time][variable];
        const Interval proved = outer.at_times[time][variable];
        const Interval near = proved + Interval::around_zero(1e-6 * (1 + proved.magnitude()));
        if (!inner.is_empty() && near.contains(inner))
          inner = Interval::enclosing(proved.nearest_to(inner.low()), proved.nearest_to(inner.high()));
      }
    }
    envelope_.pieces = static_cast<int>(pieces_.size());
    envelope_.is_complete = is_complete(outer);
    for (std::size_t time = 0; time < outer.at_times.size(); ++time) {
      for (std::size_t variable = 0; variable < model_.values.size(); ++variable) {
        const auto [below, above] = gaps_.overhangs(outer.at_times[time][variable], time, variable);
        envelope_.gap = std::max(envelope_.gap, below + above);
      }
    }
  }

  const FlatModel& flat_;
  const EnvelopeOptions& options_;
  Envelope& envelope_;
  const UncertainModel& model_;
  TimeLimit time_limit_{options_.time_limit};
  Flowpipe quick_;
  Flowpipe thorough_;
  DifferentialInequalities inequalities_;
  Invariants invariants_;
  std::optional<ReducedProofs> reduced_;
  GapMeasure gaps_;
  std::vector<double> claims_hold_until_;
  std::vector<Piece> pieces_;
  double work_ = 0;
};

}  // namespace

void refine_envelope(const FlatModel& model, const EnvelopeOptions& options, Envelope& envelope) {
  Refinement(model, options, envelope).run();
}

}  // namespace settle
