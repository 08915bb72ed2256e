#include "runtime/envelope/witnesses.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <set>

#include "runtime/envelope/witness_scout.h"
#include "runtime/envelope/witness_signals.h"
#include "runtime/support/text.h"

namespace settle {
namespace witnessing {
namespace {

/// In operations, not in seconds, so that the result does not depend on the machine.
constexpr long most_work = 300'000'000;
/// A gain of less than this share of a range is not pursued.
constexpr double negligible = 2e-4;
/// Polishing ends after so many trials in a row without a gain, and so many more for each share.
constexpr std::size_t least_patience = 30;
constexpr std::size_t patience_for_a_share = 10;
constexpr std::size_t most_stored_estimates = 10'000'000;

/// The family that a band's function is taken from. Each leads from the lower edge to the upper one.
enum class Shape : std::uint8_t { mixture, level, ramp };

struct Choice {
  std::vector<double> shares;  ///< from 0 to 1: of the numbers' ranges, the inputs' and the bands' families
  std::vector<Shape> shapes;
  Signal changes = {};
};

struct Trial {
  Choice choice;
  Behaviour behaviour;
  Outcome outcome;
};

/// One end of a variable's range at one time, or the least margin of an assertion.
struct Aim {
  bool is_margin;
  std::size_t index;  ///< in an outcome's values or claims
  double direction;
  const Trial* best = nullptr;
  double score = -Interval::infinity;
  const Trial* settled_on = nullptr;  ///< no share is worth moving from this one
  bool is_steered = false;            ///< steering its inputs again would gain nothing

  [[nodiscard]] double score_of(const Outcome& outcome) const {
    if (is_margin) return -outcome.claims[index].least_margin;
    const bool exists = index < outcome.values.size() && std::isfinite(outcome.values[index]);
    return exists ? direction * outcome.values[index] : -Interval::infinity;
  }
};

std::string describe(const BandLaw& law, const Band& band) {
  const std::string subject = concat("the function of ", band.argument);
  if (law.low_share == law.high_share) {
    if (law.low_share == 0 || law.low_share == 1)
      return concat(subject, " is its band's ", law.low_share == 0 ? "lower" : "upper", " edge");
    return concat(subject, " lies ", rounded_digits(100 * law.low_share), "% of the way up its band");
  }
  const std::string tilt =
      law.slope == 0 ? "" : concat(law.slope > 0 ? " + " : " - ", abs(law.slope), " times ", band.argument);
  return concat(subject, " is as near to ", law.offset, tilt, " as its band allows");
}

/// Takes in the values of a behaviour that its replay confirms. True if that is all of them.
bool add_agreed(const Outcome& outcome, const Outcome& replay, Witnessed& witnessed) {
  const std::size_t count = witnessed.at_times.front().size();
  std::vector<double> peaks(count);
  std::size_t agreed = 0;
  for (std::size_t k = 0; k < outcome.values.size(); ++k)
    peaks[k % count] = std::fmax(peaks[k % count], abs(outcome.values[k]));
  for (std::size_t k = 0; k < std::min(outcome.values.size(), replay.values.size()); ++k) {
    const double value = outcome.values[k];
    if (!std::isfinite(value) || !(abs(value - replay.values[k]) <= 1e-4 * peaks[k % count] + 1e-12)) continue;
    ++agreed;
    const auto take_value = [&](Interval& range) { range = hull(range, value); };
    take_value(witnessed.at_times[k / count][k % count]);
    Interval& both_sides = witnessed.with_both_sides[k / count][k % count];
    both_sides = hull(both_sides, k < replay.during_events.size() ? hull(replay.during_events[k], value) : value);
    if (!outcome.is_beside_an_event[k / count]) take_value(witnessed.away_from_events[k / count][k % count]);
  }
  return agreed == outcome.values.size();
}

/// Every trial serves all aims, and each aim searches on from its best trial.
class Search {
 public:
  Search(const FlatModel& model, const UncertainModel& uncertain, std::span<const double> times,
         const WitnessSearch& search)
      : uncertain_(uncertain),
        times_(times),
        search_(search),
        simulator_(model, uncertain, times, search.heeds_limits),
        first_band_(uncertain.numbers.size() + uncertain.inputs.size()),
        bands_met_(simulator_.bands().size()) {
    result_.at_times.assign(times.size(), std::vector(uncertain.values.size(), Interval::empty()));
    result_.counterexamples.resize(model.assertions.size());
    for (std::size_t index = 0; index < times.size() * uncertain.values.size(); ++index) {
      for (const double direction : {-1.0, 1.0}) aims_.push_back({false, index, direction});
    }
    if (!search.is_brief && bands_met_.empty() && Scout::can_follow(uncertain)) scout_.emplace(uncertain, times);
    // If the work runs out, it should have been spread over all times and variables.
    for (std::size_t k = aims_.size(); k > 1; --k) std::swap(aims_[k - 1], aims_[random_() % k]);
    for (std::size_t k = 0; k < uncertain.claims.size(); ++k) {
      if (uncertain.claims[k].assertion >= 0) aims_.insert(aims_.begin(), {true, k, -1});
    }
  }

