#pragma once
// The processes that a launcher such as mpirun started together. Rank 0 answers; the others only serve it.
#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace settle {

/// Any thread may use it, but only one at a time.
class Ranks {
 public:
  virtual ~Ranks() = default;

  [[nodiscard]] virtual int own() const = 0;
  [[nodiscard]] virtual int count() const = 0;
  [[nodiscard]] virtual int count_on_this_machine() const = 0;

  /// May wait until the other rank receives it.
  virtual void send(int to, std::string_view bytes) = 0;
  [[nodiscard]] virtual std::string receive(int from) = 0;
};

/// Null for a process that is alone. A program joins its ranks by linking the definition in runtime/mpi, which then
/// takes the place of the one in this library.
[[nodiscard]] std::unique_ptr<Ranks> join_ranks();

// A rank speaks only when rank 0 asks, and then exactly once. So no message is ever under way when one of them fails,
// and a fast rank cannot fill the memory of a slow one.

/// On rank 0: the next reply of `rank`. `question` must not be empty. Throws EnvironmentError if that rank has failed.
[[nodiscard]] std::string ask(Ranks& ranks, int rank, std::string_view question);

/// On rank 0, once, however its work ended: lets the others return from `serve`.
void dismiss_others(Ranks& ranks);

/// On another rank: runs `work`, and returns when dismissed. What `work` throws is the reply to the next question.
void serve(Ranks& ranks, const std::function<void()>& work);

/// Within `serve`: waits for a question and replies. Ends the work, by an exception, if it is dismissed instead.
void reply(Ranks& ranks, const std::function<std::string(std::string_view question)>& reply_to);

}  // namespace settle
