// The connection, and the registry's news, which goes to Go on the loop's thread.
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>

#include "_cgo_export.h"
#include "library.h"

struct library basilar_pw_library;
struct connection basilar_pw_connection;

// A proxy through which a node's full properties, or the default devices, are followed.
struct binding {
	struct spa_list link;
	struct spa_hook listener;
	struct pw_proxy *proxy;
	uint32_t id;
};

static struct spa_list bindings;
static int answered = -1;
static bool broken;

const char *basilar_pw_lookup(const struct spa_dict *props, const char *key) { return spa_dict_lookup(props, key); }

static void node_info(void *data, const struct pw_node_info *info) {
	(void)data;
	if (info->change_mask & PW_NODE_CHANGE_MASK_PROPS) basilarPipeWireObject(BASILAR_PW_NODE, info->id, info->props);
}

static int metadata_property(void *data, uint32_t subject, const char *key, const char *type, const char *value) {
	(void)data, (void)type;
	if (subject == PW_ID_CORE && (!key || !strcmp(key, "default.audio.source"))) basilarPipeWireDefault((char *)value);
	return 0;
}

static struct binding *bind_global(uint32_t id, const char *type, uint32_t version) {
	struct pw_proxy *proxy = pw_registry_bind(server.registry, id, type, version, sizeof(struct binding));
	if (!proxy) return NULL;
	struct binding *binding = lib.pw_proxy_get_user_data(proxy);
	*binding = (struct binding){.proxy = proxy, .id = id};
	spa_list_append(&bindings, &binding->link);
	return binding;
}

static bool holds(const struct spa_dict *props, const char *key, const char *part) {
	const char *value = spa_dict_lookup(props, key);
	return value && strstr(value, part);
}

static void global_added(void *data, uint32_t id, uint32_t permissions, const char *type, uint32_t version,
                         const struct spa_dict *props) {
	static const struct pw_node_events node_events = {PW_VERSION_NODE_EVENTS, .info = node_info};
	static const struct pw_metadata_events metadata_events = {PW_VERSION_METADATA_EVENTS, .property = metadata_property};
	(void)data, (void)permissions, (void)version;
	struct binding *b;
	if (!props) return;
	if (!strcmp(type, PW_TYPE_INTERFACE_Port)) {
		basilarPipeWireObject(BASILAR_PW_PORT, id, (struct spa_dict *)props);
	} else if (!strcmp(type, PW_TYPE_INTERFACE_Link)) {
		basilarPipeWireObject(BASILAR_PW_LINK, id, (struct spa_dict *)props);
	} else if (!strcmp(type, PW_TYPE_INTERFACE_Node)) {
		if ((b = bind_global(id, type, PW_VERSION_NODE))) pw_node_add_listener((struct pw_node *)b->proxy, &b->listener, &node_events, NULL);
	} else if (!strcmp(type, PW_TYPE_INTERFACE_Metadata) && holds(props, PW_KEY_METADATA_NAME, "default")) {
		if ((b = bind_global(id, type, PW_VERSION_METADATA)))
			pw_metadata_add_listener((struct pw_metadata *)b->proxy, &b->listener, &metadata_events, NULL);
	}
}

static void global_removed(void *data, uint32_t id) {
	(void)data;
	struct binding *binding;
	spa_list_for_each(binding, &bindings, link) {
		// cppcheck-suppress uninitvar ; the loop is a macro that it cannot see
		if (binding->id != id) continue;
		spa_list_remove(&binding->link);
		spa_hook_remove(&binding->listener);
		lib.pw_proxy_destroy(binding->proxy);
		break;
	}
	basilarPipeWireRemoved(id);
}

static void core_done(void *data, uint32_t id, int sequence) {
	(void)data;
	if (id == PW_ID_CORE) answered = sequence;
	lib.pw_thread_loop_signal(server.loop, false);
}

static void core_error(void *data, uint32_t id, int sequence, int result, const char *message) {
	(void)data, (void)sequence, (void)message;
	if (id != PW_ID_CORE || result != -EPIPE) return; // the others concern an object that has just gone
	broken = true;
	basilarPipeWireLost("PipeWire has stopped");
	lib.pw_thread_loop_signal(server.loop, false);
}

static bool load_library(void) {
	void *handle = dlopen("libpipewire-0.3.so.0", RTLD_NOW | RTLD_GLOBAL);
	if (!handle) return false;
#define LOAD(name) \
	if (!(lib.name = dlsym(handle, #name))) return false;
	PIPEWIRE_SYMBOLS(LOAD)
	lib.pw_stream_get_time_n = dlsym(handle, "pw_stream_get_time_n");
	return true;
}

int basilar_pw_connect(void) {
	static const struct pw_core_events core_events = {PW_VERSION_CORE_EVENTS, .done = core_done, .error = core_error};
	static const struct pw_registry_events registry_events = {PW_VERSION_REGISTRY_EVENTS, .global = global_added,
	                                                          .global_remove = global_removed};
	static struct spa_hook core_listener, registry_listener;
	if (!load_library()) return -ELIBACC;
	lib.pw_init(NULL, NULL);
	spa_list_init(&bindings);
	if (!(server.loop = lib.pw_thread_loop_new("basilar", NULL))) return -errno;

	// Up to version 1.2, only this configuration asks RealtimeKit for the data thread's priority.
	int major = 0, minor = 0;
	sscanf(lib.pw_get_library_version(), "%d.%d", &major, &minor);
	const char *config = 100 * major + minor < 103 ? "client-rt.conf" : "client.conf";
	struct pw_properties *props = lib.pw_properties_new(PW_KEY_CONFIG_NAME, config, PW_KEY_APP_NAME, "Basilar", NULL);
	struct pw_context *context = lib.pw_context_new(lib.pw_thread_loop_get_loop(server.loop), props, 0);
	if (!context || !(server.core = lib.pw_context_connect(context, NULL, 0))) return -errno;
	pw_core_add_listener(server.core, &core_listener, &core_events, NULL);
	server.registry = pw_core_get_registry(server.core, PW_VERSION_REGISTRY, 0);
	pw_registry_add_listener(server.registry, &registry_listener, &registry_events, NULL);
	return lib.pw_thread_loop_start(server.loop);
}

void basilar_pw_sync(void) {
	lib.pw_thread_loop_lock(server.loop);
	int asked = pw_core_sync(server.core, PW_ID_CORE, 0);
	while (answered != asked && !broken) lib.pw_thread_loop_wait(server.loop);
	lib.pw_thread_loop_unlock(server.loop);
}

void basilar_pw_destroy(uint32_t id) {
	lib.pw_thread_loop_lock(server.loop);
	pw_registry_destroy(server.registry, id);
	lib.pw_thread_loop_unlock(server.loop);
}

void basilar_pw_close(void) {
	lib.pw_thread_loop_lock(server.loop);
	basilar_pw_destroy_streams();
	lib.pw_core_disconnect(server.core);
	lib.pw_thread_loop_unlock(server.loop);
}