  Witnessed run() && {
    result_.is_left_to_rounding = simulator_.has_doubtful_decision();
    if (result_.is_left_to_rounding) return std::move(result_);
    const Trial& nominal = attempt(nominal_choice());
    result_.nominal = nominal.outcome.values;
    search_from(nominal);
    if (!search_.is_brief) keep_what_replays();
    return std::move(result_);
  }

 private:
  void search_from(const Trial& nominal) {
    const Trial& centre = attempt(centre_choice());
    if (centre.choice.shares.empty()) return;
    const bool has_signals = !uncertain_.inputs.empty() && times_.back() > times_.front();
    try_corners();
    if (search_.is_brief) return has_signals ? try_switchings(nominal) : try_random_shares(centre);
    for_each_aim(0.3, [&](Aim& aim) { move_shares(aim, centre, 0.5); });
    try_random_shares(centre);
    if (!bands_met_.empty()) try_shapes();
    if (has_signals) search_signals(nominal);
    polish();
  }

  /// Makes the ranges anew. The trials that serve the most aims go first.
  void keep_what_replays() {
    constexpr std::size_t least_replays = 8;
    std::map<const Trial*, int> aims_served;
    for (const Aim& aim : aims_) aims_served[aim.best] += aim.is_margin ? 0 : 1;
    std::vector<const Trial*> best;
    for (const Trial& trial : trials_) {
      if (aims_served[&trial] > 0) best.push_back(&trial);
    }
    std::ranges::stable_sort(best, std::greater(), [&](const Trial* trial) { return aims_served[trial]; });
    for (std::vector<Interval>& row : result_.at_times) std::ranges::fill(row, Interval::empty());
    result_.with_both_sides = result_.away_from_events = result_.at_times;
    for (std::size_t k = 0; k < best.size() && (k < least_replays || !must_stop(2)); ++k) {
      // Where no behaviour has met an event or a limit, a rough replay mostly suffices.
      const bool is_plain = can_scout();
      if (is_plain && add_agreed(best[k]->outcome, simulator_.replay_roughly(best[k]->behaviour), result_)) continue;
      add_agreed(best[k]->outcome, simulator_.replay(best[k]->behaviour), result_);
    }
  }

  [[nodiscard]] bool must_stop(double share_of_work = 1) const {
    // A large model still gets its gradient, and a few corners.
    const auto work = static_cast<double>(simulator_.work() + (scout_ ? scout_->work() : 0) + own_work_);
    const bool has_had_enough = search_.is_brief ? work > share_of_work * most_work / 50
                                                 : work > share_of_work * most_work &&
                                                       trials_.size() > 20 + 3 * (first_band_ + bands_met_.size());
    return has_had_enough || search_.is_out_of_time();
  }

