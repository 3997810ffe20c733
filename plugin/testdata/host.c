// A LADSPA host that tries the plug-ins' manners: host LIBRARY scan|manners|threads|cycles [COUNT]
// It prints figures as NAME VALUE, and exits with 1 if something is plainly wrong.
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <ladspa.h>
#include <math.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define CHECK(condition) ((condition) ? (void)0 : (printf("line %d: %s\n", __LINE__, #condition), exit(1)))

enum { FRAMES = 97, PLAYERS = 16 };

static LADSPA_Descriptor_Function descriptor;
static long count;

struct plugin {
	const LADSPA_Descriptor *d;
	LADSPA_Handle handle;
	float sound[2][FRAMES], first, enabled, latency_ms, latency;
	long frames;
};

// The sound is processed in place, and most controls are left unconnected.
static void start(struct plugin *p, int index, unsigned long rate_hz) {
	*p = (struct plugin){.d = descriptor(index), .first = 3, .enabled = 1, .latency_ms = 20};
	CHECK((p->handle = p->d->instantiate(p->d, rate_hz)));
	unsigned long channels = 1 + index % 2;
	for (unsigned long port = 0; port < p->d->PortCount; port++) {
		const char *name = p->d->PortNames[port];
		if (port < 2 * channels) p->d->connect_port(p->handle, port, p->sound[port % channels]);
		if (port == 2 * channels) p->d->connect_port(p->handle, port, &p->first);
		if (!strcmp(name, "enabled")) p->d->connect_port(p->handle, port, &p->enabled);
		if (!strcmp(name, "latency_ms")) p->d->connect_port(p->handle, port, &p->latency_ms);
		if (!strcmp(name, "latency")) p->d->connect_port(p->handle, port, &p->latency);
	}
	p->d->activate(p->handle);
}

static float tone(long frame) { return 0.3f * sinf(0.05f * (float)(frame % 4021)); }

// Returns a digest of what came out.
static double play(struct plugin *p, int calls) {
	double digest = 0;
	while (calls--) {
		for (int i = 0; i < FRAMES; i++) p->sound[0][i] = p->sound[1][i] = tone(p->frames++);
		p->d->run(p->handle, FRAMES);
		for (int i = 0; i < FRAMES; i++) digest = 0.999 * digest + p->sound[0][i];
	}
	return digest;
}

static int threads(void) {
	int found = -2;
	DIR *tasks = opendir("/proc/self/task");
	while (readdir(tasks)) found++;
	closedir(tasks);
	return found;
}

static double resident_mib(void) {
	long pages = 0;
	FILE *file = fopen("/proc/self/statm", "r");
	CHECK(fscanf(file, "%*d %ld", &pages) == 1);
	fclose(file);
	return (double)pages * getpagesize() / (1 << 20);
}

static void scan(void) {
	int found = 0;
	while (descriptor(found)) found++;
	CHECK(found == 4 && threads() == 1);
}

static sigjmp_buf escape;
static volatile sig_atomic_t caught;

static void handle(int number) {
	caught++;
	if (number == SIGSEGV) siglongjmp(escape, 1);
}

static void manners(void) {
	const int signals[] = {SIGURG, SIGPIPE, SIGINT, SIGUSR1, SIGCHLD, SIGPROF, SIGSEGV};
	for (int i = 0; i < 7; i++) signal(signals[i], handle);
	CHECK(!descriptor(0)->instantiate(descriptor(0), 7999) && !descriptor(2)->instantiate(descriptor(2), 384000));
	for (int index = 0; index < 4; index++) {
		struct plugin p, other;
		start(&p, index, 44100), start(&other, index, 44100);
		double fresh = play(&p, 30);
		play(&other, 30);
		other.first = other.latency_ms = other.enabled = NAN;
		CHECK(fresh != 0 && play(&p, 9) == play(&other, 9) && other.latency == 882);
		other.d->cleanup(other.handle);

		p.first = INFINITY, p.enabled = 0, p.latency_ms = 11;
		p.d->run(p.handle, 0);
		CHECK(p.latency == 441);
		play(&p, 9);
		CHECK(p.sound[0][FRAMES - 1] == tone(p.frames - 1 - 441));
		p.d->cleanup(p.handle);
		for (int again = 0; again < 2; again++) { // these are the two that were used
			start(again ? &p : &other, index, 44100);
			CHECK(play(again ? &p : &other, 30) == fresh);
		}
	}
	for (int i = 0; i < 6; i++) {
		int before = caught;
		raise(signals[i]);
		CHECK(caught > before);
	}
	if (!sigsetjmp(escape, 1)) CHECK(!(*(volatile int *)(count + 8) = 1));

	fflush(stdout);
	int status = -1;
	if (fork() == 0) _exit(descriptor(0)->instantiate(descriptor(0), 48000) != NULL);
	CHECK(wait(&status) > 0 && status == 0);
}

static atomic_long calls, sleeps;

static long slept(void) {
	struct rusage usage;
	getrusage(RUSAGE_THREAD, &usage);
	return usage.ru_nvcsw;
}

static void *keep_playing(void *plugin) {
	for (play(plugin, 20); calls++ < count; usleep(6000)) {
		long before = slept();
		play(plugin, 1);
		sleeps += slept() != before;
	}
	return NULL;
}

static void cycle(long i) {
	struct plugin p;
	start(&p, i % 4, i % 3 ? 48000 : 44100);
	play(&p, 2);
	p.d->cleanup(p.handle);
}

static void play_on_threads(void) {
	static struct plugin players[PLAYERS];
	pthread_t ids[PLAYERS];
	for (int i = 0; i < PLAYERS; i++) start(&players[i], i % 4, 48000);
	for (int i = 0; i < PLAYERS; i++) pthread_create(&ids[i], NULL, keep_playing, &players[i]);
	long made = 0;
	for (; calls < count; usleep(20000)) cycle(made++);
	for (int i = 0; i < PLAYERS; i++) pthread_join(ids[i], NULL);
	printf("calls %ld\nsleeps %ld\nmade %ld\n", count, (long)sleeps, made);
}

static void cycles(void) {
	struct plugin playing;
	start(&playing, 0, 48000);
	for (long i = 0; i < count; i++) {
		if (i == 24) printf("first_mib %.1f\n", resident_mib());
		cycle(i);
	}
	printf("last_mib %.1f\n", resident_mib());
}

int main(int argc, char **argv) {
	CHECK(argc >= 3);
	void *library = dlopen(argv[1], RTLD_NOW);
	CHECK(library && (descriptor = (LADSPA_Descriptor_Function)dlsym(library, "ladspa_descriptor")));
	count = argc > 3 ? atol(argv[3]) : 0;
	if (!strcmp(argv[2], "scan")) scan();
	else if (!strcmp(argv[2], "manners")) manners();
	else if (!strcmp(argv[2], "threads")) play_on_threads();
	else cycles();
	return 0;
}
