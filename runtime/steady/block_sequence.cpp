#include "runtime/steady/block_sequence.h"

#include <limits>

namespace settle {
namespace {

constexpr int most_reconsiderations = 8;
/// Restarts stand no chance among more.
constexpr std::size_t most_joint_unknowns = 200;
/// A prepared block takes some kilobytes, and one of a single equation is quickly made again.
constexpr std::size_t most_kept_single_blocks = 5000;

}  // namespace

BlockSequence::BlockSequence(SolveContext& context, Strategy strategy)
    : context_(context), strategy_(strategy), blocks_(strategy == Strategy::flat ? 1 : context.system.blocks.size()) {}

std::span<const SystemBlock> BlockSequence::system_blocks(std::size_t number) const {
  const std::span<const SystemBlock> all = context_.system.blocks;
  return strategy_ == Strategy::flat ? all : all.subspan(number, 1);
}

Block& BlockSequence::block(std::size_t number) {
  if (!blocks_[number]) {
    const std::span<const SystemBlock> own = system_blocks(number);
    const bool uses_forms = strategy_ == Strategy::automatic || strategy_ == Strategy::hierarchical;
    blocks_[number] = std::make_unique<Block>(context_, BlockParts::of(context_.frame.program(), context_.system, own),
                                              uses_forms ? own.data() : nullptr);
  }
  return *blocks_[number];
}

Block* BlockSequence::solved_block(std::size_t number) const {
  return strategy_ == Strategy::flat ? nullptr : blocks_[number].get();
}

Block* BlockSequence::solve(bool from_guess) {
  solved_jointly_.clear();
  residual_ = 0;
  int reconsiderations = strategy_ == Strategy::automatic ? most_reconsiderations : 0;
  for (std::size_t number = 0; number < blocks_.size();) {
    Block& current = block(number);
    const bool has_guess = from_guess || (!solved_jointly_.empty() && solved_jointly_[number]);
    if (current.solve(has_guess)) {
      residual_ = std::max(residual_, current.verdict().residual);
      if (number >= most_kept_single_blocks && current.unknowns().size() == 1) blocks_[number] = nullptr;
      ++number;
    } else if (!current.is_hurried() && reconsiderations-- > 0 && solve_with_ancestors(number)) {
      number = 0;  // what follows from the changed roots must be solved anew
    } else {
      residual_ = current.restless().empty() ? std::max(residual_, current.verdict().residual) : 1;
      const SystemBlock& last = system_blocks(number).back();
      for (const UnknownSlots& later : std::span(context_.system.unknowns).subspan(last.first + last.count)) {
        context_.frame[later.slot] = std::numeric_limits<double>::quiet_NaN();
      }
      return &current;
    }
  }
  return nullptr;
}

/// Marks `failed`, the blocks that were solved jointly before, and all that these depend on. None if they are too many.
std::vector<bool> BlockSequence::with_ancestors(std::size_t failed) {
  std::vector<bool> members = solved_jointly_;
  members.resize(blocks_.size());
  members[failed] = true;

  std::vector<bool> is_needed(context_.frame.values().size());
  std::size_t count = 0;
  for (std::size_t number = blocks_.size(); number-- > 0;) {
    const SystemBlock& own = context_.system.blocks[number];
    const auto unknowns = std::span(context_.system.unknowns).subspan(own.first, own.count);
    if (!members[number] && std::ranges::none_of(unknowns, [&](const auto& x) { return is_needed[x.slot]; })) continue;
    members[number] = true;
    count += unknowns.size();
    if (count > most_joint_unknowns) return {};
    for (const Slot input : block(number).equations().inputs()) is_needed[input] = true;
  }
  return members;
}

bool BlockSequence::solve_with_ancestors(std::size_t failed) {
  if (block(failed).verdict().kind > Verdict::Kind::unsatisfied) return false;
  const std::vector<bool> members = with_ancestors(failed);

  std::vector<SystemBlock> joint;
  bool has_choice = false;
  for (std::size_t number = 0; number < members.size(); ++number) {
    if (!members[number]) continue;
    joint.push_back(context_.system.blocks[number]);
    has_choice = has_choice || (number != failed && !block(number).equations().is_affine());
  }
  if (!has_choice) return false;

  Frame& frame = context_.frame;
  const std::vector<double> before(frame.values().begin(), frame.values().end());
  if (Block(context_, BlockParts::of(frame.program(), context_.system, joint), nullptr).solve(false)) {
    solved_jointly_ = members;
    return true;
  }
  std::ranges::copy(before, frame.values().begin());
  return false;
}

}  // namespace settle