  void for_each_aim(double share_of_work, const std::function<void(Aim&)>& improve) {
    for (Aim& aim : aims_) {
      if (must_stop(share_of_work)) return;
      const bool is_done = aim.is_margin && result_.counterexamples[uncertain_.claims[aim.index].assertion];
      if (aim.best != nullptr && !is_done) improve(aim);
    }
  }

  [[nodiscard]] const Uncertainty& uncertainty(std::size_t k) const {
    return k < uncertain_.numbers.size() ? uncertain_.numbers[k] : uncertain_.inputs[k - uncertain_.numbers.size()];
  }

  [[nodiscard]] Choice centre_choice() const {
    return {std::vector(first_band_ + bands_met_.size(), 0.5), std::vector(bands_met_.size(), Shape::mixture)};
  }

  [[nodiscard]] Choice nominal_choice() const {
    Choice choice = centre_choice();
    for (std::size_t k = 0; k < first_band_; ++k) choice.shares[k] = share_of(k, uncertainty(k).nominal);
    return choice;
  }

  [[nodiscard]] double share_of(std::size_t k, double value) const {
    const Interval range = uncertainty(k).declared;
    const double share = range.is_point() ? 0.5 : (range.nearest_to(value) - range.low()) / range.width();
    return abs(share - 0.5) < 1e-12 ? 0.5 : share;
  }

  [[nodiscard]] BandLaw law_for(std::size_t band, Shape shape, double share) const {
    const auto& [arguments, values] = bands_met_[band];
    if (shape == Shape::mixture || !(arguments.width() > 0)) return {share, share};
    if (shape == Shape::level) return {0, 1, std::lerp(values.low(), values.high(), share), 0};
    // Steep, but not a jump, along which a behaviour could slide.
    const double direction = simulator_.bands()[band].direction;
    const double slope = 20 * direction * values.width() / arguments.width();
    const double corner = std::lerp(arguments.low(), arguments.high(), direction > 0 ? 1 - share : share);
    return {0, 1, values.middle() - slope * corner, slope};
  }

  const Trial& attempt(const Choice& choice) {
    Behaviour behaviour{{}, {}, choice.changes, {}};
    std::vector<double> key;
    for (std::size_t k = 0; k < first_band_; ++k) {
      key.push_back(value_at(uncertainty(k), choice.shares[k]));
      (k < uncertain_.numbers.size() ? behaviour.numbers : behaviour.inputs).push_back(key.back());
    }
    for (std::size_t band = 0; band < bands_met_.size(); ++band) {
      const BandLaw& law =
          behaviour.laws.emplace_back(law_for(band, choice.shapes[band], choice.shares[first_band_ + band]));
      key.insert(key.end(), {law.low_share, law.high_share, law.offset, law.slope});
    }
    for (const auto& change : choice.changes)
      key.insert(key.end(), {change.time, static_cast<double>(change.input), change.value});
    own_work_ += 200 + 10 * std::ssize(key);
    const auto [entry, is_new] = trial_of_key_.try_emplace(std::move(key));
    if (is_new) {
      Outcome outcome = simulator_.simulate(behaviour);
      entry->second = &trials_.emplace_back(Trial{choice, std::move(behaviour), std::move(outcome)});
      learn_from(*entry->second);
    }
    return *entry->second;
  }

  /// `base` with the inputs of `behaviour`.
  void attempt_inputs(Choice base, const Behaviour& behaviour) {
    for (std::size_t k = uncertain_.numbers.size(); k < first_band_; ++k) {
      base.shares[k] = share_of(k, behaviour.inputs[k - uncertain_.numbers.size()]);
    }
    base.changes = behaviour.changes;
    attempt(base);
  }

  Interval& range_at(std::size_t index) {
    return result_.at_times[index / uncertain_.values.size()][index % uncertain_.values.size()];
  }

