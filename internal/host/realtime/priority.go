// Package realtime gives an audio thread what it needs of the kernel and of Go's runtime.
package realtime

/*
#define _GNU_SOURCE
#include <dirent.h>
#include <pthread.h>
#include <sched.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/resource.h>

static uintptr_t this_thread(void) { return (uintptr_t)pthread_self(); }

#ifdef __linux__

// New threads inherit what the present ones are given.
static void each_thread(void (*give)(int id)) {
	DIR *threads = opendir("/proc/self/task");
	for (struct dirent *entry; threads && (entry = readdir(threads));) {
		if (atoi(entry->d_name) > 0) give(atoi(entry->d_name));
	}
	if (threads) closedir(threads);
}

// The niceness that desktop sound servers take.
static void give_niceness(int id) { setpriority(PRIO_PROCESS, id, -11); }

static void give_least_real_time(int id) {
	struct sched_param least = {1};
	if (sched_getscheduler(id) == SCHED_OTHER) sched_setscheduler(id, SCHED_RR, &least);
}

static void make_favoured(void) { each_thread(give_niceness); }

static int make_real_time(uintptr_t thread, int priority) {
	int policy;
	struct sched_param param;
	if (pthread_getschedparam((pthread_t)thread, &policy, &param) != 0 || param.sched_priority == 0) {
		param.sched_priority = priority;
		if (pthread_setschedparam((pthread_t)thread, SCHED_FIFO, &param) != 0) return 0;
	}
	// The stock runtime interrupts the callback now and then, and another thread has to hand it back.
	each_thread(give_least_real_time);
	// A thread that never sleeps would freeze the machine; after two seconds the kernel ends us.
	struct rlimit microseconds = {2000000, 2000000};
	setrlimit(RLIMIT_RTTIME, &microseconds);
	return 1;
}

#else

// Core Audio's threads are real-time already, under a policy that ours would replace.
static void make_favoured(void) {}
static int make_real_time(uintptr_t thread, int priority) { return 1; }

#endif
*/
import "C"

// realTimePriority is what JACK gives its clients: above every ordinary thread, and not above
// the sound server that feeds us.
const realTimePriority = 5

// ThisThread identifies the calling thread, for [Promote].
func ThisThread() uintptr { return uintptr(C.this_thread()) }

// Favour raises the process's ordinary priority, if it may.
func Favour() { C.make_favoured() }

// Promote reports whether the thread now has real-time priority. It keeps any that it had.
func Promote(thread uintptr) bool {
	return thread != 0 && C.make_real_time(C.uintptr_t(thread), realTimePriority) != 0
}
