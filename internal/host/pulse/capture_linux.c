// The stream that records the real microphone, and writes what the engine makes of it to the FIFO
// of module-pipe-source. The loop's lock guards all that is static here.
#include <stdatomic.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "_cgo_export.h"
#include "library.h"

enum {
	MAX_CHANNELS = 2,
	PIECE_FRAMES = 512, // a write of up to PIPE_BUF is whole or not at all, so no frame is ever split
	FRAGMENT_MS = 10,
	// What a stall leaves beyond these is dropped, or it would stay as delay.
	MAX_CAPTURED_MS = 60,
	MAX_FIFO_MS = 40,
};

static pa_stream *stream;
static pa_channel_map device_map;
static int rate_hz, channels, chosen[MAX_CHANNELS], fifo = -1;
static float in[PIECE_FRAMES * MAX_CHANNELS], out[PIECE_FRAMES * MAX_CHANNELS];
static _Atomic int64_t dropouts;

static void drain(void) {
	while (fifo >= 0 && read(fifo, out, sizeof out) > 0) {}
}

static void process(const float *captured, size_t frames) {
	int waiting = 0;
	if (fifo >= 0 && ioctl(fifo, FIONREAD, &waiting) == 0 && waiting / (int)sizeof(float) / channels > rate_hz * MAX_FIFO_MS / 1000) {
		drain();
		dropouts++;
	}
	for (size_t some; frames > 0; frames -= some) {
		some = frames < PIECE_FRAMES ? frames : PIECE_FRAMES;
		for (size_t i = 0; i < some; i++, captured += device_map.channels)
			for (int c = 0; c < channels; c++) in[i * channels + c] = captured[chosen[c]];
		basilarPulseProcess(out, in, some * channels);
		if (fifo >= 0 && write(fifo, out, some * channels * sizeof(float)) < 0) dropouts++;
	}
}

static void readable(pa_stream *s, size_t bytes, void *data) {
	(void)data;
	for (const void *captured; lib.pa_stream_peek(s, &captured, &bytes) == 0 && bytes > 0; lib.pa_stream_drop(s)) {
		if (captured) process(captured, bytes / sizeof(float) / device_map.channels);
		else dropouts++; // a hole
	}
}

static void state_changed(pa_stream *s, void *data) {
	(void)data;
	if (lib.pa_stream_get_state(s) == PA_STREAM_FAILED) basilarPulseChanged();
}

static void got_source(pa_context *context, const pa_source_info *info, int end, void *data) {
	(void)context, (void)data;
	if (!end) device_map = info->channel_map;
	basilar_pa_wake(&basilar_pa_audio);
}

static void open_stream(const char *source) {
	pa_context *context = basilar_pa_audio.context;
	device_map.channels = 0;
	basilar_pa_finish(&basilar_pa_audio, lib.pa_context_get_source_info_by_name(context, source, got_source, NULL));
	for (int c = 0; c < channels; c++)
		if (chosen[c] >= device_map.channels) return; // it has just gone or changed, and an event is on its way

	// With the device's own map the server mixes nothing. DONT_MOVE keeps it from swapping in another source.
	pa_sample_spec spec = {PA_SAMPLE_FLOAT32NE, rate_hz, device_map.channels};
	uint32_t frame_bytes = sizeof(float) * spec.channels;
	pa_buffer_attr buffer = {.maxlength = rate_hz * MAX_CAPTURED_MS / 1000 * frame_bytes, .fragsize = rate_hz * FRAGMENT_MS / 1000 * frame_bytes};
	if (!(stream = lib.pa_stream_new(context, "Basilar", &spec, &device_map))) return;
	lib.pa_stream_set_read_callback(stream, readable, NULL);
	lib.pa_stream_set_state_callback(stream, state_changed, NULL);
	lib.pa_stream_connect_record(stream, source, &buffer, PA_STREAM_DONT_MOVE | PA_STREAM_ADJUST_LATENCY | PA_STREAM_NO_REMAP_CHANNELS);
}

void basilar_pa_capture(const char *source, int rate, int channel_count, const int *chosen_channels) {
	lib.pa_threaded_mainloop_lock(basilar_pa_audio.loop);
	rate_hz = rate, channels = channel_count;
	for (int c = 0; c < channels; c++) chosen[c] = chosen_channels[c];
	open_stream(source);
	lib.pa_threaded_mainloop_unlock(basilar_pa_audio.loop);
}

bool basilar_pa_capturing(void) {
	lib.pa_threaded_mainloop_lock(basilar_pa_audio.loop);
	bool good = stream && PA_STREAM_IS_GOOD(lib.pa_stream_get_state(stream));
	lib.pa_threaded_mainloop_unlock(basilar_pa_audio.loop);
	return good;
}

static void disconnect_when_ready(pa_stream *s, void *data) {
	(void)data;
	if (lib.pa_stream_get_state(s) == PA_STREAM_READY) lib.pa_stream_disconnect(s);
}

void basilar_pa_release(void) {
	lib.pa_threaded_mainloop_lock(basilar_pa_audio.loop);
	if (stream) {
		lib.pa_stream_set_read_callback(stream, NULL, NULL);
		lib.pa_stream_set_state_callback(stream, disconnect_when_ready, NULL); // one that is still opening cannot be closed yet
		disconnect_when_ready(stream, NULL);
		lib.pa_stream_unref(stream);
		stream = NULL;
	}
	drain();
	lib.pa_threaded_mainloop_unlock(basilar_pa_audio.loop);
}

void basilar_pa_set_fifo(int descriptor) {
	lib.pa_threaded_mainloop_lock(basilar_pa_audio.loop);
	if (descriptor != fifo) drain();
	fifo = descriptor;
	lib.pa_threaded_mainloop_unlock(basilar_pa_audio.loop);
}

int64_t basilar_pa_dropouts(void) { return dropouts; }