  void learn_from(const Trial& trial) {
    own_work_ += std::ssize(aims_);
    // The scout knows nothing of what ends a behaviour.
    if (trial.outcome.values.size() < times_.size() * uncertain_.values.size()) is_scout_lost_ = true;
    for (Aim& aim : aims_) {
      if (aim.is_margin) note_failure(trial, aim.index);
      const double score = aim.score_of(trial.outcome);
      if (!(score > aim.score)) continue;
      if (!(score - aim.score <= negligible_for(aim))) last_gain_ = trials_.size();
      aim.score = score;
      aim.best = &trial;
      if (!aim.is_margin) range_at(aim.index) = hull(range_at(aim.index), trial.outcome.values[aim.index]);
    }
  }

  void note_failure(const Trial& trial, std::size_t claim) {
    const std::optional<double> time = trial.outcome.claims[claim].time_of_failure;
    std::optional<Counterexample>& known = result_.counterexamples[uncertain_.claims[claim].assertion];
    constexpr int most_refuted = 30;
    if (!time || known || refuted_failures_ > most_refuted) return;
    const Behaviour& behaviour = trial.behaviour;
    if (!simulator_.replay(behaviour).claims[claim].time_of_failure) {
      ++refuted_failures_;
      return;
    }
    Counterexample found{*time, behaviour.numbers, {}, {}};
    for (int k = 0; k < std::ssize(behaviour.inputs); ++k)
      found.input_changes.push_back({times_.front(), k, behaviour.inputs[k]});
    std::ranges::copy_if(behaviour.changes, std::back_inserter(found.input_changes),
                         [&](auto& change) { return change.time <= *time; });
    std::vector<std::string> remarks;
    remarks.reserve(behaviour.laws.size());
    for (std::size_t band = 0; band < behaviour.laws.size(); ++band)
      remarks.push_back(describe(behaviour.laws[band], simulator_.bands()[band]));
    found.remark = join(remarks, "; ");
    known = std::move(found);
  }

  [[nodiscard]] double negligible_for(const Aim& aim) {
    if (aim.is_margin) return negligible * abs(aim.score);
    return negligible * range_at(aim.index).width() + 1e-9 * abs(aim.score);
  }

  /// All of them if they are few, else the lowest and the highest.
  void try_corners() {
    Choice choice = centre_choice();
    const bool are_few = choice.shares.size() <= 4;
    for (unsigned corner = 0; corner < (are_few ? 1U << choice.shares.size() : 2) && !must_stop(); ++corner) {
      for (std::size_t k = 0; k < choice.shares.size(); ++k) choice.shares[k] = (are_few ? corner >> k : corner) & 1U;
      attempt(choice);
    }
  }

  [[nodiscard]] bool can_scout() const { return scout_ && !is_scout_lost_; }

  /// Estimates the values of trials that differ from `base` in their shares, and makes those that promise a gain.
  /// False if the scout fails.
  bool scout_around(const Trial& base, const std::vector<std::vector<double>>& all_shares) {
    std::vector<std::vector<double>> numbers{base.behaviour.numbers};
    for (std::vector<double> shares : all_shares) {
      for (std::size_t k = 0; k < shares.size(); ++k) shares[k] = value_at(uncertainty(k), shares[k]);
      numbers.push_back(std::move(shares));
    }
    std::vector<std::vector<double>> values = scout_->follow(numbers);
    is_scout_lost_ = values.empty() || (estimates_.size() + values.size()) * values[0].size() > most_stored_estimates;
    for (std::size_t k = 1; k < values.size() && !is_scout_lost_; ++k) {
      Outcome& estimate = estimates_[all_shares[k - 1]] = {std::move(values[k])};
      for (std::size_t index = 0; index < estimate.values.size(); ++index)
        estimate.values[index] += base.outcome.values[index] - values[0][index];
      own_work_ += std::ssize(aims_);
      const auto gains = [&](const Aim& aim) {
        return !aim.is_margin && aim.score_of(estimate) > aim.score + negligible_for(aim);
      };
      if (std::ranges::any_of(aims_, gains) && !must_stop()) attempt({all_shares[k - 1], {}});
    }
    return !is_scout_lost_;
  }

