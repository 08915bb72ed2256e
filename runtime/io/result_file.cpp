#include "runtime/io/result_file.h"

#include <unistd.h>

#include <atomic>
#include <utility>

namespace settle {
namespace {

std::atomic<const char*> path_to_remove = nullptr;

void remove_file_and_end(int signal) {
  if (const char* path = path_to_remove.load()) ::unlink(path);
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

ResultFile::ResultFile(std::string path) : AtomicFile(std::move(path)), unfinished_path_(temporary_path()) {
  path_to_remove = unfinished_path_.c_str();
  for (std::size_t i = 0; i < signals.size(); ++i) {
    ::sigaction(signals[i], nullptr, &earlier_actions_[i]);
    // Under nohup, a signal that is ignored must stay so.
    if (earlier_actions_[i].sa_handler != SIG_IGN) std::signal(signals[i], remove_file_and_end);
  }
}

ResultFile::~ResultFile() {
  for (std::size_t i = 0; i < signals.size(); ++i) ::sigaction(signals[i], &earlier_actions_[i], nullptr);
  path_to_remove = nullptr;
}

}  // namespace settle
