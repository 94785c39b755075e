// The door to LibTorch, whose code is a shared object of its own: src/libtorch. Only C types cross
// it, so the two sides need not agree on a C++ standard or a string ABI, and no exception does.
// training.h says what the arrays mean. Every function may run on several threads at once.
#pragma once

extern "C" {

enum LatentblocksStatus {
  kLatentblocksDone,
  kLatentblocksStopped,
  kLatentblocksNoMemory,
  kLatentblocksFailed
};

// What every call is given. It asks `should_stop(caller)` before each step, and writes the cause of
// a failure to `message`.
struct LatentblocksCall {
  int (*should_stop)(void* caller);
  void* caller;
  char message[512];
};

struct LatentblocksField {
  int n_widths;
  const int* widths;
  int n_weights;
  double* weights;
};

struct LatentblocksShooting {
  int n_steps, n_segments;
  const double *start, *drivers, *gain, *counts, *centre, *spread;
  double goal, scale;
  const double* decay;  // May be null.
};

struct LatentblocksRecurrent {
  int hidden, n_cues, n_weights;
  double* weights;
};

struct LatentblocksSequences {
  int n_steps, n_series;
  const double *input, *cues, *baseline, *counts, *spread;
};

// Each function gives a LatentblocksStatus.
struct LatentblocksBackend {
  int (*start)(LatentblocksCall*);
  int (*train_field_adam)(LatentblocksCall*, const LatentblocksField*, const LatentblocksShooting*,
                          int n_steps, double learning_rate);
  int (*train_field_lbfgs)(LatentblocksCall*, const LatentblocksField*, const LatentblocksShooting*,
                           int n_evaluations);
  int (*train_recurrent)(LatentblocksCall*, const LatentblocksRecurrent*,
                         const LatentblocksSequences*, int n_steps, double learning_rate);
};

// The one function that the shared object exports.
const LatentblocksBackend* latentblocks_backend();

}  // extern "C"
