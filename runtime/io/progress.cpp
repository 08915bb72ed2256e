#include "runtime/io/progress.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "runtime/io/output.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

constexpr std::chrono::milliseconds first_delay{300};
constexpr std::chrono::milliseconds drawing_interval{100};
constexpr std::string_view erase_line = "\r\x1b[K";

bool messages_reach_terminal() {
  const char* terminal = std::getenv("TERM");
  return ::isatty(STDERR_FILENO) == 1 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

std::string duration_in_words(double seconds) {
  if (seconds < 100) return concat(std::ceil(seconds), " s");
  if (seconds < 6000) return concat(std::round(seconds / 60), " min");
  return concat(std::round(seconds / 3600), " h");
}

}  // namespace

std::string progress_line(std::string_view label, double fraction, double elapsed_seconds) {
  constexpr int width = 30;
  fraction = fraction > 0 ? std::min(fraction, 1.0) : 0.0;
  const int filled = static_cast<int>(fraction * width);
  std::string line = concat(label, " [", std::string(filled, '#'), std::string(width - filled, '.'), "] ",
                            static_cast<int>(fraction * 100), "%");
  if (fraction > 0) line += concat("  ", duration_in_words(elapsed_seconds * (1 - fraction) / fraction), " left");
  return line;
}

ProgressBar::ProgressBar(std::string label)
    : label_(std::move(label)), is_enabled_(messages_reach_terminal()), next_drawing_(start_ + first_delay) {}

ProgressBar::~ProgressBar() { clear(); }

void ProgressBar::update(double fraction) {
  if (!is_enabled_) return;
  const Clock::time_point now = Clock::now();
  if (now < next_drawing_) return;
  next_drawing_ = now + drawing_interval;
  is_visible_ = true;
  const std::chrono::duration<double> elapsed = now - start_;
  write_message(concat(erase_line, progress_line(label_, fraction, elapsed.count())));
}

void ProgressBar::clear() {
  if (std::exchange(is_visible_, false)) write_message(erase_line);
}

}  // namespace settle
