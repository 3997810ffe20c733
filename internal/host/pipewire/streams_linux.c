// Two streams in one group, and so on one data thread. The capture stream runs the engine into a
// queue and triggers the source, which empties it within the same cycle.
#include <errno.h>
#include <spa/param/audio/format-utils.h>
#include <stdatomic.h>

#include "_cgo_export.h"
#include "library.h"

enum {
	MAX_CHANNELS = 2,
	QUEUE_FRAMES = 1 << 16,
	// Two resamplers give and take a few frames more or less in a cycle. More than this is a backlog.
	SLACK_FRAMES = 128,
};

static struct pw_stream *capture, *source;
static struct pw_proxy *links[MAX_CHANNELS];
static uint32_t channels;
static bool passive;
static atomic_bool gate_open, stale;
static _Atomic int64_t delay_frames, dropouts;
static _Atomic(struct spa_io_position *) position;

// The data thread's own.
static float queue[QUEUE_FRAMES * MAX_CHANNELS];
static uint32_t queued, last_frames, last_clock;
static uint64_t next_position;

static void count_dropouts(void) {
	struct spa_io_position *now = position;
	if (!now) return;
	if (next_position && now->clock.id == last_clock && now->clock.position > next_position + now->clock.duration / 2) dropouts++;
	next_position = now->clock.position + now->clock.duration, last_clock = now->clock.id;
}

static void capture_process(void *data) {
	(void)data;
	struct pw_buffer *buffer = NULL, *newer;
	while ((newer = lib.pw_stream_dequeue_buffer(capture))) { // all but the newest are a stall's leavings
		if (buffer) lib.pw_stream_queue_buffer(capture, buffer);
		buffer = newer;
	}
	if (atomic_exchange(&stale, false) || !gate_open) queued = 0, next_position = 0;
	if (buffer) {
		struct spa_data *d = buffer->buffer->datas;
		uint32_t offset = SPA_MIN(d->chunk->offset, d->maxsize);
		last_frames = SPA_MIN(SPA_MIN(d->chunk->size, d->maxsize - offset) / (sizeof(float) * channels), QUEUE_FRAMES / 2u);
		if (gate_open && d->data) {
			if (queued > SLACK_FRAMES) queued = 0;
			count_dropouts();
			basilarPipeWireProcess(queue + queued * channels, SPA_PTROFF(d->data, offset, float), last_frames * channels);
			queued += last_frames;
		}
		lib.pw_stream_queue_buffer(capture, buffer);
	}
	lib.pw_stream_trigger_process(source);
}

static int64_t buffered_frames(struct pw_stream *stream) {
#if PW_CHECK_VERSION(0, 3, 50)
	struct pw_time time;
	if (lib.pw_stream_get_time_n && lib.pw_stream_get_time_n(stream, &time, sizeof time) == 0) return time.buffered;
#endif
	(void)stream;
	return 0;
}

static void source_process(void *data) {
	(void)data;
	struct pw_buffer *buffer = lib.pw_stream_dequeue_buffer(source);
	if (!buffer) return;
	struct spa_data *d = buffer->buffer->datas;
	uint32_t stride = sizeof(float) * channels, frames = last_frames;
#if PW_CHECK_VERSION(0, 3, 49)
	if (buffer->requested) frames = buffer->requested;
#endif
	frames = d->data ? SPA_MIN(frames, d->maxsize / stride) : 0;
	if (frames) { // a shortfall is padded in front, so that the sound after it is whole
		uint32_t taken = SPA_MIN(frames, queued);
		memset(d->data, 0, (frames - taken) * stride);
		memcpy(SPA_PTROFF(d->data, (frames - taken) * stride, void), queue, taken * stride);
		queued -= taken;
		memmove(queue, queue + taken * channels, queued * stride);
	}
	*d->chunk = (struct spa_chunk){.size = frames * stride, .stride = stride};
	delay_frames = queued + buffered_frames(capture) + buffered_frames(source);
	lib.pw_stream_queue_buffer(source, buffer);
}

static void io_changed(void *data, uint32_t id, void *area, uint32_t size) {
	(void)data, (void)size;
	if (id == SPA_IO_Position) position = area;
}

static void state_changed(void *data, enum pw_stream_state old, enum pw_stream_state state, const char *error) {
	(void)data, (void)old, (void)error;
	if (state == PW_STREAM_STATE_ERROR || state == PW_STREAM_STATE_UNCONNECTED) basilarPipeWireLost("the virtual microphone was removed");
	if (state == PW_STREAM_STATE_PAUSED) basilarPipeWireChanged();
}

static struct pw_properties *stream_properties(const char *name, const char *description, const char *class) {
	// No node.latency: the caller's wish sets the quantum.
	return lib.pw_properties_new(PW_KEY_NODE_NAME, name, PW_KEY_NODE_DESCRIPTION, description, PW_KEY_MEDIA_CLASS, class,
	                             PW_KEY_MEDIA_TYPE, "Audio", PW_KEY_NODE_GROUP, "basilar", PW_KEY_NODE_LINK_GROUP, "basilar",
	                             PW_KEY_NODE_VIRTUAL, "true", PW_KEY_NODE_AUTOCONNECT, "false", NULL);
}

