#pragma once
#include <algorithm>
#include <vector>

#include "runtime/bounds/problem.h"

namespace settle {

/// The boxes in which an end may still lie, the most promising first.
class Frontier {
 public:
  explicit Frontier(End end) : end_(end) {}

  /// No objective in any box, also one that was given up, is below this.
  [[nodiscard]] double least() const { return heap_.empty() ? given_up_ : min(given_up_, heap_.front().least); }
  /// Can work on a box raise `least`?
  [[nodiscard]] bool can_advance() const { return !heap_.empty() && heap_.front().least < given_up_; }

  void push(Box box) {
    const double least = end_.least_in(box);
    heap_.push_back({least, ++pushes_, std::move(box)});
    std::ranges::push_heap(heap_, comes_later);
  }

  Box pop() {
    std::ranges::pop_heap(heap_, comes_later);
    Box box = std::move(heap_.back().box);
    heap_.pop_back();
    return box;
  }

  /// For what is left unexamined, and has no objective below `least`.
  void give_up_from(double least) { given_up_ = min(given_up_, least); }

  [[nodiscard]] std::size_t size() const { return heap_.size(); }

 private:
  struct Entry {
    double least;
    long order;
    Box box;
  };

  /// Of equals the newest goes first, which reaches small boxes, and so solutions, soonest.
  static bool comes_later(const Entry& a, const Entry& b) {
    return a.least != b.least ? a.least > b.least : a.order < b.order;
  }

  End end_;
  std::vector<Entry> heap_;
  long pushes_ = 0;
  double given_up_ = Interval::infinity;
};

}  // namespace settle
