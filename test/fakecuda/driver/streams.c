// Modules, streams and the execution of kernels. Nothing queued happens until
// its stream is synchronised.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

#include "driver.h"

enum { MAX_KERNELS = 64, MAX_PARAMETERS = 4096, MAX_THREADS = 1024 };

struct function {
  struct context *context;
  const struct kernel *kernel;
};

struct module {
  struct context *context;
  struct function functions[MAX_KERNELS + 1];
};

// The translation of a PTX text lies beside this library, named by the text's
// FNV-1a hash, so only that very text can run.
API cuModuleLoadDataEx(struct module **out, const char *ptx, unsigned count, int *options, void **values) {
  LOCKED;
  TRY(usable(current));
  uint64_t hash = 14695981039346656037u;
  for (const char *c = ptx; *c; c++) hash = (hash ^ (unsigned char)*c) * 1099511628211u;
  Dl_info self;
  dladdr(&counters, &self);
  char path[4200];
  snprintf(path, sizeof path, "%s.%016llx", self.dli_fname, (unsigned long long)hash);
  void *library = dlopen(path, RTLD_NOW);
  if (!library) {
    char *log = NULL;
    size_t size = 0;
    for (unsigned k = 0; k < count; k++) {
      if (options[k] == 5) log = values[k];
      if (options[k] == 6) size = (uintptr_t)values[k];
    }
    if (log) snprintf(log, size, "this PTX has not been translated");
    return refuse(INVALID_PTX, "a PTX JIT compilation failed");
  }
  const struct kernel *kernels = dlsym(library, "kernels");
  struct module *module = *out = calloc(1, sizeof *module);
  module->context = current;
  for (int k = 0; k < MAX_KERNELS && kernels[k].name; k++) module->functions[k] = (struct function){current, &kernels[k]};
  counters.live++;
  return SUCCESS;
}

API cuModuleGetFunction(struct function **out, struct module *module, const char *name) {
  LOCKED;
  TRY(usable(module->context));
  for (*out = module->functions; (*out)->kernel; ++*out)
    if (!strcmp((*out)->kernel->name, name)) return SUCCESS;
  return refuse(NOT_FOUND, "named symbol not found");
}

API cuModuleUnload(struct module *module) {
  LOCKED;
  if (usable(module->context) == INVALID_CONTEXT) return INVALID_CONTEXT;
  free(module);
  counters.live--;
  return current->fault;
}

struct operation {
  enum { UPLOAD, DOWNLOAD, LAUNCH } kind;
  char *host;
  uint64_t address, size;
  const struct kernel *kernel;
  unsigned grid_x, grid_y, threads;
  int doomed;
  struct operation *next;
  char parameters[];
};

struct stream {
  struct context *context;
  struct operation *first, *last;
  int launches;
};

static int busy_streams; // those with a kernel queued

API cuStreamCreate(struct stream **stream, unsigned flags) {
  LOCKED;
  TRY(usable(current));
  if (flags > 1) return refuse(INVALID_VALUE, "unknown stream flags");
  *stream = calloc(1, sizeof **stream);
  (*stream)->context = current;
  counters.live++;
  return SUCCESS;
}

static int usable_stream(const struct stream *stream) {
  return stream ? usable(stream->context) : refuse(INVALID_HANDLE, "the default stream is not emulated");
}

API cuStreamDestroy_v2(struct stream *stream) {
  LOCKED;
  if (usable(stream->context) == INVALID_CONTEXT) return INVALID_CONTEXT;
  if (stream->first) return refuse(INVALID_VALUE, "the stream has unfinished work");
  free(stream);
  counters.live--;
  return current->fault;
}

static void enqueue(struct stream *stream, struct operation operation, const void *parameters) {
  struct operation *queued = malloc(sizeof *queued + (parameters ? operation.size : 0));
  *queued = operation;
  if (parameters) memcpy(queued->parameters, parameters, operation.size);
  *(stream->first ? &stream->last->next : &stream->first) = queued;
  stream->last = queued;
}

static int check_copy(const struct operation *copy) {
  if (!resolve(allocations, current->device, copy->address, copy->size)) return refuse(INVALID_VALUE, "copy outside this device's allocations");
  return is_pinned(copy->host, copy->size) ? SUCCESS : refuse(INVALID_VALUE, "asynchronous copy with memory that is not pinned");
}

static int queue_copy(struct stream *stream, struct operation copy) {
  LOCKED;
  TRY(usable_stream(stream));
  TRY(check_copy(&copy));
  *(copy.kind == UPLOAD ? &counters.uploaded : &counters.downloaded) += copy.size;
  enqueue(stream, copy, NULL);
  return SUCCESS;
}

API cuMemcpyHtoDAsync_v2(uint64_t to, void *from, size_t size, struct stream *stream) {
  return queue_copy(stream, (struct operation){.kind = UPLOAD, .host = from, .address = to, .size = size});
}

