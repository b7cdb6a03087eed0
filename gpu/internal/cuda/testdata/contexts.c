// Misuses contexts in ways that the Go binding cannot, and prints each status.
#include <pthread.h>
#include <stdio.h>

int cuInit(unsigned), cuDeviceGet(int *, int), cuDevicePrimaryCtxRetain(void **, int), cuCtxSetCurrent(void *);
int cuMemAlloc_v2(unsigned long long *, size_t), cuStreamCreate(void **, unsigned), cuStreamSynchronize(void *);

static int allocate(void) {
  unsigned long long address;
  return cuMemAlloc_v2(&address, 8);
}

static void *elsewhere(void *unused) {
  printf("other thread %d\n", allocate());
  return unused;
}

int main(void) {
  void *contexts[2], *stream;
  cuInit(0);
  for (int ordinal = 0, device; ordinal < 2; ordinal++) {
    cuDeviceGet(&device, ordinal);
    cuDevicePrimaryCtxRetain(&contexts[ordinal], device);
  }
  printf("none current %d\n", allocate());
  cuCtxSetCurrent(contexts[0]);
  cuStreamCreate(&stream, 0);
  printf("own context %d %d\n", allocate(), cuStreamSynchronize(stream));
  pthread_t thread;
  pthread_create(&thread, NULL, elsewhere, NULL);
  pthread_join(thread, NULL);
  cuCtxSetCurrent(contexts[1]);
  printf("other context %d\n", cuStreamSynchronize(stream));
}