static int connect_stream(struct pw_stream *stream, enum pw_direction direction, enum pw_stream_flags flags, int rate_hz) {
	struct spa_audio_info_raw format = {.format = SPA_AUDIO_FORMAT_F32, .rate = rate_hz, .channels = channels};
	format.position[0] = channels == 1 ? SPA_AUDIO_CHANNEL_MONO : SPA_AUDIO_CHANNEL_FL;
	format.position[1] = SPA_AUDIO_CHANNEL_FR;
	uint8_t memory[1024];
	struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(memory, sizeof memory);
	const struct spa_pod *param = spa_format_audio_raw_build(&builder, SPA_PARAM_EnumFormat, &format);
	return lib.pw_stream_connect(stream, direction, PW_ID_ANY, flags | PW_STREAM_FLAG_MAP_BUFFERS | PW_STREAM_FLAG_RT_PROCESS, &param, 1);
}

int basilar_pw_publish(const char *name, const char *description, int rate_hz, int channel_count, bool be_passive) {
	static const struct pw_stream_events capture_events = {PW_VERSION_STREAM_EVENTS, .state_changed = state_changed,
	                                                       .io_changed = io_changed, .process = capture_process};
	static const struct pw_stream_events source_events = {PW_VERSION_STREAM_EVENTS, .state_changed = state_changed,
	                                                      .process = source_process};
	static struct spa_hook capture_listener, source_listener;
	channels = channel_count, passive = be_passive;
	lib.pw_thread_loop_lock(server.loop);
	struct pw_properties *props = stream_properties("basilar_capture", description, "Stream/Input/Audio");
	lib.pw_properties_setf(props, PW_KEY_NODE_PASSIVE, "%s", passive ? "true" : "false");
	lib.pw_properties_setf(props, PW_KEY_STREAM_DONT_REMIX, "true");
	capture = lib.pw_stream_new(server.core, description, props);
	source = lib.pw_stream_new(server.core, description, stream_properties(name, description, "Audio/Source"));
	int result = -ENOMEM;
	if (capture && source) {
		lib.pw_stream_add_listener(capture, &capture_listener, &capture_events, NULL);
		lib.pw_stream_add_listener(source, &source_listener, &source_events, NULL);
		result = connect_stream(source, PW_DIRECTION_OUTPUT, PW_STREAM_FLAG_TRIGGER, rate_hz);
	}
	if (result >= 0) result = connect_stream(capture, PW_DIRECTION_INPUT, 0, rate_hz);
	lib.pw_thread_loop_unlock(server.loop);
	return SPA_MIN(result, 0);
}

// The session manager is not asked to link: it would fall back on any other source.
void basilar_pw_link(int channel, uint32_t from_node, uint32_t from_port, uint32_t to_port) {
	lib.pw_thread_loop_lock(server.loop);
	if (links[channel]) lib.pw_proxy_destroy(links[channel]);
	char ids[4][16];
	uint32_t numbers[] = {from_node, from_port, lib.pw_stream_get_node_id(capture), to_port};
	for (int i = 0; i < 4; i++) snprintf(ids[i], sizeof ids[i], "%u", numbers[i]);
	struct spa_dict_item items[] = {
		{PW_KEY_LINK_OUTPUT_NODE, ids[0]}, {PW_KEY_LINK_OUTPUT_PORT, ids[1]}, {PW_KEY_LINK_INPUT_NODE, ids[2]},
		{PW_KEY_LINK_INPUT_PORT, ids[3]},  {PW_KEY_LINK_PASSIVE, passive ? "true" : "false"},
	};
	struct spa_dict props = SPA_DICT_INIT_ARRAY(items);
	links[channel] = pw_core_create_object(server.core, "link-factory", PW_TYPE_INTERFACE_Link, PW_VERSION_LINK, &props, 0);
	lib.pw_thread_loop_unlock(server.loop);
}

void basilar_pw_open_gate(bool open) {
	if (atomic_exchange(&gate_open, open) == open || open) return;
	stale = true;
	lib.pw_thread_loop_lock(server.loop);
	lib.pw_stream_flush(capture, false);
	lib.pw_stream_flush(source, false);
	lib.pw_thread_loop_unlock(server.loop);
}


uint32_t basilar_pw_capture_node(void) {
	lib.pw_thread_loop_lock(server.loop);
	uint32_t id = lib.pw_stream_get_node_id(capture);
	lib.pw_thread_loop_unlock(server.loop);
	return id;
}

int64_t basilar_pw_delay_frames(void) { return delay_frames; }
int64_t basilar_pw_dropouts(void) { return dropouts; }

void basilar_pw_destroy_streams(void) {
	if (capture) lib.pw_stream_destroy(capture); // first, as it triggers the other
	if (source) lib.pw_stream_destroy(source);
}
