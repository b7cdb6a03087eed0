// Devices, contexts and memory.
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "driver.h"

struct counters counters;
struct allocation allocations[SLOTS];
__thread struct context *current;

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static struct context contexts[MAX_DEVICES];
static int visible[MAX_DEVICES], visible_count;
static const char *reasons[1000];

int lock(void) { return pthread_mutex_lock(&mutex); }
void unlock(int *held) { (void)held, pthread_mutex_unlock(&mutex); }

long setting(const char *name, long otherwise) {
  char variable[64];
  snprintf(variable, sizeof variable, "FAKE_CUDA_%s", name);
  const char *text = getenv(variable);
  return text && atol(text) ? atol(text) : otherwise;
}

int refuse(int code, const char *reason) {
  reasons[code] = reason;
  return code;
}

API cuGetErrorString(int code, const char **text) {
  *text = code >= 0 && code < 1000 ? reasons[code] : NULL;
  return *text ? SUCCESS : INVALID_VALUE;
}

API fakeCudaCounters(struct counters *out, int reset) {
  LOCKED;
  *out = counters;
  if (reset) counters = (struct counters){.live = counters.live};
  return SUCCESS;
}

API cuDriverGetVersion(int *version) {
  *version = setting("VERSION", 12040);
  return SUCCESS;
}

// Unlike NVIDIA's, this reads the environment at every call, so that one test
// process can play several machines. The list ends at its first bad entry.
API cuInit(unsigned flags) {
  LOCKED;
  if (flags) return refuse(INVALID_VALUE, "flags must be 0");
  const long installed = setting("DEVICES", 0);
  const char *list = getenv("CUDA_VISIBLE_DEVICES");
  for (visible_count = 0; visible_count < installed && visible_count < MAX_DEVICES; visible_count++) {
    long device = visible_count;
    if (list) {
      const int instance = !strncmp(list, "MIG-", 4); // of which older drivers show only the first
      if (instance && visible_count > 0) break;
      list += 4 * instance;
      char *end;
      device = strtol(list, &end, 10);
      if (end == list || device < 0 || device >= installed || device >= MAX_DEVICES) break;
      list = end + (*end == ',');
    }
    visible[visible_count] = device;
  }
  return visible_count ? SUCCESS : refuse(NO_DEVICE, "no CUDA-capable device is detected");
}

static int initialised(void) { return visible_count ? SUCCESS : refuse(NOT_INITIALIZED, "cuInit has not succeeded"); }

// A device's handle is not its ordinal, to catch code that confuses them.
enum { FIRST_HANDLE = 1000 };

static int known(int handle) {
  TRY(initialised());
  return handle >= FIRST_HANDLE && handle < FIRST_HANDLE + MAX_DEVICES ? SUCCESS : refuse(INVALID_DEVICE, "invalid device handle");
}

static int busy(int handle) { return setting("BUSY", 0) == handle - FIRST_HANDLE + 1; }

API cuDeviceGetCount(int *count) {
  *count = visible_count;
  return initialised();
}

API cuDeviceGet(int *handle, int ordinal) {
  TRY(initialised());
  if (ordinal < 0 || ordinal >= visible_count) return refuse(INVALID_DEVICE, "invalid device ordinal");
  *handle = FIRST_HANDLE + visible[ordinal];
  return SUCCESS;
}

API cuDeviceGetName(char *name, int size, int handle) {
  TRY(known(handle));
  snprintf(name, size, "Emulated GPU %c", 'A' + handle - FIRST_HANDLE);
  return SUCCESS;
}

API cuDeviceGetAttribute(int *value, int attribute, int handle) {
  TRY(known(handle));
  switch (attribute) {
  case 13: *value = setting("KILOHERTZ", 1410000); break;
  case 20: *value = busy(handle) ? 3 : 0; break; // the compute mode
  case 87: *value = setting("SINGLE_TO_DOUBLE", 2); break;
  case 16: *value = 4; break; // multiprocessors
  case 75: *value = setting("CAPABILITY", 80) / 10; break;
  case 76: *value = setting("CAPABILITY", 80) % 10; break;
  default: return refuse(INVALID_VALUE, "unknown attribute");
  }
  return SUCCESS;
}

static size_t total_memory(void) { return setting("MEMORY", 8L << 30); }

API cuDeviceTotalMem_v2(size_t *bytes, int handle) {
  *bytes = total_memory();
  return known(handle);
}

