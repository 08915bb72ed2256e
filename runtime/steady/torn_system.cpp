#include "runtime/steady/torn_system.h"

#include "runtime/expression/walk.h"

namespace settle {
namespace {

/// One list of the loop and of each loop inside it, parents before children.
std::vector<Expr> collect(const TornLoop& outermost, std::vector<Expr> TornLoop::* list) {
  std::vector<Expr> all;
  std::vector<const TornLoop*> pending{&outermost};
  while (!pending.empty()) {
    const TornLoop& loop = *pending.back();
    pending.pop_back();
    all.insert(all.end(), (loop.*list).begin(), (loop.*list).end());
    for (const TornLoop& child : loop.children) pending.push_back(&child);
  }
  return all;
}

ExprMap<std::size_t> places_of(std::span<const Expr> atoms) {
  ExprMap<std::size_t> places;
  for (std::size_t k = 0; k < atoms.size(); ++k) places.emplace(atoms[k], k);
  return places;
}

}  // namespace

bool tears_usefully(const TornLoop& loop, std::span<const Expr> unknowns) {
  if (loop.tears.size() >= unknowns.size()) return false;
  const ExprSet searched(unknowns.begin(), unknowns.end());
  return std::ranges::all_of(collect(loop, &TornLoop::tears), [&](Expr tear) { return searched.contains(tear); });
}

TornSystem::TornSystem(Block& block, const TornLoop& loop) {
  const std::vector<Expr> tears = collect(loop, &TornLoop::tears);
  const ExprMap<std::size_t> places = places_of(block.equations().unknowns());
  for (const Expr tear : tears) places_.push_back(places.at(tear));
  domains_.resize(tears.size());
  equations_ =
      std::make_unique<Subsystem>(tears, collect(loop, &TornLoop::residuals), domains_, block.context().evaluations);
}

void TornSystem::load(const Block& block) {
  for (std::size_t k = 0; k < places_.size(); ++k) domains_[k] = block.domains()[places_[k]];
  equations_->load(block.point());
}

Followers::Followers(Block& block) {
  const ExprMap<std::size_t> places = places_of(block.equations().unknowns());
  std::vector<Expr> values;
  for (const TornLoop::Follower& follower : block.loop()->followers) {
    if (!places.contains(follower.atom)) continue;
    atoms_.push_back(follower.atom);
    values.push_back(follower.value);
  }
  formulas_ = Formulas(values);
}

bool Followers::offer(Block& block, std::span<const Expr> tears, std::span<const double> values, bool arrived) {
  Point& point = block.point();
  const std::span<double> x = block.trial();
  const std::span<const Expr> unknowns = block.equations().unknowns();
  set_to_start(block.equations().domains(), x);
  write_values(unknowns, x, point);
  write_values(tears, values, point);
  write_values(atoms_, formulas_(point), point);
  for (std::size_t k = 0; k < x.size(); ++k) {
    if (std::isfinite(point[unknowns[k]])) x[k] = block.domains()[k].clamp(point[unknowns[k]]);
  }
  return arrived ? block.refine_and_offer(x) : block.offer(x);
}

}  // namespace settle
