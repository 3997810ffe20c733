#include <sndfile.h>
#include <stdint.h>
#include <stdio.h>

#include "_cgo_export.h"

static sf_count_t seek(sf_count_t offset, int whence, void *stream) {
	return basilarSeek((uintptr_t)stream, offset, whence);
}

static sf_count_t tell(void *stream) { return seek(0, SEEK_CUR, stream); }

static sf_count_t length(void *stream) {
	sf_count_t here = tell(stream), end = seek(0, SEEK_END, stream);
	seek(here, SEEK_SET, stream);
	return end;
}

static sf_count_t read_bytes(void *data, sf_count_t count, void *stream) {
	return basilarRead((uintptr_t)stream, data, count);
}

static sf_count_t write_bytes(const void *data, sf_count_t count, void *stream) {
	return basilarWrite((uintptr_t)stream, (void *)data, count);
}

SNDFILE *basilar_open(int mode, SF_INFO *info, uintptr_t stream) {
	static SF_VIRTUAL_IO callbacks = {length, seek, read_bytes, write_bytes, tell};
	return sf_open_virtual(&callbacks, mode, info, (void *)stream);
}

// Go writes to descriptor 2 itself, so only C's messages go. musl's stderr cannot be assigned.
void basilar_hush_c_stderr(void) {
#if defined(__GLIBC__) || defined(__APPLE__)
	FILE *nowhere = fopen("/dev/null", "we");
	if (nowhere) stderr = nowhere;
#endif
}