API cuDevicePrimaryCtxRetain(struct context **context, int handle) {
  LOCKED;
  TRY(known(handle));
  if (busy(handle)) return refuse(DEVICE_UNAVAILABLE, "the device is busy or unavailable");
  *context = &contexts[handle - FIRST_HANDLE];
  (*context)->device = handle - FIRST_HANDLE;
  (*context)->references++;
  counters.live++;
  return SUCCESS;
}

static void log_use(const struct context *context) {
  const char *path = getenv("FAKE_CUDA_LOG");
  FILE *log = path && *path ? fopen(path, "a") : NULL;
  if (log) {
    fprintf(log, "device %d launches %llu\n", context->device, (unsigned long long)context->launches);
    fclose(log);
  }
}

API cuDevicePrimaryCtxRelease_v2(int handle) {
  LOCKED;
  TRY(known(handle));
  struct context *context = &contexts[handle - FIRST_HANDLE];
  if (!context->references) return refuse(INVALID_CONTEXT, "the context is not retained");
  counters.live--;
  if (--context->references == 0) {
    log_use(context);
    *context = (struct context){.allocated = context->allocated};
  }
  return SUCCESS;
}

API cuCtxSetCurrent(struct context *context) {
  LOCKED;
  TRY(initialised());
  if (context && !context->references) return refuse(INVALID_CONTEXT, "the context has been released");
  current = context;
  return SUCCESS;
}

int usable(const struct context *owner) {
  if (!current || !current->references) return refuse(INVALID_CONTEXT, "no context is current on this thread");
  if (current != owner) return refuse(INVALID_CONTEXT, "another context is current on this thread");
  return current->fault;
}

API cuMemAlloc_v2(uint64_t *address, size_t size) {
  static int slot; // rotates, so that a freed address stays invalid for a long time
  LOCKED;
  TRY(usable(current));
  if (size == 0) return refuse(INVALID_VALUE, "an allocation of no bytes");
  if (++counters.allocations == setting("FAIL_ALLOCATION", -1) || current->allocated + size > total_memory()) return refuse(OUT_OF_MEMORY, "out of memory");
  for (int tries = 0; tries < SLOTS; tries++) {
    slot = slot % (SLOTS - 1) + 1;
    if (allocations[slot].memory) continue;
    char *memory = malloc(size);
    if (!memory) break;
    allocations[slot] = (struct allocation){memset(memory, 0xff, size), size, current->device}; // NaN until written
    current->allocated += size;
    counters.live++;
    *address = (uint64_t)slot << SLOT_SHIFT;
    return SUCCESS;
  }
  return refuse(OUT_OF_MEMORY, "out of memory");
}

API cuMemFree_v2(uint64_t address) {
  LOCKED;
  if (usable(current) == INVALID_CONTEXT) return INVALID_CONTEXT;
  if (address & OFFSET_MASK || !resolve(allocations, current->device, address, 1)) return refuse(INVALID_VALUE, "not an allocation of this device");
  struct allocation *a = &allocations[address >> SLOT_SHIFT];
  free(a->memory);
  a->memory = NULL;
  current->allocated -= a->size;
  counters.live--;
  return current->fault;
}

static struct pinned {
  char *memory;
  size_t size;
  struct context *owner; // NULL for portable memory
  struct pinned *next;
} *pinned;

int is_pinned(const void *memory, size_t size) {
  const uintptr_t start = (uintptr_t)memory;
  for (struct pinned *p = pinned; p; p = p->next)
    if (start >= (uintptr_t)p->memory && start + size <= (uintptr_t)p->memory + p->size) return !p->owner || p->owner == current;
  return 0;
}

API cuMemHostAlloc(void **memory, size_t size, unsigned flags) {
  LOCKED;
  TRY(usable(current));
  if (size == 0 || flags > 1) return refuse(INVALID_VALUE, "unsupported size or flags");
  if (++counters.allocations == setting("FAIL_ALLOCATION", -1) || !(*memory = malloc(size))) return refuse(OUT_OF_MEMORY, "out of memory");
  struct pinned *p = malloc(sizeof *p);
  *p = (struct pinned){memset(*memory, 0xff, size), size, flags ? NULL : current, pinned};
  pinned = p;
  counters.live++;
  return SUCCESS;
}

API cuMemFreeHost(void *memory) {
  LOCKED;
  if (usable(current) == INVALID_CONTEXT) return INVALID_CONTEXT;
  for (struct pinned **link = &pinned; *link; link = &(*link)->next) {
    struct pinned *p = *link;
    if (p->memory != memory) continue;
    *link = p->next;
    free(p->memory), free(p);
    counters.live--;
    return current->fault;
  }
  return refuse(INVALID_VALUE, "not pinned memory");
}
