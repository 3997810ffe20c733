// The connections, and the questions that Go asks and waits for.
#include <dlfcn.h>

#include "_cgo_export.h"
#include "library.h"

struct library basilar_pa_library;
struct connection basilar_pa_audio;
static struct connection control;
static bool succeeded;

void basilar_pa_wake(struct connection *c) { lib.pa_threaded_mainloop_signal(c->loop, 0); }

static const char *last_error(struct connection *c) { return lib.pa_strerror(lib.pa_context_errno(c->context)); }

const char *basilar_pa_finish(struct connection *c, pa_operation *operation) {
	if (!operation) return last_error(c);
	while (lib.pa_operation_get_state(operation) == PA_OPERATION_RUNNING) lib.pa_threaded_mainloop_wait(c->loop);
	bool done = lib.pa_operation_get_state(operation) == PA_OPERATION_DONE;
	lib.pa_operation_unref(operation);
	return done ? NULL : last_error(c);
}

static void state_changed(pa_context *context, void *connection) {
	if (!PA_CONTEXT_IS_GOOD(lib.pa_context_get_state(context))) basilarPulseChanged();
	basilar_pa_wake(connection);
}

static const char *open_connection(struct connection *c) {
	c->loop = lib.pa_threaded_mainloop_new();
	if (!c->loop || !(c->context = lib.pa_context_new(lib.pa_threaded_mainloop_get_api(c->loop), "Basilar"))) return "out of memory";
	lib.pa_context_set_state_callback(c->context, state_changed, c);
	if (lib.pa_context_connect(c->context, NULL, PA_CONTEXT_NOAUTOSPAWN, NULL) < 0) return last_error(c);
	if (lib.pa_threaded_mainloop_start(c->loop) < 0) return "no thread could be started";
	lib.pa_threaded_mainloop_lock(c->loop);
	pa_context_state_t state;
	while (state = lib.pa_context_get_state(c->context), state != PA_CONTEXT_READY && PA_CONTEXT_IS_GOOD(state))
		lib.pa_threaded_mainloop_wait(c->loop);
	const char *problem = state == PA_CONTEXT_READY ? NULL : last_error(c);
	lib.pa_threaded_mainloop_unlock(c->loop);
	return problem;
}

static void event(pa_context *context, pa_subscription_event_type_t type, uint32_t index, void *data) {
	(void)context, (void)index, (void)data;
	// A player's volume and title change all the time, and mean nothing here.
	if (type != (PA_SUBSCRIPTION_EVENT_SINK_INPUT | PA_SUBSCRIPTION_EVENT_CHANGE)) basilarPulseChanged();
}

static void acknowledged(pa_context *context, int success, void *data) {
	(void)context, (void)data;
	succeeded = success;
	basilar_pa_wake(&control);
}

// Waits for an operation that ends in acknowledged, and unlocks.
static const char *conclude(pa_operation *operation) {
	const char *problem = basilar_pa_finish(&control, operation);
	if (!problem && !succeeded) problem = last_error(&control);
	lib.pa_threaded_mainloop_unlock(control.loop);
	return problem;
}

const char *basilar_pa_connect(void) {
	void *handle = dlopen("libpulse.so.0", RTLD_NOW);
#define LOAD(name) \
	if (!handle || !(lib.name = dlsym(handle, #name))) return "libpulse is not installed";
	PULSE_SYMBOLS(LOAD)
	const char *problem = open_connection(&control);
	if (problem) return problem;
	lib.pa_threaded_mainloop_lock(control.loop);
	lib.pa_context_set_subscribe_callback(control.context, event, NULL);
	pa_subscription_mask_t mask = PA_SUBSCRIPTION_MASK_SERVER | PA_SUBSCRIPTION_MASK_SOURCE | PA_SUBSCRIPTION_MASK_SOURCE_OUTPUT |
	                              PA_SUBSCRIPTION_MASK_SINK_INPUT;
	return conclude(lib.pa_context_subscribe(control.context, mask, acknowledged, NULL));
}

const char *basilar_pa_connect_audio(void) { return open_connection(&basilar_pa_audio); }

static void got_server(pa_context *context, const pa_server_info *i, void *data) {
	if (i) basilarPulseRecord(&(struct basilar_pa_record){.name = i->default_source_name, .detail = i->server_name});
	acknowledged(context, i != NULL, data);
}

static void got_source(pa_context *context, const pa_source_info *i, int end, void *data) {
	if (end) return acknowledged(context, end > 0, data);
	basilarPulseRecord(&(struct basilar_pa_record){i->index, i->owner_module, i->monitor_of_sink, i->name,
	                                               i->description, i->sample_spec.channels, i->state == PA_SOURCE_RUNNING});
}

// Of the streams, only those of the server's own filters and loopbacks are listed. They have no client.
static void got_stream(uint32_t client, uint32_t module, uint32_t device) {
	if (client == PA_INVALID_INDEX) basilarPulseRecord(&(struct basilar_pa_record){.module = module, .device = device});
}

static void got_source_output(pa_context *context, const pa_source_output_info *i, int end, void *data) {
	if (end) return acknowledged(context, end > 0, data);
	got_stream(i->client, i->owner_module, i->source);
}

static void got_sink_input(pa_context *context, const pa_sink_input_info *i, int end, void *data) {
	if (end) return acknowledged(context, end > 0, data);
	got_stream(i->client, i->owner_module, i->sink);
}

static void got_module(pa_context *context, const pa_module_info *i, int end, void *data) {
	if (end) return acknowledged(context, end > 0, data);
	basilarPulseRecord(&(struct basilar_pa_record){i->index, .name = i->name, .detail = i->argument});
}

const char *basilar_pa_list(int kind) {
	pa_context *c = control.context;
	lib.pa_threaded_mainloop_lock(control.loop);
	switch (kind) {
	case BASILAR_PA_SERVER: return conclude(lib.pa_context_get_server_info(c, got_server, NULL));
	case BASILAR_PA_SOURCE: return conclude(lib.pa_context_get_source_info_list(c, got_source, NULL));
	case BASILAR_PA_SOURCE_OUTPUT: return conclude(lib.pa_context_get_source_output_info_list(c, got_source_output, NULL));
	case BASILAR_PA_SINK_INPUT: return conclude(lib.pa_context_get_sink_input_info_list(c, got_sink_input, NULL));
	default: return conclude(lib.pa_context_get_module_info_list(c, got_module, NULL));
	}
}

static void loaded(pa_context *context, uint32_t index, void *data) { acknowledged(context, index != PA_INVALID_INDEX, data); }

const char *basilar_pa_load_module(const char *name, const char *arguments) {
	lib.pa_threaded_mainloop_lock(control.loop);
	return conclude(lib.pa_context_load_module(control.context, name, arguments, loaded, NULL));
}

const char *basilar_pa_unload_module(uint32_t index) {
	lib.pa_threaded_mainloop_lock(control.loop);
	return conclude(lib.pa_context_unload_module(control.context, index, acknowledged, NULL));
}

void basilar_pa_close(void) {
	lib.pa_threaded_mainloop_lock(control.loop);
	lib.pa_context_disconnect(control.context);
	lib.pa_threaded_mainloop_unlock(control.loop);
}
