// The few steps that need MPI's macros, or that would cross from Go too often.
#include <mpi.h>
#include <signal.h>
#include <stdint.h>
#include <time.h>

#define WORLD MPI_COMM_WORLD
#define WORD MPI_UINT64_T

// Some libraries install signal handlers that Go's stacks cannot run, so ours are put back.
static int firn_init(int *rank, int *size) {
	static const int kept[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGINT, SIGTERM, SIGUSR1};
	enum { count = sizeof kept / sizeof *kept };
	struct sigaction actions[count];
	int provided;
	for (int k = 0; k < count; k++) sigaction(kept[k], NULL, &actions[k]);
	MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
	for (int k = 0; k < count; k++) sigaction(kept[k], &actions[k], NULL);
	MPI_Comm_rank(WORLD, rank);
	MPI_Comm_size(WORLD, size);
	return provided >= MPI_THREAD_SERIALIZED;
}

// firn_node adds up counts over the ranks of this node, and passes two words round them.
static void firn_node(int *rank, int *size, int32_t *counts, int length, void *passed) {
	MPI_Comm node;
	MPI_Comm_split_type(WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
	MPI_Comm_rank(node, rank);
	MPI_Comm_size(node, size);
	MPI_Allreduce(MPI_IN_PLACE, counts, length, MPI_INT32_T, MPI_SUM, node);
	MPI_Sendrecv_replace(passed, 2, WORD, (*rank + 1) % *size, 0, (*rank + *size - 1) % *size, 0, node, MPI_STATUS_IGNORE);
	MPI_Comm_free(&node);
}

static void firn_abort(void) { MPI_Abort(WORLD, 1); }

static void firn_barrier(void) { MPI_Barrier(WORLD); }

// A command arrives in C's memory, because the request outlives the call from Go.
typedef struct {
	MPI_Request request;
	double began;
	uint64_t words[32];
} firn_mailbox;

static void firn_post(firn_mailbox *box, int count) {
	box->began = MPI_Wtime();
	MPI_Ibcast(box->words, count, WORD, 0, WORLD, &box->request);
}

// firn_arrived polls for 2 ms, as commands often follow closely. After that it
// sleeps for a small part of the time waited so far, and returns after each sleep.
static int firn_arrived(firn_mailbox *box) {
	double waited;
	do {
		int done;
		MPI_Test(&box->request, &done, MPI_STATUS_IGNORE);
		if (done) return 1;
		waited = MPI_Wtime() - box->began;
	} while (waited < 2e-3);
	struct timespec pause = {0, waited < 32e-3 ? (long)(waited * 1e9 / 32) : 1000000};
	nanosleep(&pause, NULL);
	return 0;
}

static void firn_broadcast(void *words, int count) { MPI_Bcast(words, count, WORD, 0, WORLD); }

static void firn_scatter(void *words, int *counts, int *offsets, int rank) {
	MPI_Scatterv(words, counts, offsets, WORD, rank == 0 ? MPI_IN_PLACE : words, counts[rank], WORD, 0, WORLD);
}

static void firn_exchange(void *send, int *counts, int *offsets, void *receive, int *sizes, int *places) {
	MPI_Alltoallv(send, counts, offsets, WORD, receive, sizes, places, WORD, WORLD);
}

static void firn_gather_counts(int *count, int *counts) { MPI_Gather(count, 1, MPI_INT, counts, 1, MPI_INT, 0, WORLD); }

static void firn_gather(void *words, int count, void *all, int *counts, int *offsets, int rank) {
	MPI_Gatherv(rank == 0 ? MPI_IN_PLACE : words, count, WORD, all, counts, offsets, WORD, 0, WORLD);
}

typedef struct {
	MPI_Win handle;
	void *memory; // NULL if the library could not make it
} firn_window;

static firn_window firn_share(MPI_Aint bytes, int rank) {
	firn_window window = {MPI_WIN_NULL, NULL};
	int unit;
	MPI_Comm_set_errhandler(WORLD, MPI_ERRORS_RETURN);
	int made = MPI_Win_allocate_shared(rank == 0 ? bytes : 0, 1, MPI_INFO_NULL, WORLD, &window.memory, &window.handle) == MPI_SUCCESS;
	MPI_Comm_set_errhandler(WORLD, MPI_ERRORS_ARE_FATAL);
	MPI_Allreduce(MPI_IN_PLACE, &made, 1, MPI_INT, MPI_MIN, WORLD);
	window.memory = NULL;
	if (made) {
		MPI_Win_shared_query(window.handle, 0, &bytes, &unit, &window.memory);
		MPI_Win_lock_all(MPI_MODE_NOCHECK, window.handle); // MPI_Win_sync needs an epoch
	}
	return window;
}

static void firn_synchronise(firn_window window) { MPI_Win_sync(window.handle); }

static void firn_unshare(firn_window window) {
	MPI_Win_unlock_all(window.handle);
	MPI_Win_free(&window.handle);
}

static void firn_notify(void *text, int length) { MPI_Send(text, length, MPI_BYTE, 0, 0, WORLD); }

// firn_notice returns the rank that sent the text, or -1 if none has and it need not wait.
static int firn_notice(void *text, int *length, int wait) {
	MPI_Status status;
	int found = wait;
	if (!wait) MPI_Iprobe(MPI_ANY_SOURCE, 0, WORLD, &found, MPI_STATUS_IGNORE);
	if (!found) return -1;
	MPI_Recv(text, *length, MPI_BYTE, MPI_ANY_SOURCE, 0, WORLD, &status);
	MPI_Get_count(&status, MPI_BYTE, length);
	return status.MPI_SOURCE;
}
