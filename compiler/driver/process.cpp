#include "compiler/driver/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <ranges>
#include <system_error>

#include "runtime/support/error.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

namespace fs = std::filesystem;

std::vector<char*> argument_vector(const Command& command) {
  std::vector<char*> arguments;
  arguments.reserve(command.size() + 1);
  for (const std::string& word : command) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);
  return arguments;
}

bool is_executable(const fs::path& path) {
  std::error_code unreadable;
  return fs::is_regular_file(path, unreadable) && access(path.c_str(), X_OK) == 0;
}

[[noreturn]] void fail_to_run(std::string_view what, int error) {
  throw EnvironmentError(concat("cannot run ", what, ": ", std::generic_category().message(error)));
}

}  // namespace

std::optional<std::string> environment_variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr && *value != '\0' ? std::optional<std::string>(value) : std::nullopt;
}

std::optional<std::string> find_program(const std::string& name) {
  const bool is_path = name.find('/') != std::string::npos;
  const std::string folders = is_path ? "." : environment_variable("PATH").value_or("/usr/bin:/bin");
  for (const auto folder : std::views::split(folders, ':')) {
    const fs::path path = fs::path(folder.begin(), folder.end()) / name;
    if (is_executable(path)) return fs::absolute(path);
  }
  return std::nullopt;
}

int run_process(const Command& command, const Surroundings& surroundings) {
  const auto& [folder, output, errors] = surroundings;
  constexpr int flags = O_WRONLY | O_CREAT | O_TRUNC;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  if (!output.empty()) posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, output.c_str(), flags, 0600);
  if (!errors.empty() && errors == output) {
    posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  } else if (!errors.empty()) {
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, errors.c_str(), flags, 0600);
  }
  if (!folder.empty()) posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());

  pid_t child = 0;
  const int error =
      posix_spawn(&child, command.front().c_str(), &actions, nullptr, argument_vector(command).data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) fail_to_run(command.front(), error);
  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) fail_to_run(command.front(), errno);
  }
  constexpr int signalled = 128;
  return WIFEXITED(status) ? WEXITSTATUS(status) : signalled + WTERMSIG(status);
}

void become(std::string_view image, const Command& command) {
  const std::vector<char*> arguments = argument_vector(command);
  execv(command.front().c_str(), arguments.data());
  const int memory = memfd_create("simulator", MFD_CLOEXEC);
  if (memory >= 0 && write(memory, image.data(), image.size()) == std::ssize(image)) {
    fexecve(memory, arguments.data(), environ);
  }
  fail_to_run("the simulator", errno);
}

}  // namespace settle
