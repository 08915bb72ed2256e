#pragma once
#include "compiler/codegen/cpp_text.h"
#include "compiler/codegen/proof_writer.h"

namespace settle {

/// Adds the products of polynomials in the model's uncertain numbers, at the degrees that `envelope` uses. If it adds
/// none, a comment says why.
void add_taylor_products(const FlatModel& model, Identifiers& identifiers, ProofText& text);

}  // namespace settle
