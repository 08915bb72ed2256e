// Part of runtime/steady/rung.h
#include "runtime/steady/block.h"
#include "runtime/steady/newton.h"
#include "runtime/steady/search.h"

namespace settle {
namespace {

constexpr double first_stride = 0.05;
constexpr double longest_stride = 0.5;
constexpr double shortest_stride = 1e-7;

/// The blend, from 0 (simplified) to 1 (actual), is one more unknown, and one more equation puts each point on the
/// plane through its prediction that lies across the path.
class PathProblem final : public Problem {
 public:
  PathProblem(Block& block, std::span<const Domain> domains)
      : Problem(domains),
        normal(size()),
        prediction(size()),
        blended_(block.frame(), block.other_form(&SystemBlock::blended), unknowns_and_blend(block)),
        evaluations_(block.context().evaluations),
        rounded_(size() - 1) {
    Pattern pattern{static_cast<int>(size()), blended_.pattern().entries};
    for (int column = 0; column < pattern.size; ++column) pattern.entries.push_back({pattern.size - 1, column});
    set_structure(std::move(pattern), blended_.cost());
  }

  std::vector<double> normal;
  std::vector<double> prediction;

 private:
  static std::vector<Slot> unknowns_and_blend(Block& block) {
    std::vector<Slot> slots = slots_of(block.unknowns().first(block.equations().size()));
    slots.push_back(block.context().system.blend);
    return slots;
  }

  void compute_residuals(std::span<const double> x, std::span<double> residuals) override {
    ++evaluations_;
    blended_.evaluate(x, residuals);
    residuals.back() = plane_size_ = 0;
    for (std::size_t k = 0; k < x.size(); ++k) {
      residuals.back() += normal[k] * (x[k] - prediction[k]);
      plane_size_ += std::abs(normal[k]) * (std::abs(x[k]) + 2 * std::abs(x[k] - prediction[k]));
    }
  }

  void compute_slopes(std::span<double> slopes) override {
    blended_.slopes(slopes);
    std::ranges::copy(normal, slopes.last(size()).begin());
  }

  void compute_noise(std::span<double> noise) override {
    blended_.follow_rounding(rounded_);
    std::ranges::transform(rounded_, noise.begin(), &Rounded::error);
    noise.back() = unit_roundoff * plane_size_;
  }

  Residuals blended_;
  long& evaluations_;
  std::vector<Rounded> rounded_;
  double plane_size_ = 0;
};

/// Pseudo-arclength continuation.
class HomotopyRung final : public Rung {
 public:
  explicit HomotopyRung(Block& block) : domains_(block.equations().size() + 1), path_(block, domains_) {}

  bool climb(Block& block) override {
    std::ranges::copy(block.equations().domains(), domains_.begin());
    domains_.back() = {.start = 0, .low = 0, .high = 1};
    here_.resize(domains_.size());
    set_to_start(domains_, here_);
    head_along_blend();
    path_.forget_pivots();
    predict(0);
    const auto has_arrived = [](std::span<double>, bool arrived) { return arrived; };
    if (!search_from_start(path_, LoopMethod::automatic, here_, has_arrived)) return false;

    double stride = first_stride;
    for (int steps = path_.patience(20, 1000, 5); steps > 0 && stride > shortest_stride; --steps) {
      stride = advance(stride) ? std::min(1.5 * stride, longest_stride) : stride / 3;
      if (here_.back() < 1 - 1e-9) continue;
      std::ranges::copy(std::span(here_).first(block.trial().size()), block.trial().begin());
      return block.refine_and_offer(block.trial());
    }
    return false;
  }

 private:
  void head_along_blend() {
    heading_.assign(here_.size(), 0);
    heading_.back() = 1;
  }

  /// Sets `next_` a stride ahead, and the plane through it. The last plane is that of the actual equations.
  void predict(double stride) {
    next_ = here_;
    const bool is_last = here_.back() + stride * heading_.back() >= 1;
    if (is_last) stride = (1 - here_.back()) / heading_.back();
    for (std::size_t k = 0; k < here_.size(); ++k) {
      const double scale = domains_[k].scale(here_[k]);
      next_[k] = domains_[k].clamp(here_[k] + stride * heading_[k] * scale);
      path_.normal[k] = is_last && k + 1 < here_.size() ? 0 : heading_[k] / scale;
    }
    path_.prediction = next_;
  }

  bool advance(double stride) {
    predict(stride);
    if (!newton(path_, next_)) return false;
    std::vector<double> chord(here_.size());
    double length = 0;
    for (std::size_t k = 0; k < here_.size(); ++k) {
      chord[k] = (next_[k] - here_[k]) / domains_[k].scale(here_[k]);
      length = std::hypot(length, chord[k]);
    }
    // A much longer chord has left the path. From the first point, though, the heading is only a guess.
    if (length == 0 || length > (here_.back() == 0 ? longest_stride : 1.5 * stride)) return false;
    for (std::size_t k = 0; k < here_.size(); ++k) heading_[k] = chord[k] / length;
    here_ = next_;
    return true;
  }

  std::vector<Domain> domains_;
  PathProblem path_;
  std::vector<double> here_, heading_, next_;
};

}  // namespace

std::unique_ptr<Rung> homotopy_rung(Block& block) {
  if (block.other_form(&SystemBlock::blended).empty()) return nullptr;
  return std::make_unique<HomotopyRung>(block);
}

}  // namespace settle
