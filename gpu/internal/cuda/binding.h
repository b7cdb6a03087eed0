// The driver's entry points, declared here so that no toolkit is needed.
//
// A context is current per OS thread, and a goroutine may change thread between
// any two calls into C, but not during one. Each wrapper therefore sets the
// context and uses it in the same call.
#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

typedef int CUresult;
typedef unsigned long long CUdeviceptr;
typedef struct CUctx_st *CUcontext;
typedef struct CUmod_st *CUmodule;
typedef struct CUfunc_st *CUfunction;
typedef struct CUstream_st *CUstream;

enum {
  CUDA_ERROR_STUB_LIBRARY = 34,
  CUDA_ERROR_NO_DEVICE = 100,
  CU_DEVICE_ATTRIBUTE_CLOCK_RATE = 13,
  CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT = 16,
  CU_DEVICE_ATTRIBUTE_COMPUTE_MODE = 20,
  CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR = 75,
  CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR = 76,
  CU_DEVICE_ATTRIBUTE_SINGLE_TO_DOUBLE_PRECISION_PERF_RATIO = 87,
  CU_JIT_ERROR_LOG_BUFFER = 5,
  CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES = 6,
  CU_MEMHOSTALLOC_PORTABLE = 1,
  CU_STREAM_NON_BLOCKING = 1,
};
#define CU_LAUNCH_PARAM_END ((void *)0)
#define CU_LAUNCH_PARAM_BUFFER_POINTER ((void *)1)
#define CU_LAUNCH_PARAM_BUFFER_SIZE ((void *)2)

// cuda.h renames some calls to _v2 by macro. The library still exports the
// plain names, some with 32-bit sizes and addresses, so the suffixes matter.
#define SYMBOLS(X)                                                                                  \
  X(cuDriverGetVersion, int *)                                                                      \
  X(cuInit, unsigned)                                                                               \
  X(cuGetErrorString, CUresult, const char **)                                                      \
  X(cuDeviceGetCount, int *)                                                                        \
  X(cuDeviceGet, int *, int)                                                                        \
  X(cuDeviceGetName, char *, int, int)                                                              \
  X(cuDeviceGetAttribute, int *, int, int)                                                          \
  X(cuDeviceTotalMem_v2, size_t *, int)                                                             \
  X(cuDevicePrimaryCtxRetain, CUcontext *, int)                                                     \
  X(cuDevicePrimaryCtxRelease_v2, int)                                                              \
  X(cuCtxSetCurrent, CUcontext)                                                                     \
  X(cuModuleLoadDataEx, CUmodule *, const void *, unsigned, int *, void **)                         \
  X(cuModuleGetFunction, CUfunction *, CUmodule, const char *)                                      \
  X(cuModuleUnload, CUmodule)                                                                       \
  X(cuStreamCreate, CUstream *, unsigned)                                                           \
  X(cuStreamSynchronize, CUstream)                                                                  \
  X(cuStreamDestroy_v2, CUstream)                                                                   \
  X(cuMemAlloc_v2, CUdeviceptr *, size_t)                                                           \
  X(cuMemFree_v2, CUdeviceptr)                                                                      \
  X(cuMemHostAlloc, void **, size_t, unsigned)                                                      \
  X(cuMemFreeHost, void *)                                                                          \
  X(cuMemcpyHtoDAsync_v2, CUdeviceptr, const void *, size_t, CUstream)                              \
  X(cuMemcpyDtoHAsync_v2, void *, CUdeviceptr, size_t, CUstream)                                    \
  X(cuLaunchKernel, CUfunction, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned,         \
    unsigned, CUstream, void **, void **)

typedef struct {
#define DECLARE(name, ...) CUresult (*name)(__VA_ARGS__);
  SYMBOLS(DECLARE)
} api;

// A session holds no Go pointers, so Go may keep it and pass its address.
typedef struct {
  api api;
  int device;
  CUcontext context;
  CUmodule module;
  CUstream stream;
} session;

