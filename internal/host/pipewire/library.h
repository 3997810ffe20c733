// libpipewire is loaded at run time, so that the program starts without it. Its interfaces are
// tables of functions that its headers call inline; these are the few real symbols.
#include <pipewire/pipewire.h>
// This one needs the first.
#include <pipewire/extensions/metadata.h>

#define PIPEWIRE_SYMBOLS(X)                                                                                         \
	X(pw_init) X(pw_get_library_version) X(pw_properties_new) X(pw_properties_setf)                                 \
	X(pw_thread_loop_new) X(pw_thread_loop_get_loop) X(pw_thread_loop_start) X(pw_thread_loop_lock)                 \
	X(pw_thread_loop_unlock) X(pw_thread_loop_wait) X(pw_thread_loop_signal)                                        \
	X(pw_context_new) X(pw_context_connect) X(pw_core_disconnect) X(pw_proxy_destroy) X(pw_proxy_get_user_data)     \
	X(pw_stream_new) X(pw_stream_add_listener) X(pw_stream_connect) X(pw_stream_destroy) X(pw_stream_get_node_id)   \
	X(pw_stream_dequeue_buffer) X(pw_stream_queue_buffer) X(pw_stream_flush) X(pw_stream_trigger_process)

struct library {
#define DECLARE(name) __typeof__(name) *name;
	PIPEWIRE_SYMBOLS(DECLARE)
#undef DECLARE
	int (*pw_stream_get_time_n)(struct pw_stream *, struct pw_time *, size_t); // NULL before 0.3.50
};

struct connection {
	struct pw_thread_loop *loop;
	struct pw_core *core;
	struct pw_registry *registry;
};

extern struct library basilar_pw_library;
extern struct connection basilar_pw_connection;
#define lib basilar_pw_library
#define server basilar_pw_connection

void basilar_pw_destroy_streams(void);
