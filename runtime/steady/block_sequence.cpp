#include "runtime/steady/block_sequence.h"

#include <limits>

#include "runtime/expression/walk.h"

namespace settle {
namespace {

constexpr int most_reconsiderations = 8;
/// Restarts stand no chance among more.
constexpr std::size_t most_joint_unknowns = 200;

/// A tear variable of the loop. One that only groups its children has none of its own.
Expr first_tear(const TornLoop& outermost) {
  const TornLoop* loop = &outermost;
  while (loop->tears.empty() && !loop->children.empty()) loop = &loop->children.front();
  return loop->tears.empty() ? Expr() : loop->tears.front();
}

}  // namespace

BlockSequence::BlockSequence(SolveContext& context, std::vector<EquationSystem> systems,
                             std::span<const TornLoop> loops, bool reconsider)
    : context_(context), systems_(std::move(systems)), offsets_{0}, loops_(systems_.size()), reconsider_(reconsider) {
  ExprMap<const TornLoop*> loop_of_tear;
  for (const TornLoop& loop : loops) {
    if (const Expr tear = first_tear(loop); tear.exists()) loop_of_tear.emplace(tear, &loop);
  }
  std::vector<Unknown> unknowns;
  for (std::size_t number = 0; number < systems_.size(); ++number) {
    Block::put_discrete_last(systems_[number]);
    for (const Unknown& unknown : systems_[number].unknowns) {
      unknowns.push_back(unknown);
      atoms_.push_back(unknown.atom);
      if (const auto found = loop_of_tear.find(unknown.atom); found != loop_of_tear.end()) {
        loops_[number] = found->second;
      }
    }
    offsets_.push_back(atoms_.size());
  }
  domains_ = Domains(unknowns);
}

Block& BlockSequence::block(std::size_t number) {
  if (number == blocks_.size()) {
    const auto domains = domains_.all().first(offsets_[number + 1]).subspan(offsets_[number]);
    blocks_.push_back(std::make_unique<Block>(context_, std::move(systems_[number]), domains, loops_[number]));
  }
  return *blocks_[number];
}

Block* BlockSequence::solve(Point& point, bool from_guess) {
  domains_.load(point);
  solved_jointly_.clear();
  residual_ = 0;
  int reconsiderations = reconsider_ ? most_reconsiderations : 0;
  for (std::size_t number = 0; number < systems_.size();) {
    Block& current = block(number);
    const bool has_guess = from_guess || (!solved_jointly_.empty() && solved_jointly_[number]);
    if (current.solve(point, has_guess)) {
      residual_ = std::max(residual_, current.verdict().residual);
      ++number;
    } else if (reconsiderations-- > 0 && solve_with_ancestors(number, point)) {
      number = 0;  // what follows from the changed roots must be solved anew
    } else {
      residual_ = current.restless().empty() ? std::max(residual_, current.verdict().residual) : 1;
      for (const Expr atom : std::span(atoms_).subspan(offsets_[number + 1])) {
        point.set(atom, std::numeric_limits<double>::quiet_NaN());
      }
      return &current;
    }
  }
  return nullptr;
}

/// Marks `failed`, the blocks that were solved jointly before, and all that these depend on.
std::vector<bool> BlockSequence::with_ancestors(std::size_t failed) {
  std::vector<bool> members = solved_jointly_;
  members.resize(systems_.size());
  members[failed] = true;
  ExprSet needed;
  for (std::size_t number = blocks_.size(); number-- > 0;) {
    const auto is_needed = [&](const Unknown& unknown) { return needed.contains(unknown.atom); };
    if (!members[number] && std::ranges::none_of(block(number).system().unknowns, is_needed)) continue;
    members[number] = true;
    const std::span<const Expr> givens = block(number).equations().givens();
    needed.insert(givens.begin(), givens.end());
  }
  return members;
}

bool BlockSequence::solve_with_ancestors(std::size_t failed, Point& point) {
  if (block(failed).verdict().kind > Verdict::Kind::unsatisfied) return false;
  const std::vector<bool> members = with_ancestors(failed);
  EquationSystem joint;
  bool has_choice = false;
  for (std::size_t number = 0; number < blocks_.size(); ++number) {
    if (!members[number]) continue;
    append(joint, block(number).system());
    has_choice = has_choice || (number != failed && !block(number).equations().is_affine());
  }
  if (!has_choice || joint.unknowns.size() > most_joint_unknowns) return false;

  Block::put_discrete_last(joint);
  Domains domains(joint.unknowns);
  domains.load(point);
  Point attempt = point;
  if (!Block(context_, std::move(joint), domains.all(), nullptr).solve(attempt, false)) return false;
  point = std::move(attempt);
  solved_jointly_ = members;
  return true;
}

void append(EquationSystem& system, const EquationSystem& part) {
  system.unknowns.insert(system.unknowns.end(), part.unknowns.begin(), part.unknowns.end());
  system.equations.insert(system.equations.end(), part.equations.begin(), part.equations.end());
}

}  // namespace settle
