#pragma once

namespace settle {

/// Hands the pages of freed small objects back to the system, where the C library allows it. Large arrays get pages of
/// their own, so without this they would come on top of all that an earlier pass has freed.
void return_free_memory();

}  // namespace settle
