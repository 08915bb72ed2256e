#pragma once
#include <array>
#include <csignal>
#include <string>

#include "runtime/support/files.h"

namespace settle {

/// An AtomicFile for a long run: it leaves nothing behind even if SIGINT, SIGTERM or SIGHUP ends the program.
/// Only one may exist at a time.
class ResultFile : public AtomicFile {
 public:
  explicit ResultFile(std::string path);
  ~ResultFile();
  ResultFile(const ResultFile&) = delete;
  ResultFile& operator=(const ResultFile&) = delete;

 private:
  static constexpr std::array signals{SIGINT, SIGTERM, SIGHUP};

  std::string unfinished_path_;
  std::array<struct sigaction, signals.size()> earlier_actions_{};
};

}  // namespace settle
