// The error for stored estimates that do not hold together.
#pragma once

#include <stdexcept>

namespace latentblocks {

// R knows this class by name, and tells the user to go back to a saved copy.
struct DamagedFit : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

// `fault` completes "This fit is damaged: ...".
inline void require_intact(bool intact, const char* fault) {
  if (!intact) throw DamagedFit(fault);
}

}  // namespace latentblocks