API cuMemcpyDtoHAsync_v2(void *to, uint64_t from, size_t size, struct stream *stream) {
  return queue_copy(stream, (struct operation){.kind = DOWNLOAD, .host = to, .address = from, .size = size});
}

API cuLaunchKernel(struct function *function, unsigned grid_x, unsigned grid_y, unsigned grid_z, unsigned block_x, unsigned block_y,
                   unsigned block_z, unsigned shared, struct stream *stream, void **parameters, void **extra) {
  LOCKED;
  TRY(usable_stream(stream));
  TRY(usable(function->context));
  const struct kernel *kernel = function->kernel;
  if (grid_z != 1 || block_y != 1 || block_z != 1 || shared || parameters || !extra) return refuse(INVALID_VALUE, "this form of launch is not emulated");
  if (!grid_x || grid_x > INT32_MAX || !grid_y || grid_y > 65535) return refuse(INVALID_VALUE, "the grid is beyond the launch limits");
  if (!block_x || block_x > MAX_THREADS || block_x > kernel->max_threads) return refuse(INVALID_VALUE, "the block is beyond the launch limits");
  void *buffer = NULL;
  size_t size = 0;
  for (; *extra; extra += 2) {
    if (*extra == (void *)1) buffer = extra[1];
    else if (*extra == (void *)2) size = *(size_t *)extra[1];
    else return refuse(INVALID_VALUE, "unknown launch option");
  }
  if (!buffer || size != kernel->parameter_size || size > MAX_PARAMETERS) return refuse(INVALID_VALUE, "the parameters have the wrong size");
  current->launches++;
  const int doomed = ++counters.launches == setting("FAIL_LAUNCH", -1);
  enqueue(stream, (struct operation){.kind = LAUNCH, .size = size, .kernel = kernel, .grid_x = grid_x, .grid_y = grid_y, .threads = block_x, .doomed = doomed}, buffer);
  counters.queued++;
  if (stream->launches++ == 0 && ++busy_streams > counters.concurrent) counters.concurrent = busy_streams;
  return SUCCESS;
}

static jmp_buf abandon;
static struct thread thread;

__attribute__((noreturn)) static void fault(int code, const char *reason) {
  current->fault = refuse(code, reason);
  longjmp(abandon, 1);
}

static void run_block(const struct kernel *kernel, uint64_t *saved) {
  struct thread *t = &thread;
  t->block_stamp = t->stamp + 1;
  int from = 0;
  do {
    int reached = 0;
    t->phase_stamp = t->stamp + 1;
    for (t->tid_x = 0; t->tid_x < t->ntid_x; t->tid_x++) {
      t->stamp++;
      const int barrier = kernel->run(t, from, saved + t->tid_x * kernel->saved_words);
      if (t->tid_x > 0 && barrier != reached) fault(LAUNCH_FAILED, "the threads of a block did not reach the same barrier");
      reached = barrier;
    }
    from = reached;
  } while (from);
}

// Blocks run in reverse, since nothing may depend on their order.
static void run_grid(const struct operation *launch, uint64_t *saved) {
  struct thread *t = &thread;
  t->device = current->device, t->allocations = allocations, t->fault = fault;
  t->parameters = launch->parameters, t->parameter_size = launch->size, t->shared_size = launch->kernel->shared_size;
  t->ntid_x = launch->threads, t->nctaid_x = launch->grid_x, t->nctaid_y = launch->grid_y;
  if (launch->doomed) fault(LAUNCH_FAILED, "unspecified launch failure");
  for (t->ctaid_y = t->nctaid_y; t->ctaid_y--;)
    for (t->ctaid_x = t->nctaid_x; t->ctaid_x--;) run_block(launch->kernel, saved);
}

static void execute(const struct operation *operation) {
  if (operation->kind == LAUNCH) {
    uint64_t *volatile saved = calloc(operation->threads * operation->kernel->saved_words + 1, sizeof *saved);
    if (!setjmp(abandon)) run_grid(operation, saved);
    free(saved);
    return;
  }
  if (check_copy(operation)) {
    current->fault = refuse(ILLEGAL_ADDRESS, "memory was freed while a copy was queued");
    return;
  }
  char *memory = resolve(allocations, current->device, operation->address, operation->size);
  if (operation->kind == UPLOAD) {
    memcpy(memory, operation->host, operation->size);
    return;
  }
  memcpy(operation->host, memory, operation->size);
  if (setting("CORRUPT", 0) == current->device + 1 && operation->size >= 8) operation->host[6] ^= 1;
}

API cuStreamSynchronize(struct stream *stream) {
  LOCKED;
  const int status = usable_stream(stream);
  if (status == INVALID_CONTEXT || status == INVALID_HANDLE) return status;
  while (stream->first) {
    struct operation *operation = stream->first;
    if (!current->fault) execute(operation);
    stream->first = operation->next;
    free(operation);
  }
  busy_streams -= stream->launches > 0;
  counters.queued -= stream->launches;
  stream->launches = 0;
  return current->fault;
}
