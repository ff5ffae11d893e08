/* A recorder of forepass traces for C11 and pthreads, in one header.
 *
 * Include it in one translation unit, or make fp_state extern. Each thread
 * writes a log of its own, which `forepass check --merge` puts together. An
 * object's id is its address.
 *
 * Every access is made and timed under one lock, so the times give the true
 * order. Names must need no escaping in JSON.
 */
#ifndef FOREPASS_H
#define FOREPASS_H

#include <limits.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>

/* These keys are logged as the two infinities. */
#define FP_MIN LONG_MIN
#define FP_MAX LONG_MAX

static struct {
	pthread_mutex_t lock;
	long long now;
} fp_state = {PTHREAD_MUTEX_INITIALIZER, 0};

static _Thread_local struct {
	FILE *log;
	int id;
} fp_thread;

/* A value as JSON. */
typedef struct {
	char text[48];
} fp_value;

static inline fp_value fp_format(const char *format, ...) {
	fp_value v;
	va_list args;
	va_start(args, format);
	vsnprintf(v.text, sizeof v.text, format, args);
	va_end(args);
	return v;
}

static inline fp_value fp_bool(bool b) { return fp_format(b ? "true" : "false"); }

static inline fp_value fp_long(long n) {
	if (n == FP_MIN || n == FP_MAX) return fp_format("{\"inf\":%d}", n < 0 ? -1 : 1);
	return fp_format("%ld", n);
}

static inline fp_value fp_ref(const void *p) { return p ? fp_format("{\"ref\":\"%p\"}", p) : fp_format("null"); }

#define FP_JSON(x) _Generic((x), bool: fp_bool, int: fp_long, long: fp_long, default: fp_ref)(x).text

/* Starts the calling thread's log, DIR/thread-ID.jsonl. Returns false, with
 * errno set, if it cannot. */
static inline bool fp_open(const char *dir, int id, const char *spec, const char *root_name, const void *root) {
	char path[4096];
	snprintf(path, sizeof path, "%s/thread-%d.jsonl", dir, id);
	fp_thread.id = id;
	if (!(fp_thread.log = fopen(path, "w"))) return false;
	/* Whole lines go out at once, so that the logs agree after a crash. */
	setvbuf(fp_thread.log, NULL, _IOLBF, BUFSIZ);
	return fprintf(fp_thread.log, "{\"forepass\":1,\"spec\":\"%s\",\"roots\":{\"%s\":\"%p\"}}\n", spec, root_name, root) > 0;
}

/* Ends the log. Returns false if any of it could not be written. */
static inline bool fp_close(void) {
	bool ok = !ferror(fp_thread.log);
	return fclose(fp_thread.log) == 0 && ok;
}

/* Logs an event and releases the lock, which the caller has taken. */
static inline void fp_log(const char *file, int line, const char *members, ...) {
	va_list args;
	va_start(args, members);
	fprintf(fp_thread.log, "{\"t\":%lld,\"th\":%d,", fp_state.now++, fp_thread.id);
	vfprintf(fp_thread.log, members, args);
	fprintf(fp_thread.log, ",\"pos\":\"%s:%d\"}\n", file, line);
	va_end(args);
	pthread_mutex_unlock(&fp_state.lock);
}

/* Evaluates access, and logs an event, as one. Arguments of the macros below
 * may be evaluated more than once, and must not use those macros. */
#define FP_EVENT(access, ...) \
	(pthread_mutex_lock(&fp_state.lock), (void)(access), fp_log(__FILE__, __LINE__, __VA_ARGS__))

#define FP_ACCESS(kind, access, obj, field) \
	FP_EVENT(access, "\"ev\":\"" kind "\",\"obj\":\"%p\",\"field\":\"" #field "\",\"val\":%s", (void *)(obj), FP_JSON((obj)->field))

/* Sets the variable to, which must not be obj itself, to obj->field. */
#define FP_READ(to, obj, field) FP_ACCESS("read", (to) = (obj)->field, obj, field)
#define FP_WRITE(obj, field, value) FP_ACCESS("write", (obj)->field = (value), obj, field)

/* Announces an object, before anything points at it. Its fields are given as
 * FP_NEW(n, FP_FIELD(key) "," FP_FIELD(next), FP_JSON(n->key), FP_JSON(n->next)). */
#define FP_FIELD(name) "\"" #name "\":%s"
#define FP_NEW(obj, fields, ...) FP_EVENT(0, "\"ev\":\"new\",\"obj\":\"%p\",\"fields\":{" fields "}", (void *)(obj), __VA_ARGS__)

/* Use this before free(obj), since another thread may get the address at once. */
#define FP_FREE(obj) FP_EVENT(0, "\"ev\":\"free\",\"obj\":\"%p\"", (void *)(obj))

#define FP_BEGIN(traversal, obj, key) \
	FP_EVENT(0, "\"ev\":\"begin\",\"traversal\":\"%s\",\"obj\":\"%p\",\"key\":%s", traversal, (void *)(obj), FP_JSON(key))
#define FP_END() FP_EVENT(0, "\"ev\":\"end\"")
#define FP_CALL(op, key) FP_EVENT(0, "\"ev\":\"call\",\"op\":\"%s\",\"key\":%s", op, FP_JSON(key))
#define FP_RETURN(result) FP_EVENT(0, "\"ev\":\"return\",\"val\":%s", FP_JSON(result))

#endif
