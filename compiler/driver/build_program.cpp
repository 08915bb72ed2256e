#include "compiler/driver/build_program.h"

#include <algorithm>
#include <thread>

#include "compiler/driver/cpu.h"
#include "compiler/driver/project.h"
#include "compiler/driver/work_folder.h"
#include "runtime/support/digest.h"
#include "runtime/support/encoding.h"
#include "runtime/support/files.h"
#include "runtime/support/parallel.h"
#include "runtime/support/text.h"

namespace settle {
namespace {

/// One run of the compiler.
struct Unit {
  const GeneratedFile* source;
  Flags flags;
  bool has_lanes = false;
  std::string object = {};  ///< its file name, and its key in the cache
};

/// Its name is one that no model's file can have.
const GeneratedFile& mpi_source() {
  static const GeneratedFile source{"mpi-ranks.cpp", "#include \"runtime/mpi/mpi_ranks.cpp\"\n"};
  return source;
}

/// The slowest to compile come first.
std::vector<Unit> units_of(const GeneratedCode& code, Target target, const Toolchain& toolchain, Product product) {
  std::vector<Unit> units;
  const bool portable = target == Target::portable;
  if (target != Target::single_cases && code.verbs.needs_steady_program()) {
    for (const Flags& flags : portable ? lane_kernel_flags() : std::vector<Flags>{best_lane_kernel_flags()}) {
      units.push_back({&code.kernel, flags, true});
    }
  }
  units.push_back({&code.kernel, scalar_kernel_flags() + (portable ? Command{} : Command{"-march=native"})});
  if (code.verbs.needs_equations()) units.push_back({&code.kernel, proof_kernel_flags() + Command{"-DSETTLE_PROOFS"}});
  units.push_back({&code.declaration, {"-O0"}});
  const std::array entry_points{&code.main, &code.c_interface, &code.fmu};
  units.push_back({entry_points[static_cast<std::size_t>(product)], {"-O0"}});
  if (toolchain.mpi) units.push_back({&mpi_source(), toolchain.mpi->compile});
  // The compiler's command may have flags of its own, and the tests of a solution need NaN and infinity.
  for (Unit& unit : units) unit.flags.insert(unit.flags.end(), {"-std=c++20", "-DNDEBUG", "-fno-fast-math"});
  if (!code.foreign.text.empty())
    units.push_back({&code.foreign, {"-xc", "-std=gnu17", "-O2", "-fno-fast-math", "-ffp-contract=off"}});
  for (Unit& unit : units) {
    if (product != Product::executable) unit.flags.emplace_back("-fPIC");
  }

  Digest shared;
  shared.add(toolchain.identity);
  for (const GeneratedFile& header : code.headers) shared.add(header.name).add(header.text);
  for (Unit& unit : units) {
    Digest digest = shared;
    if (unit.source == &code.declaration) digest.add(code.tables.text);
    unit.object = digest.add(unit.source->text).add_all(unit.flags).hex() + ".o";
  }
  return units;
}

/// The system's default linker takes several times as long as these.
Command linker_choice() {
  for (const std::string name : {"gold", "lld"}) {
    if (find_program("ld." + name)) return {"-fuse-ld=" + name};
  }
  return {};
}

/// A shared library shows only its interface, so that two can be in one program.
Command product_flags(Product product, const GeneratedCode& code, const WorkFolder& folder) {
  if (product == Product::executable) return {};
  const bool is_fmu = product == Product::fmu_binary;
  write_file(
      folder / "exports.map",
      concat("{ global: ", is_fmu ? "fmi3*" : concat("settle_*; ", code.identifier, "_open"), "; local: *; };\n"));
  return {"-shared", "-s", "-Wl,--version-script=exports.map,-z,defs", is_fmu ? "-ufmi3GetVersion" : "-usettle_close"};
}

class Workshop {
 public:
  Workshop(const GeneratedCode& code, const Toolchain& toolchain, const Cache& cache, Product product)
      : toolchain_(toolchain),
        cache_(cache),
        folder_(cache.folder()),
        product_flags_(product_flags(product, code, folder_)) {
    for (const GeneratedFile& file : code.headers) write_file(folder_ / file.name, file.text);
    write_file(folder_ / code.tables.name, code.tables.text);
  }

  void compile(const std::vector<Unit>& units) const {
    for (const Unit& unit : units) write_file(folder_ / unit.source->name, unit.source->text);
    run_in_parallel(units.size(), std::thread::hardware_concurrency(),
                    [&](std::size_t k, std::size_t) { compile(units[k]); });
  }

  [[nodiscard]] std::string link(const std::vector<Unit>& units) const {
    // Of an inline function the linker keeps the first copy, which must not be one that needs a lane set.
    Command objects;
    for (const bool has_lanes : {false, true}) {
      for (const Unit& unit : units) {
        if (unit.has_lanes == has_lanes) objects.push_back(unit.object);
      }
      objects.push_back(toolchain_.settle.archive);
    }
    if (toolchain_.mpi) objects = objects + toolchain_.mpi->link;
    // libm brings the C library's vector functions along, where there are any.
    run(linker_choice() + product_flags_ + objects + Command{"-lm", "-pthread", "-Wl,--gc-sections"}, "simulator.out");
    return read_file(folder_ / "simulator.out");
  }

 private:
  void compile(const Unit& unit) const {
    if (const std::optional<std::string> object = cache_.find(unit.object)) {
      write_file(folder_ / unit.object, *object);
      return;
    }
    const Command common{"-w", "-pipe", "-I", toolchain_.settle.folder, "-c"};
    run(common + unit.flags + Command{"./" + unit.source->name}, unit.object);
    cache_.store(unit.object, read_file(folder_ / unit.object));
  }

  void run(const Command& arguments, const std::string& output) const {
    const std::string log = folder_ / (output + ".log");
    const int status = run_process(toolchain_.compiler + arguments + Command{"-o", output}, {folder_.path(), log, log});
    if (status == 0 && try_read_file(folder_ / output)) return;
    constexpr std::size_t most_characters = 2000;
    const std::string said = to_utf8(try_read_file(log).value_or(""));
    throw EnvironmentError(concat("the C++ compiler '", join(toolchain_.compiler, " "), "' ended with status ", status,
                                  " and built no simulator", said.empty() ? "" : ":\n",
                                  slice_characters(said, 0, most_characters)));
  }

  const Toolchain& toolchain_;
  const Cache& cache_;
  WorkFolder folder_;
  Command product_flags_;
};

}  // namespace

Binary build_program(const GeneratedCode& code, Target target, const Toolchain& toolchain, const Cache& cache,
                     Product product) {
  const std::vector<Unit> units = units_of(code, target, toolchain, product);
  Digest digest;
  for (const Unit& unit : units) digest.add(unit.object);
  if (toolchain.mpi) digest.add_all(toolchain.mpi->link);
  const std::string key = digest.hex() + ".simulator";
  if (std::optional<std::string> image = cache.find(key)) return {std::move(*image), key};

  const Workshop workshop(code, toolchain, cache, product);
  workshop.compile(units);
  Binary program{workshop.link(units)};
  if (cache.store(key, program.image)) program.key = key;
  cache.trim();
  return program;
}

}  // namespace settle
