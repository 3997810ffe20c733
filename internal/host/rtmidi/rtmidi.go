// Package rtmidi is a thin layer over RtMidi. Once a port is open, no method allocates Go memory.
package rtmidi

/*
#cgo pkg-config: rtmidi
#define _GNU_SOURCE
#include <stdlib.h>
#include <string.h>
#include <rtmidi_c.h>

// find_port returns the first port whose name contains part and is not our own, or -1.
static int find_port(RtMidiPtr midi, const char *part) {
	unsigned int count = rtmidi_get_port_count(midi);
	for (unsigned int port = 0; port < count; port++) {
		char name[512] = "";
		int size = sizeof name;
		rtmidi_get_port_name(midi, port, name, &size);
		if (strcasestr(name, part) && !strstr(name, "basilar-")) return port;
	}
	return -1;
}

static void open_port(RtMidiPtr midi, int port) { rtmidi_open_port(midi, port, "in"); }

// next_message packs the length of the oldest message above its bytes. A message of more than
// three bytes is not copied, and an empty queue gives 0.
static unsigned int next_message(RtMidiInPtr midi) {
	unsigned char bytes[3] = {0};
	size_t size = sizeof bytes;
	if (rtmidi_in_get_message(midi, bytes, &size) < 0) return 0;
	return (size > 4 ? 4 : size) << 24 | bytes[2] << 16 | bytes[1] << 8 | bytes[0];
}

static void send_message(RtMidiOutPtr midi, unsigned char status, unsigned char first, unsigned char second, int size) {
	unsigned char bytes[] = {status, first, second};
	rtmidi_out_send_message(midi, bytes, size);
}
*/
import "C"

import (
	"fmt"
	"unsafe"
)

const queueMessages = 1024

// A Message is a MIDI message of up to three bytes.
type Message struct {
	Bytes  [3]byte
	Length uint8
}

// api looks a host up by name. Left to choose, RtMidi fails without ALSA instead of trying JACK.
func api(host string) (C.enum_RtMidiApi, error) {
	name := C.CString(host)
	defer C.free(unsafe.Pointer(name))
	if found := C.rtmidi_compiled_api_by_name(name); found != C.RTMIDI_API_UNSPECIFIED {
		return found, nil
	}
	return 0, fmt.Errorf("there is no MIDI host %q; give --midi-host alsa or jack (on macOS, core)", host)
}

// opened checks a new client. After a failure RtMidi's own message points at freed memory.
func opened(client *C.struct_RtMidiWrapper, host string) error {
	if !client.ok {
		return fmt.Errorf("MIDI did not start on %s; check that it is running (ALSA needs /dev/snd/seq), or try another --midi-host", host)
	}
	return nil
}

// An Input receives messages. It serves one goroutine.
type Input struct {
	client    *C.struct_RtMidiWrapper
	source    *C.char
	connected bool
}

// OpenInput opens the port CLIENT:in. With no source it waits for others to connect to it;
// with one, [Input.Follow] connects it.
func OpenInput(host, client, source string) (*Input, error) {
	backend, err := api(host)
	if err != nil {
		return nil, err
	}
	clientName, portName := C.CString(client), C.CString("in")
	defer C.free(unsafe.Pointer(clientName))
	defer C.free(unsafe.Pointer(portName))
	in := &Input{client: C.rtmidi_in_create(backend, clientName, queueMessages)}
	if err := opened(in.client, host); err != nil {
		return nil, err
	}
	if source == "" {
		C.rtmidi_open_virtual_port(in.client, portName)
	} else {
		in.source = C.CString(source)
	}
	return in, opened(in.client, host)
}

// Follow connects to the first port whose name contains the source, and lets go of one that has
// gone. Called now and then, it lets a controller be plugged in at any time. It reports whether
// the source is there.
func (in *Input) Follow() bool {
	if in.source == nil {
		return true
	}
	port := C.find_port(in.client, in.source)
	switch present := port >= 0; {
	case present && !in.connected:
		in.client.ok = true // a failure never clears it
		C.open_port(in.client, port)
		in.connected = bool(in.client.ok)
	case !present && in.connected:
		C.rtmidi_close_port(in.client)
		in.connected = false
	}
	return in.connected
}

// Next returns the oldest message, if one is waiting. It skips those of more than three bytes.
func (in *Input) Next() (Message, bool) {
	for {
		packed := uint32(C.next_message(in.client))
		if length := uint8(packed >> 24); length <= 3 {
			return Message{[3]byte{byte(packed), byte(packed >> 8), byte(packed >> 16)}, length}, length > 0
		}
	}
}

// Close removes the port. It may block if the server has died.
func (in *Input) Close() {
	C.rtmidi_in_free(in.client)
	C.free(unsafe.Pointer(in.source))
}

// An Output sends messages to whoever connects to it. It serves one goroutine.
type Output struct{ client *C.struct_RtMidiWrapper }

// OpenOutput opens the port CLIENT:out.
func OpenOutput(host, client string) (*Output, error) {
	backend, err := api(host)
	if err != nil {
		return nil, err
	}
	clientName, portName := C.CString(client), C.CString("out")
	defer C.free(unsafe.Pointer(clientName))
	defer C.free(unsafe.Pointer(portName))
	out := &Output{C.rtmidi_out_create(backend, clientName)}
	if err := opened(out.client, host); err != nil {
		return nil, err
	}
	C.rtmidi_open_virtual_port(out.client, portName)
	return out, opened(out.client, host)
}

// Send queues a message.
func (out *Output) Send(m Message) {
	C.send_message(out.client, C.uchar(m.Bytes[0]), C.uchar(m.Bytes[1]), C.uchar(m.Bytes[2]), C.int(min(m.Length, 3)))
}

// Close removes the port. It may block if the server has died.
func (out *Output) Close() { C.rtmidi_out_free(out.client) }
