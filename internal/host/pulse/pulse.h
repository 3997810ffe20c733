// The C side of package pulse. A process has one connection, so its state is static.
#include <stdbool.h>
#include <stdint.h>

enum { BASILAR_PA_SERVER, BASILAR_PA_SOURCE, BASILAR_PA_SOURCE_OUTPUT, BASILAR_PA_SINK_INPUT, BASILAR_PA_MODULE };

// One line of a listing. What does not apply is 0 or NULL.
struct basilar_pa_record {
	uint32_t index, module;
	uint32_t device; // of a stream, or the sink of a monitor
	const char *name, *detail;
	int channels;
	bool running;
};

// These return NULL, or what went wrong.
const char *basilar_pa_connect(void);
const char *basilar_pa_connect_audio(void);
// Lists one kind of object, through basilarPulseRecord.
const char *basilar_pa_list(int kind);
const char *basilar_pa_load_module(const char *name, const char *arguments);
const char *basilar_pa_unload_module(uint32_t index);

// Records from all the channels of a source, and passes those that are chosen to basilarPulseProcess.
void basilar_pa_capture(const char *source, int rate_hz, int channels, const int *chosen);
bool basilar_pa_capturing(void);
void basilar_pa_release(void);
// Sends what is processed to a FIFO, or with -1 nowhere.
void basilar_pa_set_fifo(int descriptor);
int64_t basilar_pa_dropouts(void);
void basilar_pa_close(void);
