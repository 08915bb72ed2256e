#include "runtime/verify/mode_boxes.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <utility>

#include "runtime/envelope/first_box.h"
#include "runtime/verify/claim_judge.h"
#include "runtime/verify/subsystems.h"
#include "runtime/verify/widening.h"

namespace settle::verifying {
namespace {

using inequalities::Obstacle;

/// The cells multiply with each column that is cut.
constexpr std::size_t most_cut_columns = 3;
constexpr std::size_t most_modes_with_boxes = 512;

/// Where the numbers alone are uncertain, those that several rates share: a face takes its own worst value of each.
std::vector<int> columns_to_cut(const UncertainModel& model, const inequalities::Automaton& automaton) {
  std::vector<int> columns = states_near_events(model, most_cut_columns);
  for (int k = 0; k < std::ssize(model.numbers) && automaton.triggers.empty(); ++k) {
    const int column = automaton.columns.carried_count + k;
    const auto uses_it = [&](const Circuit::Row& row) { return std::ranges::binary_search(row.columns, column); };
    const bool is_shared = std::ranges::count_if(automaton.rates.rows(), uses_it) > 1 ||
                           std::ranges::any_of(automaton.loop.residuals.rows(), uses_it);
    if (is_shared && !model.numbers[k].is_discrete) columns.push_back(column);
  }
  columns.resize(std::min(columns.size(), most_cut_columns));
  return columns;
}

/// A range with a width, by which to measure a column that may have no bound, or no width.
Interval measure_for(Interval range) {
  constexpr double least_share = 1e-6;
  constexpr double least_size = 1e-50;
  if (range.is_bounded() && range.width() > least_share * range.magnitude() + least_size) return range;
  const double place = range.is_empty() ? 0 : range.middle();
  return place + Interval::around_zero(std::abs(place) > least_size ? std::abs(place) / 2 : 1);
}

}  // namespace

class ModeBoxes::Search {
 public:
  Search(ModeBoxes& owner, int fineness, Box extent, const Box& inputs)
      : owner_(owner),
        automaton_(owner.automaton_),
        columns_(automaton_.columns),
        transitions_(owner.transitions_),
        domain_(columns_.domain),
        steps_(fineness == 0 ? 0 : 16 << fineness),
        judge_(owner.model_, automaton_, owner.allowance_) {
    std::ranges::copy(inputs, domain_.begin() + columns_.carried_count + std::ssize(owner.model_.numbers));
    if (fineness == 0) return;
    extent.resize(domain_.size(), Interval::whole());
    for (int state = 0; state < columns_.state_count; ++state) {
      scales_.add_axis(state, measure_for(extent[state]), extent[state], 1);
    }
    for (const int column : owner.cut_columns_) {
      if (fineness > 1) grid_.add_axis(column, measure_for(extent[column]), extent[column], 1 << (fineness - 1));
    }
  }

  Result run() && {
    const Box first = inequalities::first_box(automaton_, domain_, owner_.start_time_);
    for (const Box& box : transitions_.first_modes(first)) {
      judge_.cover(box);
      run_event(transitions_.passage_from(box));
    }
    const auto has_rates = [&](const Entry* entry) {
      return std::ranges::none_of(inequalities::BoxFormulas(automaton_.rates).ranges(entry->needed),
                                  &Interval::is_empty);
    };
    if (std::ranges::none_of(pending_, has_rates)) throw Obstacle{"the rates have no value at the start"};
    for (; !pending_.empty(); pending_.pop_front()) follow(widen(*pending_.front()));
    return {judge_.bounds(), std::move(during_events_), std::move(reached_)};
  }

 private:
  using Mode = std::vector<double>;

  /// Where a mode is entered within one cell.
  struct Entry {
    Grid::Cell cell;
    Box needed;
    Box followed;
    std::vector<int> growths;  ///< how often each face has had to move
    bool is_pending = false;
  };

  void run_event(inequalities::Passage passage) {
    // Each pass evaluates several circuits, and copies boxes.
    constexpr double work_for_each_part = 12;
    owner_.allowance_.spend(work_for_each_part * static_cast<double>(domain_.size() + automaton_.next.steps().size()));
    Box conditions;
    for (inequalities::Passage& settled : transitions_.settle(std::move(passage), conditions)) {
      Box& box = settled.box;
      for (const int column : columns_.free) {
        if (std::ranges::count(automaton_.loop.unknowns, column) == 0) box[column] = domain_[column];
      }
      // Each lap of a cycle would be new, if only by its time.
      if (!owner_.uses_time_) box[columns_.time] = Interval::at_least(owner_.start_time_);
      grid_.cut(box, [](Box&) { return true; }, [&](const Grid::Cell& cell, const Box& part) { enter(cell, part); });
    }
    judge_.cover_events(conditions);
    take_in(during_events_, conditions);
  }

