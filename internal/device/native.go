package device

/*
#cgo linux LDFLAGS: -ldl
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <pthread.h>
#include <sched.h>
#include <stdint.h>
#include <stdlib.h>

// A PortAudio built without JACK lacks the function, so it is looked up and not linked.
static void name_jack_client(void) {
	int (*set_name)(const char *) = dlsym(RTLD_DEFAULT, "PaJack_SetClientName");
	if (set_name) set_name("basilar");
}

static uintptr_t this_thread(void) { return (uintptr_t)pthread_self(); }

static int make_real_time(uintptr_t thread, int priority) {
#ifdef __APPLE__
	return 1; // Core Audio's threads already are, under a policy that this call would replace.
#else
	int policy;
	struct sched_param param;
	if (pthread_getschedparam((pthread_t)thread, &policy, &param) != 0 || param.sched_priority == 0) {
		param.sched_priority = priority;
		if (pthread_setschedparam((pthread_t)thread, SCHED_FIFO, &param) != 0) return 0;
	}
	// Go's scheduler now and then interrupts the callback, and another thread has to hand it back.
	// So the others get the lowest real-time priority, which new ones inherit.
	DIR *threads = opendir("/proc/self/task");
	param.sched_priority = 1;
	for (struct dirent *entry; threads && (entry = readdir(threads));) {
		int id = atoi(entry->d_name);
		if (id > 0 && sched_getscheduler(id) == SCHED_OTHER) sched_setscheduler(id, SCHED_RR, &param);
	}
	if (threads) closedir(threads);
	return 1;
#endif
}
*/
import "C"

// realTimePriority is what JACK gives its clients: above every ordinary thread, and not above
// the sound server that feeds us.
const realTimePriority = 5

func nameJACKClient() { C.name_jack_client() }

func thisThread() uintptr { return uintptr(C.this_thread()) }

// makeRealTime reports whether the thread now has real-time priority. It keeps any that it had.
func makeRealTime(thread uintptr) bool {
	return C.make_real_time(C.uintptr_t(thread), realTimePriority) != 0
}
