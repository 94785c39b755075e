#pragma once

namespace latentblocks {

// Keeps LibTorch to one thread: the networks are tiny, and a forked child would hang on a thread
// pool of its parent. Call it once, before any fit. LibTorch starts a pool in order to shrink it,
// and waits for ever if a fit has left no memory for the threads.
void use_one_libtorch_thread();

}  // namespace latentblocks
