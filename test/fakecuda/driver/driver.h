// The state of the stand-in driver. It is stricter than NVIDIA's wherever that
// one merely happens to forgive a mistake.
#pragma once
#include <stddef.h>

#include "machine.h"

enum {
  SUCCESS = 0,
  INVALID_VALUE = 1,
  OUT_OF_MEMORY = 2,
  NOT_INITIALIZED = 3,
  DEVICE_UNAVAILABLE = 46,
  NO_DEVICE = 100,
  INVALID_DEVICE = 101,
  INVALID_CONTEXT = 201,
  INVALID_PTX = 218,
  INVALID_HANDLE = 400,
  NOT_FOUND = 500,
};
enum { MAX_DEVICES = 16 };

#define API __attribute__((visibility("default"))) int

struct context {
  int device, references;
  int fault; // once set, every call in the context returns it
  uint64_t allocated, launches;
};

// The layout of fakecuda.Counters.
struct counters {
  int64_t launches, uploaded, downloaded, allocations, live, concurrent, queued;
};

extern struct counters counters;
extern struct allocation allocations[SLOTS];
extern __thread struct context *current;

// Returns the value of FAKE_CUDA_<name>.
long setting(const char *name, long otherwise);

// Records the reason, which cuGetErrorString then gives, and returns code.
int refuse(int code, const char *reason);

// Returns why the calling thread cannot use a handle of this context, or SUCCESS.
int usable(const struct context *owner);

int is_pinned(const void *memory, size_t size);

// Takes the driver's lock until the end of the scope.
int lock(void);
void unlock(int *);
#define LOCKED __attribute__((cleanup(unlock), unused)) int held = lock()

#define TRY(call)              \
  do {                         \
    int status = (call);       \
    if (status) return status; \
  } while (0)
