#include "runtime/expression/walk.h"
#include "runtime/steady/block.h"
#include "runtime/steady/newton.h"
#include "runtime/steady/search.h"

namespace settle {
namespace {

constexpr double first_stride = 0.05;
constexpr double longest_stride = 0.5;
constexpr double shortest_stride = 1e-7;

/// Continuation along the path's length. The blend, from 0 (simplified) to 1 (actual), is one more unknown, and one
/// more equation puts each point on the plane through its prediction that lies across the path.
class HomotopyRung final : public Rung {
 public:
  explicit HomotopyRung(Block& block) : domains_(block.equations().size() + 1) {
    const FlatModel& model = block.context().model;
    const Expr blend = spare_symbol(model, 0);
    std::vector<Expr> unknowns(block.equations().unknowns().begin(), block.equations().unknowns().end());
    unknowns.push_back(blend);
    Rewriter blended(
        [](Expr) { return Expr(); },
        [&](Expr node) { return node.op() == Op::homotopy ? blend * node[0] + (1 - blend) * node[1] : node; });
    std::vector<Expr> residuals = block.residuals();
    for (Expr& residual : residuals) residual = blended(residual);

    std::vector<Expr> terms;
    for (std::size_t k = 0; k < unknowns.size(); ++k) {
      normal_.push_back(spare_symbol(model, 2 * k + 1));
      prediction_.push_back(spare_symbol(model, 2 * k + 2));
      terms.push_back(normal_[k] * (unknowns[k] - prediction_[k]));
    }
    residuals.push_back(sum(terms));
    path_ = std::make_unique<Subsystem>(unknowns, residuals, domains_, block.context().evaluations);
  }

  bool climb(Block& block) override {
    std::ranges::copy(block.equations().domains(), domains_.begin());
    domains_.back() = {.start = 0, .low = 0, .high = 1};
    here_.resize(domains_.size());
    set_to_start(domains_, here_);
    head_along_blend();
    predict(block.point(), 0);
    const auto has_arrived = [](std::span<double>, bool arrived) { return arrived; };
    if (!search_from_start(*path_, LoopMethod::automatic, here_, has_arrived)) return false;

    double stride = first_stride;
    for (int steps = path_->patience(20, 1000, 5); steps > 0 && stride > shortest_stride; --steps) {
      stride = advance(block.point(), stride) ? std::min(1.5 * stride, longest_stride) : stride / 3;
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
  void predict(Point& point, double stride) {
    next_ = here_;
    const bool is_last = here_.back() + stride * heading_.back() >= 1;
    if (is_last) stride = (1 - here_.back()) / heading_.back();
    for (std::size_t k = 0; k < here_.size(); ++k) {
      const double scale = domains_[k].scale(here_[k]);
      next_[k] = domains_[k].clamp(here_[k] + stride * heading_[k] * scale);
      point.set(normal_[k], is_last && k + 1 < here_.size() ? 0 : heading_[k] / scale);
    }
    write_values(prediction_, next_, point);
    path_->load(point);
  }

  bool advance(Point& point, double stride) {
    predict(point, stride);
    if (!newton(*path_, next_)) return false;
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
  std::vector<Expr> normal_, prediction_;
  std::unique_ptr<Subsystem> path_;
  std::vector<double> here_, heading_, next_;
};

}  // namespace

std::unique_ptr<Rung> homotopy_rung(Block& block) {
  if (find_all(block.residuals(), Op::homotopy).empty()) return nullptr;
  return std::make_unique<HomotopyRung>(block);
}

}  // namespace settle
