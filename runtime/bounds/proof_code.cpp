#include "runtime/bounds/proof_code.h"

#include <mutex>

namespace settle {
namespace {

struct CodeInUse {
  std::mutex mutex;
  std::shared_ptr<const ProofCode> code = std::make_shared<const ProofCode>();
};

CodeInUse& code_in_use() {
  static CodeInUse in_use;
  return in_use;
}

std::vector<Gate> statements_of(const FormulaCode& code) {
  std::vector<Placement> placements(code.operand_count);
  for (int operand = 0; operand < code.operand_count; ++operand) placements[operand] = {operand, true};
  std::vector<Gate> statements;
  Visit record{[](void* list, const Gate& step) { static_cast<std::vector<Gate>*>(list)->push_back(step); },
               &statements};
  code.visit(record, placements.data());
  return statements;
}

}  // namespace

void use_proof_code(std::span<const FormulaCode> formulas, std::span<const ProductCode> products) {
  auto code = std::make_shared<ProofCode>();
  for (const FormulaCode& formula : formulas) code->formulas.push_back({&formula, statements_of(formula)});
  code->products = products;
  const std::scoped_lock lock(code_in_use().mutex);
  code_in_use().code = std::move(code);
}

std::shared_ptr<const ProofCode> proof_code() {
  const std::scoped_lock lock(code_in_use().mutex);
  return code_in_use().code;
}

}  // namespace settle
