#include "compiler/signs/sign_search.h"

#include <deque>
#include <utility>

namespace settle::signs {
namespace {

/// A response that only touches zero, at the edge of a range, would otherwise take all the time.
constexpr int most_cuts = 2000;

class SignSearch {
 public:
  SignSearch(BranchSlopes& branch, std::span<SignQuestion> questions, const TimeLimit& time_limit)
      : branch_(branch), questions_(questions), time_limit_(time_limit) {}

  void run() {
    std::vector<Doubt> doubts;
    for (int question = 0; question < std::ssize(questions_); ++question) {
      const std::vector<Signs>& known = questions_[question].signs;
      const std::vector<Signs> overall =
          questions_[question].equations.signs_with(branch_.overall(), [](auto) { return false; });
      settled_.emplace_back(known.size());
      seen_.emplace_back(known.size());
      for (int variable = 0; variable < std::ssize(known); ++variable)
        keep_or_settle({question, variable, known[variable] & overall[variable]}, doubts);
    }
    for (const BranchSlopes::Piece& piece : branch_.pieces().cover()) examine(piece, doubts);
    for (int cuts = 0; !tasks_.empty(); tasks_.pop_front()) {
      Task& task = tasks_.front();
      std::erase_if(task.doubts, [&](const Doubt& doubt) { return give_up_if_hopeless(doubt); });
      if (task.doubts.empty()) continue;
      if (task.piece.cut && cuts++ < most_cuts && !time_limit_.is_up()) {
        for (const BranchSlopes::Piece& half : branch_.pieces().halves(task.piece)) examine(half, task.doubts);
      } else {
        cut_short(task.doubts);
      }
    }
    for (std::size_t k = 0; k < questions_.size(); ++k) questions_[k].signs = std::move(settled_[k]);
  }

 private:
  /// A response with several signs on some piece.
  struct Doubt {
    int question;
    int variable;
    Signs signs;
  };

  struct Task {
    BranchSlopes::Piece piece;
    std::vector<Doubt> doubts;  ///< by question
  };

  void settle(const Doubt& doubt) {
    Signs& settled = settled_[doubt.question][doubt.variable];
    settled = settled | doubt.signs;
  }

  void keep_or_settle(const Doubt& doubt, std::vector<Doubt>& kept) {
    doubt.signs.count() > 1 ? kept.push_back(doubt) : settle(doubt);
  }

  bool give_up_if_hopeless(const Doubt& doubt) {
    const bool is_hopeless = seen_[doubt.question][doubt.variable] == either;
    if (is_hopeless) settle(doubt);
    return is_hopeless;
  }

  void cut_short(std::span<const Doubt> doubts) {
    for (const Doubt& doubt : doubts) {
      if (give_up_if_hopeless(doubt)) continue;
      settle(doubt);
      questions_[doubt.question].is_cut_short = true;
    }
  }

  /// The doubts that are left after `judge` has seen each, with the response's signs for these slopes.
  std::vector<Doubt> sift(std::span<const Doubt> doubts, const SlopeRanges& slopes, const auto& judge) {
    std::vector<Doubt> kept;
    std::vector<Signs> signs;
    std::optional<int> solved;
    for (const Doubt& doubt : doubts) {
      if (give_up_if_hopeless(doubt)) continue;
      if (std::exchange(solved, doubt.question) != doubt.question)
        signs = questions_[doubt.question].equations.signs_with(slopes, [&](std::span<const Signs> found) {
          return std::ranges::all_of(doubts, [&](const Doubt& each) {
            return each.question != doubt.question || found[each.variable].count() == 1;
          });
        });
      const Signs here = signs[doubt.variable];
      // A response that rises here and falls there is zero between.
      Signs& seen = seen_[doubt.question][doubt.variable];
      if (here.is_strict()) seen = seen.is_empty() ? here : seen + here;
      judge(doubt, here, kept);
    }
    return kept;
  }

  void examine(const BranchSlopes::Piece& piece, std::span<const Doubt> doubts) {
    if (time_limit_.is_up()) return cut_short(doubts);
    std::vector<Doubt> open = sift(doubts, branch_.over(piece), [&](Doubt doubt, Signs here, auto& kept) {
      doubt.signs = doubt.signs & here;
      keep_or_settle(doubt, kept);
    });
    // No cut decides what is open at a point.
    open = sift(open, branch_.at_centre_of(piece), [&](const Doubt& doubt, Signs here, auto& kept) {
      here.is_strict() ? kept.push_back(doubt) : settle(doubt);
    });
    if (!open.empty()) tasks_.push_back({piece, std::move(open)});
  }

  BranchSlopes& branch_;
  std::span<SignQuestion> questions_;
  const TimeLimit& time_limit_;
  std::vector<std::vector<Signs>> settled_;  ///< by question and variable: the signs on the pieces that are done
  std::vector<std::vector<Signs>> seen_;     ///< and those that occur
  std::deque<Task> tasks_;
};

}  // namespace

void search_signs(BranchSlopes& branch, std::span<SignQuestion> questions, const TimeLimit& time_limit) {
  SignSearch(branch, questions, time_limit).run();
}

}  // namespace settle::signs
