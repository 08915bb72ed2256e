#pragma once

struct _generic_N_Vector;  // what SUNDIALS' N_Vector points to

namespace settle {

/// Gives a serial vector, and all its later clones, our own arithmetic for what CVODE's BDF method does with them.
/// Some systems ship SUNDIALS without optimization, and these loops are most of its time. Results differ by rounding.
void use_own_operations(_generic_N_Vector* vector);

}  // namespace settle