  void enter(const Grid::Cell& cell, const Box& box) {
    Mode mode(columns_.discrete.size());
    std::ranges::transform(columns_.discrete, mode.begin(), [&](int column) { return box[column].low(); });
    Entry& entry = entries_[std::move(mode)][cell];
    if (entries_.size() > most_modes_with_boxes) throw Obstacle{"the discrete variables can have too many values"};
    if (holds_all(entry.followed, box)) return;
    entry.cell = cell;
    take_in(entry.needed, box);
    if (!std::exchange(entry.is_pending, true)) pending_.push_back(&entry);
  }

  /// A slow state gains only a little in each lap of a cycle. So a face that keeps moving goes further than it must,
  /// and at last to the edge of its cell.
  Box widen(Entry& entry) {
    constexpr int least_places = 32;
    const int places = std::max(least_places, 2 * steps_);
    entry.is_pending = false;
    entry.growths.resize(2 * domain_.size());
    for (int k = 0; k < std::ssize(entry.growths) && !entry.followed.empty(); ++k) {
      const Face face = Face::numbered(k);
      const double place = face.place_in(entry.needed);
      if (!(place > face.place_in(entry.followed))) continue;
      const double coarsest = hull(reached_[face.state], entry.needed[face.state]).width() / places;
      const double outer =
          ++entry.growths[k] > 2 * places ? Interval::infinity : rounded_outward(place, entry.growths[k], coarsest);
      entry.needed[face.state] = hull(entry.needed[face.state], face.strip(place, outer));
    }
    grid_.keep_to(entry.cell, entry.needed);
    return entry.followed = entry.needed;
  }

  void visit(const Box& swept) {
    take_in(reached_, swept);
    judge_.cover(swept);
    owner_.allowance_.spend(static_cast<double>(automaton_.triggers.size() * (20 + domain_.size())));
    for (inequalities::Passage& departure : transitions_.departures(swept)) run_event(std::move(departure));
  }

  /// Of what a step should move.
  [[nodiscard]] double share_moved(const Box& from, const Box& to) const {
    double share = 0;
    for (int k = 0; k < 2 * columns_.state_count; ++k) {
      const Face face = Face::numbered(k);
      const double place = face.place_in(from);
      share = std::fmax(share, std::abs(face.place_in(to) - place) / scales_.scale_at(face.state, face.sign * place));
    }
    return share * steps_;
  }

  /// Until the box has left its mode or come to rest. An invariant box around it then holds all that follows.
  void follow(Box box) {
    constexpr int most_tries_for_each_step = 16;
    constexpr int most_idle_steps = 24;
    constexpr double most_change = 4;
    constexpr double standstill = 0.1;
    double length = first_length_;
    bool is_first = true;
    for (int tries = 0, idle = 0; tries < most_tries_for_each_step * steps_ && idle < most_idle_steps; ++tries) {
      const std::optional<Box> swept = owner_.flow_.sweep(box, length);
      double moved = swept ? share_moved(box, *swept) : Interval::infinity;
      Box end = moved > 2 ? Box() : owner_.flow_.end_of_sweep(box, length);
      if (!end.empty()) moved = std::max(moved, share_moved(box, end));
      if (moved <= 2 && std::exchange(is_first, false)) first_length_ = length;
      length *= std::clamp(1 / moved, 1 / most_change, most_change);
      if (moved > 2) continue;
      visit(*swept);
      if (end.empty()) return;
      box = std::move(end);
      idle = moved < standstill ? idle + 1 : 0;
    }
    const std::optional<Box> rest = owner_.flow_.sweep(box, Interval::infinity);
    if (!rest) throw Obstacle{inequalities::lost_loop};
    visit(*rest);
  }

  ModeBoxes& owner_;
  const inequalities::Automaton& automaton_;
  const inequalities::Columns& columns_;
  inequalities::Transitions& transitions_;
  Box domain_;
  int steps_;  ///< to cross the extent of a state
  double first_length_ = 1e-3;
  Grid scales_;
  Grid grid_;
  ClaimJudge judge_;
  std::map<Mode, std::map<Grid::Cell, Entry>> entries_;
  std::deque<Entry*> pending_;
  Box during_events_;
  Box reached_;
};

ModeBoxes::ModeBoxes(UncertainModel model, double start_time, Allowance& allowance)
    : model_(std::move(model)),
      start_time_(start_time),
      allowance_(allowance),
      automaton_(inequalities::make_automaton(model_)),
      transitions_(automaton_),
      flow_(automaton_, transitions_, allowance),
      cut_columns_(columns_to_cut(model_, automaton_)),
      uses_time_(automaton_.uses_time()) {}

ModeBoxes::Result ModeBoxes::search(int fineness, const Box& extent, const Box& inputs) {
  return Search(*this, fineness, extent, inputs).run();
}

}  // namespace settle::verifying