  /// For extremes that no slope leads to.
  void try_random_shares(const Trial& centre) {
    constexpr std::size_t count = 12;
    std::vector<std::vector<double>> all_shares(count, centre.choice.shares);
    for (std::vector<double>& shares : all_shares) {
      for (double& share : shares) share = std::round(16 * random_share(random_)) / 16;
    }
    const bool has_margins = !aims_.empty() && aims_.front().is_margin;
    if (can_scout() && !has_margins && scout_around(centre, all_shares)) return;
    for (std::size_t k = 0; k < count && !must_stop(0.35); ++k) attempt({all_shares[k], centre.choice.shapes});
  }

  /// The middle of three shares, `spacing` apart, among which is `own`.
  [[nodiscard]] static double middle_for(double own, double spacing) {
    return own - spacing < 0 ? own + spacing : own + spacing > 1 ? own - spacing : own;
  }

  /// All that `best_move` looks at, in one run.
  void scout_moves(const Trial& base, double spacing) {
    if (!can_scout() || !scouted_.emplace(&base, spacing).second) return;
    std::vector<std::vector<double>> all_shares;
    for (std::size_t k = 0; k < base.choice.shares.size(); ++k) {
      const double own = base.choice.shares[k];
      for (const double side : {-spacing, 0.0, spacing}) {
        std::vector<double> shares = base.choice.shares;
        shares[k] = std::clamp(middle_for(own, spacing) + side, 0.0, 1.0);
        if (shares[k] != own && !estimates_.contains(shares)) all_shares.push_back(std::move(shares));
      }
    }
    if (!all_shares.empty()) scout_around(base, all_shares);
  }

  /// An estimate, if there is one that serves.
  const Outcome& look_at(const Choice& choice, const Aim& aim) {
    const auto estimate = aim.is_margin || !can_scout() ? estimates_.end() : estimates_.find(choice.shares);
    return estimate != estimates_.end() ? estimate->second : attempt(choice).outcome;
  }

  struct Move {
    double share;
    double gain;
    bool is_firm;  ///< a closer look would not change it
  };

  /// To the top of the parabola through `base` and two trials `spacing` apart along one share.
  Move best_move(const Aim& aim, const Trial& base, std::size_t k, double spacing) {
    const double own = base.choice.shares[k];
    const double own_score = aim.score_of(base.outcome);
    const double middle = middle_for(own, spacing);
    Choice choice = base.choice;
    const auto score_at = [&](double share) {
      choice.shares[k] = std::clamp(share, 0.0, 1.0);
      return abs(share - own) < 1e-12 ? own_score : aim.score_of(look_at(choice, aim));
    };
    const double left = score_at(middle - spacing);
    const double centre = score_at(middle);
    const double right = score_at(middle + spacing);
    if (!std::isfinite(left + centre + right)) return {own, 0, false};
    const double slope = (right - left) / 2;
    const double bend = right - 2 * centre + left;
    const double top = bend < 0 ? middle - spacing * slope / bend : slope > 0 ? 1 : slope < 0 ? 0 : own;
    // Aims that come to the same grid point share a trial.
    const double grid = spacing / 8;
    const double share =
        std::clamp(std::round(std::clamp(top, middle - 2 * spacing, middle + 2 * spacing) / grid) * grid, 0.0, 1.0);
    const double offset = (share - middle) / spacing;
    const double gain = centre + offset * (slope + offset * bend / 2) - own_score;
    const bool is_flat = abs(slope) + abs(bend) <= negligible_for(aim);
    return {share, gain, is_flat || (share == own && middle != own && abs(bend) < 0.4 * abs(slope))};
  }

