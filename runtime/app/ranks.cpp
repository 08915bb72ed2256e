#include "runtime/app/ranks.h"

#include "runtime/support/error.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

// The last byte of a reply.
constexpr char success_mark = '+';
constexpr char failure_mark = '-';

struct Dismissed {};

std::string failure_reply(std::string_view reason) {
  if (reason.ends_with('\n')) reason.remove_suffix(1);
  return std::string(reason) + failure_mark;
}

}  // namespace

std::string ask(Ranks& ranks, int rank, std::string_view question) {
  ranks.send(rank, question);
  std::string bytes = ranks.receive(rank);
  const char mark = bytes.back();
  bytes.pop_back();
  if (mark == failure_mark) throw EnvironmentError(concat("on rank ", rank, ": ", bytes));
  return bytes;
}

void dismiss_others(Ranks& ranks) {
  for (int rank = 1; rank < ranks.count(); ++rank) ranks.send(rank, "");
}

void serve(Ranks& ranks, const std::function<void()>& work) {
  std::string reason = "there is no more to do; all ranks need the same command line and the same cases";
  try {
    work();
  } catch (const Dismissed&) {
    return;
  } catch (const std::exception& error) {
    reason = error.what();
  }
  while (!ranks.receive(0).empty()) ranks.send(0, failure_reply(reason));
}

void reply(Ranks& ranks, const std::function<std::string(std::string_view question)>& reply_to) {
  const std::string question = ranks.receive(0);
  if (question.empty()) throw Dismissed();
  std::string bytes;
  try {
    bytes = reply_to(question) + success_mark;
  } catch (const std::exception& error) {
    bytes = failure_reply(error.what());
  }
  ranks.send(0, bytes);
}

}  // namespace settle
