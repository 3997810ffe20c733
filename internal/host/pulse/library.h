// libpulse is loaded at run time, so that the program starts without it.
#include <pulse/pulseaudio.h>

#define PULSE_SYMBOLS(X)                                                                                             \
	X(pa_threaded_mainloop_new) X(pa_threaded_mainloop_get_api) X(pa_threaded_mainloop_start)                        \
	X(pa_threaded_mainloop_lock) X(pa_threaded_mainloop_unlock) X(pa_threaded_mainloop_wait)                         \
	X(pa_threaded_mainloop_signal) X(pa_context_new) X(pa_context_connect) X(pa_context_disconnect)                  \
	X(pa_context_get_state) X(pa_context_errno) X(pa_context_set_state_callback) X(pa_context_subscribe)             \
	X(pa_context_set_subscribe_callback) X(pa_context_get_server_info) X(pa_context_get_source_info_list)            \
	X(pa_context_get_source_info_by_name) X(pa_context_get_source_output_info_list)                                  \
	X(pa_context_get_sink_input_info_list) X(pa_context_get_module_info_list) X(pa_context_load_module)              \
	X(pa_context_unload_module) X(pa_operation_get_state) X(pa_operation_unref) X(pa_strerror) X(pa_stream_new)      \
	X(pa_stream_set_read_callback) X(pa_stream_set_state_callback) X(pa_stream_connect_record)                       \
	X(pa_stream_get_state) X(pa_stream_peek) X(pa_stream_drop) X(pa_stream_disconnect) X(pa_stream_unref)

struct library {
#define DECLARE(name) __typeof__(name) *name;
	PULSE_SYMBOLS(DECLARE)
#undef DECLARE
};

// A context and the thread that serves it. The sound has one to itself, so that its thread never runs anything else.
struct connection {
	pa_threaded_mainloop *loop;
	pa_context *context;
};

extern struct library basilar_pa_library;
extern struct connection basilar_pa_audio;
#define lib basilar_pa_library

// Call these with the loop locked. The first waits for an operation, and returns NULL or what went wrong.
const char *basilar_pa_finish(struct connection *c, pa_operation *operation);
void basilar_pa_wake(struct connection *c);
