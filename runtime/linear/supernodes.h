#pragma once
#include <cstddef>
#include <span>
#include <vector>

#include "runtime/linear/pattern.h"

namespace settle {

struct LuStructure;

/// An elimination with fixed pivots, for factors with much fill. Consecutive pivots whose columns of L and rows of U
/// are alike form a supernode, which is stored and updated as dense blocks. Its tables are linear in the factors.
///
/// The numbers that it works on are the pattern's entries, which it leaves as they are, then the blocks, then scratch.
struct Supernodes {
  /// Its lower block has a column for each pivot: the square on the diagonal, with the pivots as their reciprocals,
  /// and then L. Its upper block follows, with the rest of each pivot's row of U.
  struct Node {
    int first;  ///< of its steps
    int width;
    int row_count;     ///< below the square
    int column_count;  ///< right of the square
    int indices;       ///< where its rows start, which its columns follow; both are steps, in rising order
    int updates_end;
    int givens_end;
    std::size_t block;

    [[gnu::always_inline]] std::ptrdiff_t height() const { return width + row_count; }
    [[gnu::always_inline]] std::size_t upper_block() const { return block + height() * width; }
    [[gnu::always_inline]] std::size_t block_end() const { return block + (height() + column_count) * width; }
  };

  /// An earlier node, and the stretches of its rows and its columns that are pivots of the node that it updates.
  struct Update {
    int source;
    int first_row;
    int end_row;
    int first_column;
    int end_column;
  };

  /// An entry of the pattern, and its place in a node's blocks.
  struct Given {
    int entry;
    int place;
  };

  std::vector<Node> nodes;
  std::vector<int> indices;
  std::vector<Update> updates;
  std::vector<Given> givens;
  std::vector<int> step_of_row;
  std::vector<int> column_of_step;
  int size = 0;
  std::size_t scratch = 0;  ///< where it starts
  std::size_t number_count = 0;
};

[[nodiscard]] Supernodes find_supernodes(const LuStructure& structure, std::span<const Pattern::Entry> pattern);

/// `SupernodalRun` on double, with the widest instructions that the CPU has. `solution` may be `right_side`.
void factor_supernodes(const Supernodes& plan, double* numbers);
void solve_supernodes(const Supernodes& plan, double* numbers, const double* right_side, double* solution);

}  // namespace settle