  void move_shares(Aim& aim, const Trial& base, double spacing) {
    if (aim.settled_on == &base) return;
    if (!aim.is_margin) scout_moves(base, spacing);
    Choice moved = base.choice;
    bool is_firm = true;
    for (std::size_t k = 0; k < moved.shares.size() && !must_stop(); ++k) {
      const Move move = best_move(aim, base, k, spacing);
      if (move.gain > negligible_for(aim) / 4) moved.shares[k] = move.share;
      is_firm = is_firm && move.is_firm;
    }
    attempt(moved);
    if (is_firm) aim.settled_on = &base;
  }

  void polish() {
    const std::size_t patience = least_patience + patience_for_a_share * (first_band_ + bands_met_.size());
    for (const double spacing : {0.5, 0.25, 0.125, 0.03125}) {
      last_gain_ = trials_.size();
      for_each_aim(1, [&](Aim& aim) {
        if (!aim.is_margin && trials_.size() > last_gain_ + patience) return;
        for (int round = 0; round < 4; ++round) {
          const double before = aim.score;
          move_shares(aim, *aim.best, spacing);
          if (aim.score - before <= negligible_for(aim)) break;
        }
      });
    }
  }

  void try_shapes() {
    for (const Trial& trial : trials_) {
      for (std::size_t band = 0; band < bands_met_.size(); ++band) {
        const auto& [arguments, values] = trial.outcome.bands[band];
        bands_met_[band] = {hull(bands_met_[band].arguments, arguments), hull(bands_met_[band].values, values)};
      }
    }
    for_each_aim(0.6, [&](Aim& aim) {
      for (std::size_t band = 0; band < bands_met_.size(); ++band) {
        Choice choice = aim.best->choice;
        for (const Shape shape : {Shape::level, Shape::ramp}) {
          choice.shapes[band] = shape;
          for (int step = 1; step < 12 && !must_stop(0.6); ++step) {
            choice.shares[first_band_ + band] = step / 12.0;
            attempt(choice);
          }
        }
      }
    });
  }

  [[nodiscard]] double time_of(const Aim& aim) const {
    return aim.is_margin ? aim.best->outcome.claims[aim.index].time_of_least
                         : times_[aim.index / uncertain_.values.size()];
  }

  void search_signals(const Trial& nominal) {
    const bool has_jumps =
        !uncertain_.carried.empty() || std::ranges::any_of(uncertain_.inputs, &Uncertainty::is_discrete);
    if (has_jumps) try_switchings(nominal);
    // The first steering gains the most, so every aim gets one before any gets a second.
    for_each_aim(0.7, [&](Aim& aim) { aim.is_steered = !steer_inputs(aim, 1); });
    last_gain_ = trials_.size();
    for_each_aim(0.7, [&](Aim& aim) {
      if (!aim.is_steered && (aim.is_margin || trials_.size() <= last_gain_ + least_patience))
        steer_inputs(aim, 2, false);
    });
    for (int round = 0; has_jumps && round < 4; ++round) {
      for_each_aim(0.8, [&](Aim& aim) {
        for (int count = aim.is_margin ? 16 : 1; count > 0 && !must_stop(); --count)
          hold_an_input(*aim.best, time_of(aim), aim.is_margin);
      });
    }
    if (first_band_ + bands_met_.size() == uncertain_.inputs.size()) return;
    for_each_aim(0.85, [&](Aim& aim) {
      const Trial* const before = aim.best;
      move_shares(aim, *before, 0.5);
      if (aim.best != before) steer_inputs(aim, 3);
    });
  }

  /// True if the last round still gained.
  bool steer_inputs(Aim& aim, int rounds, bool is_first = true) {
    const std::size_t value_count = uncertain_.values.size();
    const std::size_t row = aim.is_margin ? value_count + aim.index : aim.index % value_count;
    // A margin may be least at the start, where no input reaches it, so it is steered at other times too.
    for (int part = 1; aim.is_margin && is_first && part <= 8 && !must_stop(); ++part) {
      steer_inputs(*aim.best, std::lerp(times_.front(), times_.back(), part / 8.0), row, aim.direction);
    }
    for (int round = 0; round < rounds && !must_stop(); ++round) {
      const double before = aim.score;
      steer_inputs(*aim.best, time_of(aim), row, aim.direction);
      if (aim.score - before <= 5 * negligible_for(aim)) return false;
    }
    return true;
  }

