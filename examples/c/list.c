/* A lazy list on pthreads, recorded with forepass.h.
 *
 *     cc -std=c11 -pthread list.c -o list && ./list DIR
 *     forepass check --merge DIR/thread-?.jsonl
 *
 * With -DUNLINK_FIRST it unlinks a node before marking it, which is a bug.
 */
#define _POSIX_C_SOURCE 200809L
#include <stdint.h>
#include <stdlib.h>

#include "forepass.h"

enum { THREADS = 4, OPERATIONS = 500, KEYS = 8 };

struct node {
	long key;
	struct node *next;
	bool marked;
	pthread_mutex_t lock;
};

static struct node head = {FP_MIN, NULL, false, PTHREAD_MUTEX_INITIALIZER};
static const char *dir;

/* Operations hold this for reading. So once a thread has had it for writing,
 * no operation can still be on a node that was unlinked before. */
static pthread_rwlock_t grace = PTHREAD_RWLOCK_INITIALIZER;

static void require(bool ok, const char *what) {
	if (ok) return;
	perror(what);
	exit(1);
}

static void announce(struct node *n) {
	FP_NEW(n, FP_FIELD(key) "," FP_FIELD(next) "," FP_FIELD(marked), FP_JSON(n->key), FP_JSON(n->next), FP_JSON(n->marked));
}

static struct node *new_node(long key, struct node *next) {
	struct node *n = malloc(sizeof *n);
	require(n, "malloc");
	*n = (struct node){.key = key, .next = next};
	pthread_mutex_init(&n->lock, NULL);
	announce(n);
	return n;
}

static void retire(struct node *n) {
	pthread_rwlock_wrlock(&grace);
	pthread_rwlock_unlock(&grace);
	pthread_mutex_destroy(&n->lock);
	FP_FREE(n);
	free(n);
}

/* The last node below a key, and the first that is not. */
struct window {
	struct node *pred, *curr;
	bool found;
};

static struct window search(long key) {
	struct window w = {NULL, &head, false};
	long seen;
	FP_BEGIN("search", &head, key);
	for (FP_READ(seen, w.curr, key); seen < key; FP_READ(seen, w.curr, key)) {
		w.pred = w.curr;
		FP_READ(w.curr, w.pred, next);
	}
	if (seen == key) {
		bool marked;
		FP_READ(marked, w.curr, marked);
		w.found = !marked;
	}
	FP_END();
	return w;
}

static void unlock_window(struct window w) {
	pthread_mutex_unlock(&w.curr->lock);
	pthread_mutex_unlock(&w.pred->lock);
}

/* Under their locks, nodes do not change, and can be read unlogged. */
static struct window lock_window(long key) {
	for (;;) {
		struct window w = search(key);
		pthread_mutex_lock(&w.pred->lock);
		pthread_mutex_lock(&w.curr->lock);
		if (!w.pred->marked && !w.curr->marked && w.pred->next == w.curr) return w;
		unlock_window(w);
	}
}

static bool insert(long key) {
	struct window w = lock_window(key);
	if (!w.found) {
		struct node *n = new_node(key, w.curr);
		FP_WRITE(w.pred, next, n);
	}
	unlock_window(w);
	return !w.found;
}

/* Returns the node that it has unlinked, or NULL. */
static struct node *delete(long key) {
	struct window w = lock_window(key);
	if (w.found) {
#ifdef UNLINK_FIRST
		FP_WRITE(w.pred, next, w.curr->next);
		FP_WRITE(w.curr, marked, true);
#else
		FP_WRITE(w.curr, marked, true);
		FP_WRITE(w.pred, next, w.curr->next);
#endif
	}
	unlock_window(w);
	return w.found ? w.curr : NULL;
}

static void *work(void *id) {
	static const char *const names[] = {"contains", "insert", "delete"};
	unsigned seed = (unsigned)(intptr_t)id;
	require(fp_open(dir, (int)(intptr_t)id, "lazy-list", "head", &head), dir);
	for (int i = 0; i < OPERATIONS; i++) {
		int op = rand_r(&seed) % 3;
		long key = rand_r(&seed) % KEYS;
		struct node *unlinked = NULL;
		pthread_rwlock_rdlock(&grace);
		FP_CALL(names[op], key);
		bool result = op == 0 ? search(key).found : op == 1 ? insert(key) : (unlinked = delete(key)) != NULL;
		FP_RETURN(result);
		pthread_rwlock_unlock(&grace);
		if (unlinked) retire(unlinked);
	}
	require(fp_close(), dir);
	return NULL;
}

int main(int argc, char **argv) {
	dir = argc > 1 ? argv[1] : ".";
	require(fp_open(dir, 0, "lazy-list", "head", &head), dir);
	head.next = new_node(FP_MAX, NULL);
	announce(&head);
	require(fp_close(), dir);

	pthread_t threads[THREADS];
	for (intptr_t i = 0; i < THREADS; i++) require(pthread_create(&threads[i], NULL, work, (void *)(i + 1)) == 0, "pthread_create");
	for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
	return 0;
}
