#pragma once
// An episode lasts for as long as a behaviour keeps its mode and its directions. Validated integration follows it.
#include "runtime/verify/grid.h"
#include "runtime/verify/motion.h"

namespace settle::verifying {

/// Where the behaviours that are still in an episode are, during a part of it.
struct Leg {
  Box box;
  Interval elapsed;  ///< since the episode began
  Interval began;    ///< the time at which it did
  int time_column = 0;
  /// If they are known: faces around the states, which move linearly from the leg's first moment to its last.
  Box first_faces = {};
  Box last_faces = {};

  /// When behaviours can be in `part` of the box, as a part of `elapsed`. `part` loses what they cannot reach by then.
  [[nodiscard]] Interval locate(Box& part) const;
};

class EpisodeIntegrator {
 public:
  /// A step moves a face by about one `steps`th of the grid's scale. All three must outlive it.
  EpisodeIntegrator(Motion& motion, const Grid& grid, int steps);

  /// The legs, in order, of the behaviours that take up `start` and stay within `bound`. Where steps no longer get
  /// anywhere, a last leg holds all the rest.
  [[nodiscard]] std::vector<Leg> follow(const Motion::Start& start, const Box& bound);

 private:
  [[nodiscard]] double share_moved(const Box& from, const Box& to) const;
  [[nodiscard]] double first_length(const Box& box);
  void add_rest(const Motion::Start& from, const Box& bound, Leg leg, std::vector<Leg>& legs);
  void brake(const Motion::Start& from, int state, Box& swept);

  Motion& motion_;
  const inequalities::Columns& columns_;
  const Grid& grid_;
  int steps_;
  inequalities::TubeProver prover_;
};

}  // namespace settle::verifying
