#include "compiler/foreign/c_program.h"

#include <clang/CodeGen/CodeGenAction.h>
#include <clang/Tooling/Tooling.h>
#include <llvm/ExecutionEngine/Orc/LLJIT.h>
#include <llvm/Support/TargetSelect.h>

#include "compiler/foreign/c_unit.h"
#include "runtime/support/error.h"

namespace settle::foreign {
namespace {

class ModuleMaker : public clang::EmitLLVMOnlyAction {
 public:
  ModuleMaker(llvm::LLVMContext& context, std::unique_ptr<llvm::Module>& module)
      : EmitLLVMOnlyAction(&context), module_(module) {}

 private:
  void EndSourceFileAction() override {
    EmitLLVMOnlyAction::EndSourceFileAction();
    module_ = takeModule();
  }

  std::unique_ptr<llvm::Module>& module_;
};

[[noreturn]] void fail_to_load(llvm::Error error) {
  throw EnvironmentError("cannot load the model's C code: " + llvm::toString(std::move(error)));
}

}  // namespace

struct CProgram::Machine {
  std::unique_ptr<llvm::orc::LLJIT> jit;

  [[nodiscard]] llvm::orc::ExecutorAddr address_of(const std::string& name) const {
    auto address = jit->lookup(name);
    if (!address) fail_to_load(address.takeError());
    return *address;
  }
};

CProgram::CProgram(const std::string& code, Use use) : machine_(std::make_unique<Machine>()) {
  // Beyond this, optimizing takes seconds, and most of the code is a table or the unused part of a library.
  constexpr std::size_t most_bytes_to_optimize = 400'000;
  if (code.size() > most_bytes_to_optimize) use = Use::few_calls;
  llvm::InitializeNativeTarget();
  llvm::InitializeNativeTargetAsmPrinter();
  llvm::InitializeNativeTargetAsmParser();
  auto context = std::make_unique<llvm::LLVMContext>();
  std::unique_ptr<llvm::Module> module;
  std::vector<std::string> options = c_options();
  options.insert(options.end(), {use == Use::many_calls ? "-O1" : "-O0", "-w", "-fPIC", "-ffp-contract=off"});
  const bool is_compiled = clang::tooling::runToolOnCodeWithArgs(std::make_unique<ModuleMaker>(*context, module), code,
                                                                 options, "foreign.c");
  if (!is_compiled || !module) throw EnvironmentError("cannot compile the model's C code");
  auto target = llvm::orc::JITTargetMachineBuilder::detectHost();
  if (!target) fail_to_load(target.takeError());
  if (use == Use::few_calls) target->setCodeGenOptLevel(llvm::CodeGenOptLevel::None);
  auto jit = llvm::orc::LLJITBuilder().setJITTargetMachineBuilder(std::move(*target)).create();
  if (!jit) fail_to_load(jit.takeError());
  machine_->jit = std::move(*jit);
  if (llvm::Error error = machine_->jit->addIRModule({std::move(module), std::move(context)}))
    fail_to_load(std::move(error));
  if (llvm::Error error = machine_->jit->initialize(machine_->jit->getMainJITDylib())) fail_to_load(std::move(error));
}

CProgram::~CProgram() { llvm::consumeError(machine_->jit->deinitialize(machine_->jit->getMainJITDylib())); }

CProgram::Entry CProgram::entry(const std::string& name) const { return machine_->address_of(name).toPtr<Entry>(); }

char* CProgram::characters(const std::string& name) const { return machine_->address_of(name).toPtr<char*>(); }

}  // namespace settle::foreign