// Returns 0 and the loader's message, which is also per thread, on failure. The
// library is never closed: it starts threads of its own.
static int load(api *a, const char *path, char *message, size_t size, const char **missing) {
  void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (!library) {
    snprintf(message, size, "%s", dlerror());
    return 0;
  }
#define RESOLVE(name, ...) \
  if (!(*(void **)&a->name = dlsym(library, #name))) *missing = #name;
  SYMBOLS(RESOLVE)
  return 1;
}

#define TRY(call)                 \
  do {                            \
    CUresult status = (call);     \
    if (status) return status;    \
  } while (0)

static CUresult driver_version(api *a, int *version) { return a->cuDriverGetVersion(version); }
static CUresult initialise(api *a) { return a->cuInit(0); }
static CUresult device_count(api *a, int *count) { return a->cuDeviceGetCount(count); }

static const char *error_string(api *a, CUresult code) {
  const char *text;
  return a->cuGetErrorString(code, &text) ? "unknown error" : text;
}

typedef struct {
  char name[256];
  int major, minor, multiprocessors, kilohertz, mode, single_to_double;
  size_t memory;
} properties;

static CUresult describe(api *a, int ordinal, properties *p) {
  int device;
  TRY(a->cuDeviceGet(&device, ordinal));
  TRY(a->cuDeviceGetName(p->name, sizeof p->name - 1, device));
  TRY(a->cuDeviceGetAttribute(&p->major, CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR, device));
  TRY(a->cuDeviceGetAttribute(&p->minor, CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, device));
  TRY(a->cuDeviceGetAttribute(&p->multiprocessors, CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT, device));
  TRY(a->cuDeviceGetAttribute(&p->kilohertz, CU_DEVICE_ATTRIBUTE_CLOCK_RATE, device));
  TRY(a->cuDeviceGetAttribute(&p->mode, CU_DEVICE_ATTRIBUTE_COMPUTE_MODE, device));
  TRY(a->cuDeviceGetAttribute(&p->single_to_double, CU_DEVICE_ATTRIBUTE_SINGLE_TO_DOUBLE_PRECISION_PERF_RATIO, device));
  return a->cuDeviceTotalMem_v2(&p->memory, device);
}

static CUresult retain(session *s, int ordinal) {
  TRY(s->api.cuDeviceGet(&s->device, ordinal));
  return s->api.cuDevicePrimaryCtxRetain(&s->context, s->device);
}

static CUresult release(session *s) { return s->api.cuDevicePrimaryCtxRelease_v2(s->device); }

#define IN_CONTEXT(s, call)                  \
  TRY(s->api.cuCtxSetCurrent(s->context));   \
  return s->api.call

static CUresult load_module(session *s, const char *ptx, char *log, size_t size) {
  int options[] = {CU_JIT_ERROR_LOG_BUFFER, CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES};
  void *values[] = {log, (void *)(uintptr_t)size};
  IN_CONTEXT(s, cuModuleLoadDataEx(&s->module, ptx, 2, options, values));
}

static CUresult unload_module(session *s) { IN_CONTEXT(s, cuModuleUnload(s->module)); }
static CUresult create_stream(session *s) { IN_CONTEXT(s, cuStreamCreate(&s->stream, CU_STREAM_NON_BLOCKING)); }
static CUresult destroy_stream(session *s) { IN_CONTEXT(s, cuStreamDestroy_v2(s->stream)); }
static CUresult synchronise(session *s) { IN_CONTEXT(s, cuStreamSynchronize(s->stream)); }
static CUresult allocate(session *s, CUdeviceptr *p, size_t n) { IN_CONTEXT(s, cuMemAlloc_v2(p, n)); }
static CUresult deallocate(session *s, CUdeviceptr p) { IN_CONTEXT(s, cuMemFree_v2(p)); }
static CUresult pin(session *s, void **p, size_t n) { IN_CONTEXT(s, cuMemHostAlloc(p, n, CU_MEMHOSTALLOC_PORTABLE)); }
static CUresult unpin(session *s, char *p) { IN_CONTEXT(s, cuMemFreeHost(p)); }

static CUresult find_kernel(session *s, CUfunction *f, const char *name) {
  IN_CONTEXT(s, cuModuleGetFunction(f, s->module, name));
}

static CUresult upload(session *s, CUdeviceptr to, const char *from, size_t n) {
  IN_CONTEXT(s, cuMemcpyHtoDAsync_v2(to, from, n, s->stream));
}

static CUresult download(session *s, char *to, CUdeviceptr from, size_t n) {
  IN_CONTEXT(s, cuMemcpyDtoHAsync_v2(to, from, n, s->stream));
}

// Arguments go as one packed buffer, whose size the driver can check, and which
// it copies before it returns.
static CUresult launch(session *s, CUfunction f, unsigned x, unsigned y, unsigned threads, char *arguments, size_t size) {
  void *extra[] = {CU_LAUNCH_PARAM_BUFFER_POINTER, arguments, CU_LAUNCH_PARAM_BUFFER_SIZE, &size, CU_LAUNCH_PARAM_END};
  IN_CONTEXT(s, cuLaunchKernel(f, x, y, 1, threads, 1, 1, 0, s->stream, NULL, extra));
}
