#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include "dynamics/training.h"

int main(int argc, char** argv) {
#ifdef LATENTBLOCKS_WITH_LIBTORCH
  latentblocks::use_backend(latentblocks_backend());
#endif
  return doctest::Context(argc, argv).run();
}