  void steer_inputs(const Trial& base, double time, std::size_t row, double direction) {
    const std::vector<Slopes> path = simulator_.linearize(base.behaviour, time);
    if (path.empty()) return;
    own_work_ += 4 * std::ssize(path) * (20 + std::ssize(path.front().by_columns));
    attempt_inputs(base.choice, with_bang_bang_inputs(base.behaviour, uncertain_, path, row, direction));
  }

  /// Each input switches once, and then all switch at random, seldom or often.
  void try_switchings(const Trial& nominal) {
    const auto time_at = [&](double share) { return std::lerp(times_.front(), times_.back(), share); };
    for (int input = 0; input < std::ssize(uncertain_.inputs); ++input) {
      for (int count = 0; count < 16 && !must_stop(0.4); ++count) {
        Behaviour behaviour = nominal.behaviour;
        const int side = count % 2;
        behaviour.inputs[input] = value_at(uncertain_.inputs[input], side);
        behaviour.changes = {{time_at((count - side + 1) / 16.0), input, value_at(uncertain_.inputs[input], 1 - side)}};
        attempt_inputs(nominal.choice, behaviour);
      }
    }
    for (int count = 0; count < 32 && !must_stop(0.5); ++count) {
      Choice choice = nominal.choice;
      for (double& share : choice.shares) share = random_() % 2;
      const double spell = 1.0 / static_cast<double>(uncertain_.inputs.size() << (1 + count % 4));
      for (double share = spell * random_share(random_); share < 1; share += spell * random_share(random_)) {
        const int input = random_input();
        choice.changes.push_back({time_at(share), input, random_value(input)});
      }
      attempt(choice);
    }
  }

  int random_input() { return static_cast<int>(random_() % uncertain_.inputs.size()); }

  double random_value(int input) {
    const double share = random_share(random_);
    return value_at(uncertain_.inputs[input], uncertain_.inputs[input].is_discrete ? share : std::round(share));
  }

  /// For a random spell, which begins before `time` unless it may be `anywhere`.
  void hold_an_input(const Trial& base, double time, bool anywhere) {
    if (anywhere && random_() % 2 == 0) time = times_.back();
    const double from = std::lerp(times_.front(), time, random_share(random_));
    if (from <= times_.front()) return;
    const double to = random_() % 2 == 0 ? Interval::infinity : std::lerp(from, time, random_share(random_));
    const int input = random_input();
    attempt_inputs(base.choice, with_held_input(base.behaviour, input, random_value(input), from, to));
  }

  const UncertainModel& uncertain_;
  std::span<const double> times_;
  const WitnessSearch& search_;
  BehaviourSimulator simulator_;
  std::size_t first_band_;  ///< among the shares
  std::vector<Outcome::BandRecord> bands_met_;
  std::mt19937 random_{1};  // NOLINT(bugprone-random-generator-seed): results must repeat
  long own_work_ = 0;
  int refuted_failures_ = 0;
  std::vector<Aim> aims_;
  std::deque<Trial> trials_;
  std::map<std::vector<double>, const Trial*> trial_of_key_;
  std::size_t last_gain_ = 0;  ///< the number of trials then
  std::optional<Scout> scout_;
  bool is_scout_lost_ = false;
  std::set<std::pair<const Trial*, double>> scouted_;  ///< with the spacing
  std::map<std::vector<double>, Outcome> estimates_;   ///< by their shares
  Witnessed result_;
};

}  // namespace
}  // namespace witnessing

Witnessed find_witnesses(const FlatModel& model, const UncertainModel& uncertain, std::span<const double> times,
                         const WitnessSearch& search) {
  if (times.empty()) return {{}, std::vector<std::optional<Counterexample>>(model.assertions.size())};
  return witnessing::Search(model, uncertain, times, search).run();
}

}  // namespace settle
