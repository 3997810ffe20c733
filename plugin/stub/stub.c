// The LADSPA and LV2 descriptors. They are plain C, so that a host's scan starts no Go runtime,
// whose threads could never be stopped. The core is loaded at the first instantiation, for good.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <ladspa.h>
#include <limits.h>
#include <lv2/core/lv2.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CORE "libbasilar-core.so"
#define EXPORT __attribute__((visibility("default")))

static LADSPA_Handle ladspa_instantiate(const LADSPA_Descriptor *descriptor, unsigned long rate_hz);
static void ladspa_connect(LADSPA_Handle handle, unsigned long port, LADSPA_Data *place);
static void ladspa_run(LADSPA_Handle handle, unsigned long frames);
static LV2_Handle lv2_instantiate(const LV2_Descriptor *descriptor, double rate_hz, const char *bundle, const LV2_Feature *const *features);
static void connect_port(void *handle, uint32_t port, void *place);
static void activate(void *handle);
static void run(void *handle, uint32_t frames);
static void cleanup(void *handle);

#define LADSPA_FUNCTIONS \
	.instantiate = ladspa_instantiate, .connect_port = ladspa_connect, .activate = activate, .run = ladspa_run, .cleanup = cleanup
#define LV2_FUNCTIONS .instantiate = lv2_instantiate, .connect_port = connect_port, .activate = activate, .run = run, .cleanup = cleanup

// PLUGINS, MAX_PORTS, channels[], ladspa_descriptors[] and lv2_descriptors[], from plugin/generate.
#include "descriptors.h"

static struct {
	const pid_t *process; // set last, once the rest is there
	uintptr_t (*new)(int plugin, int rate_hz);
	void (*reset)(uintptr_t);
	int (*run)(uintptr_t, float **connected, uint32_t ports, uint32_t frames);
	void (*free)(uintptr_t);
} core;
static bool forked;

struct instance {
	uintptr_t handle;
	uint32_t channels, ports;
	float *connected[MAX_PORTS];
};

// Go needs the signals of faults, and passes on those that are not its own. It must give the others back.
static void *open_keeping_signals(const char *path) {
	static const int borrowed[] = {SIGURG, SIGPIPE};
	struct sigaction before[2];
	for (int i = 0; i < 2; i++) sigaction(borrowed[i], NULL, &before[i]);
	void *library = dlopen(path, RTLD_NOW | RTLD_NODELETE);
	for (int i = 0; i < 2; i++) sigaction(borrowed[i], &before[i], NULL);
	return library;
}

static void note_fork(void) { forked = true; }

static void load_core(void) {
	// The other format's stub may have loaded its copy, and a process can hold only one.
	void *library = dlopen(CORE, RTLD_NOW | RTLD_NOLOAD);
	Dl_info self;
	char real[PATH_MAX], path[PATH_MAX + 64];
	if (!library && dladdr(&core, &self) && realpath(self.dli_fname, real)) {
		*strrchr(real, '/') = 0;
		snprintf(path, sizeof path, "%s/basilar-core/" CORE, real);
		library = open_keeping_signals(path);
	}
	if (library && (core.new = dlsym(library, "basilar_core_new")) && (core.reset = dlsym(library, "basilar_core_reset")) &&
	    (core.run = dlsym(library, "basilar_core_run")) && (core.free = dlsym(library, "basilar_core_free")))
		core.process = dlsym(library, "basilar_core_process");
	pthread_atfork(NULL, NULL, note_fork);
}

static struct instance *instantiate(int plugin, double rate_hz) {
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	pthread_once(&once, load_core);
	if (!core.process || *core.process != getpid() || !(rate_hz > 0 && rate_hz < INT_MAX)) return NULL;
	struct instance *i = calloc(1, sizeof *i);
	if (i && (i->handle = core.new(plugin, (int)(rate_hz + 0.5)))) {
		i->channels = channels[plugin], i->ports = ladspa_descriptors[plugin].PortCount;
		return i;
	}
	free(i);
	return NULL;
}

static void connect_port(void *handle, uint32_t port, void *place) {
	struct instance *i = handle;
	if (port < i->ports) i->connected[port] = place;
}

static void activate(void *handle) {
	if (!forked) core.reset(((struct instance *)handle)->handle);
}

static void run(void *handle, uint32_t frames) {
	struct instance *i = handle;
	if (!forked && core.run(i->handle, i->connected, i->ports, frames)) return;
	for (uint32_t c = 0; c < i->channels; c++) {
		float *in = i->connected[c], *out = i->connected[i->channels + c];
		if (in && out) memmove(out, in, frames * sizeof *out);
	}
}

static void cleanup(void *handle) {
	if (handle && !forked) core.free(((struct instance *)handle)->handle);
	free(handle);
}

static LADSPA_Handle ladspa_instantiate(const LADSPA_Descriptor *descriptor, unsigned long rate_hz) {
	return instantiate((int)(descriptor->UniqueID - ladspa_descriptors[0].UniqueID), (double)rate_hz);
}

static void ladspa_connect(LADSPA_Handle handle, unsigned long port, LADSPA_Data *place) { connect_port(handle, port, place); }
static void ladspa_run(LADSPA_Handle handle, unsigned long frames) { run(handle, frames); }

static LV2_Handle lv2_instantiate(const LV2_Descriptor *descriptor, double rate_hz, const char *bundle, const LV2_Feature *const *features) {
	(void)bundle, (void)features;
	for (int plugin = 0; plugin < PLUGINS; plugin++)
		if (!strcmp(descriptor->URI, lv2_descriptors[plugin].URI)) return instantiate(plugin, rate_hz);
	return NULL;
}

EXPORT const LADSPA_Descriptor *ladspa_descriptor(unsigned long index) { return index < PLUGINS ? &ladspa_descriptors[index] : NULL; }
EXPORT const LV2_Descriptor *lv2_descriptor(uint32_t index) { return index < PLUGINS ? &lv2_descriptors[index] : NULL; }
