#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include "dynamics/threads.h"

int main(int argc, char** argv) {
  latentblocks::use_one_libtorch_thread();
  return doctest::Context(argc, argv).run();
}
