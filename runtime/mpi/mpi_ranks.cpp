// The only file that uses MPI. It is in no library: `settle build --mpi` and the CMake option SETTLE_WITH_MPI compile
// it into a simulator. If a call to MPI fails, MPI itself ends all ranks.
#define OMPI_SKIP_MPICXX
#include <mpi.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdlib>
#include <thread>

#include "runtime/app/ranks.h"
#include "runtime/support/error.h"

namespace settle {
namespace {

constexpr int tag = 0;

/// Without a launcher, MPI would start a daemon just to find that it is alone.
bool was_launched() {
  return std::ranges::any_of(std::array{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"},
                             [](const char* name) { return std::getenv(name) != nullptr; });
}

/// The size of the next message. MPI's own wait would keep a core busy for however long it takes.
int await_message(int from) {
  using namespace std::chrono_literals;
  const auto end_of_haste = std::chrono::steady_clock::now() + 2ms;
  MPI_Status status;
  for (int has_arrived = 0;;) {
    MPI_Iprobe(from, tag, MPI_COMM_WORLD, &has_arrived, &status);
    if (has_arrived != 0) break;
    if (std::chrono::steady_clock::now() > end_of_haste) std::this_thread::sleep_for(200us);
  }
  int size = 0;
  MPI_Get_count(&status, MPI_CHAR, &size);
  return size;
}

class MpiRanks final : public Ranks {
 public:
  MpiRanks() {
    int thread_support = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &thread_support);
    if (thread_support < MPI_THREAD_SERIALIZED) {
      MPI_Finalize();
      throw EnvironmentError("this MPI library was built without support for threads");
    }
    MPI_Comm_rank(MPI_COMM_WORLD, &own_);
    MPI_Comm_size(MPI_COMM_WORLD, &count_);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &count_on_this_machine_);
    MPI_Comm_free(&machine);
  }
  MpiRanks(const MpiRanks&) = delete;
  MpiRanks& operator=(const MpiRanks&) = delete;
  ~MpiRanks() override { MPI_Finalize(); }

  [[nodiscard]] int own() const override { return own_; }
  [[nodiscard]] int count() const override { return count_; }
  [[nodiscard]] int count_on_this_machine() const override { return count_on_this_machine_; }

  void send(int to, std::string_view bytes) override {
    MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_CHAR, to, tag, MPI_COMM_WORLD);
  }

  [[nodiscard]] std::string receive(int from) override {
    const int size = await_message(from);
    std::string bytes(size, '\0');
    MPI_Recv(bytes.data(), size, MPI_CHAR, from, tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return bytes;
  }

 private:
  int own_ = 0;
  int count_ = 1;
  int count_on_this_machine_ = 1;
};

}  // namespace

std::unique_ptr<Ranks> join_ranks() { return was_launched() ? std::make_unique<MpiRanks>() : nullptr; }

}  // namespace settle
