// Preloaded into each rank, this holds Firn's calls to rules that one node cannot enforce.
// It ends the process at a breach, and says what it has seen when MPI is finalised.
#define _GNU_SOURCE
#include <mpi.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

static struct { char *start, *end; } arenas[256];
static _Atomic int arena_count;
static int buffers, windows, synchronised;
static pthread_t first_thread;

static void require(int holds, const char *rule) {
	if (holds) return;
	fprintf(stderr, "audit: breach: %s\n", rule);
	_exit(99);
}

// Go reserves its heap through this call, in multiples of 64 MiB at addresses that it chooses.
void *mmap(void *hint, size_t size, int protection, int flags, int file, off_t offset) {
	char *start = (char *)syscall(SYS_mmap, hint, size, protection, flags, file, offset);
	if (hint && protection == PROT_NONE && size % (64 << 20) == 0 && start != MAP_FAILED && arena_count < 256) {
		int k = arena_count++;
		arenas[k].start = start, arenas[k].end = start + size;
	}
	return start;
}

static void check(const void *buffer) {
	buffers++;
	for (int k = 0; k < arena_count; k++) require((char *)buffer < arenas[k].start || (char *)buffer >= arenas[k].end, "a buffer is in Go's heap");
}

static void hand_over(void) {
	require(!windows || synchronised, "no MPI_Win_sync before a message");
	synchronised = 0;
}

int MPI_Init_thread(int *argc, char ***argv, int wanted, int *provided) {
	require(arena_count > 0, "Go's heap was not found");
	first_thread = pthread_self();
	return PMPI_Init_thread(argc, argv, wanted, provided);
}

int MPI_Finalize(void) {
	require(pthread_equal(first_thread, pthread_self()), "MPI_Finalize is on another thread");
	if (buffers > 100) fprintf(stderr, "audit: passed\n");
	return PMPI_Finalize();
}

int MPI_Win_shared_query(MPI_Win window, int rank, MPI_Aint *size, int *unit, void *base) {
	return windows++, PMPI_Win_shared_query(window, rank, size, unit, base);
}

int MPI_Win_free(MPI_Win *window) { return windows--, PMPI_Win_free(window); }
int MPI_Win_sync(MPI_Win window) { return synchronised = 1, PMPI_Win_sync(window); }

int MPI_Ibcast(void *buffer, int count, MPI_Datatype type, int root, MPI_Comm comm, MPI_Request *request) {
	return check(buffer), hand_over(), PMPI_Ibcast(buffer, count, type, root, comm, request);
}

int MPI_Bcast(void *buffer, int count, MPI_Datatype type, int root, MPI_Comm comm) {
	return check(buffer), hand_over(), PMPI_Bcast(buffer, count, type, root, comm);
}

int MPI_Allreduce(const void *from, void *to, int count, MPI_Datatype type, MPI_Op operation, MPI_Comm comm) {
	return check(from), check(to), PMPI_Allreduce(from, to, count, type, operation, comm);
}

int MPI_Scatterv(const void *from, const int *counts, const int *offsets, MPI_Datatype type, void *to, int size, MPI_Datatype as, int root, MPI_Comm comm) {
	return check(from), check(to), PMPI_Scatterv(from, counts, offsets, type, to, size, as, root, comm);
}

int MPI_Alltoallv(const void *from, const int *counts, const int *offsets, MPI_Datatype type, void *to, const int *sizes, const int *places, MPI_Datatype as, MPI_Comm comm) {
	return check(from), check(to), PMPI_Alltoallv(from, counts, offsets, type, to, sizes, places, as, comm);
}

int MPI_Gather(const void *from, int count, MPI_Datatype type, void *to, int size, MPI_Datatype as, int root, MPI_Comm comm) {
	return check(from), check(to), hand_over(), PMPI_Gather(from, count, type, to, size, as, root, comm);
}

int MPI_Gatherv(const void *from, int count, MPI_Datatype type, void *to, const int *sizes, const int *places, MPI_Datatype as, int root, MPI_Comm comm) {
	return check(from), check(to), PMPI_Gatherv(from, count, type, to, sizes, places, as, root, comm);
}

int MPI_Send(const void *from, int count, MPI_Datatype type, int rank, int tag, MPI_Comm comm) {
	return check(from), PMPI_Send(from, count, type, rank, tag, comm);
}

int MPI_Recv(void *to, int count, MPI_Datatype type, int rank, int tag, MPI_Comm comm, MPI_Status *status) {
	return check(to), PMPI_Recv(to, count, type, rank, tag, comm, status);
}
