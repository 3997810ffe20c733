package pipewire

// #include <stdlib.h>
// #include "pipewire.h"
import "C"

import (
	"encoding/json"
	"errors"
	"strconv"
	"unsafe"
)

// C calls these: the first on the data thread, and the rest on the loop's.

//export basilarPipeWireProcess
func basilarPipeWireProcess(out, in *C.float, samples C.uint32_t) {
	the.process(unsafe.Slice((*float32)(out), samples), unsafe.Slice((*float32)(in), samples))
}

//export basilarPipeWireObject
func basilarPipeWireObject(kind C.int, id C.uint32_t, props *C.struct_spa_dict) {
	text := func(key string) string {
		name := C.CString(key)
		defer C.free(unsafe.Pointer(name))
		return C.GoString(C.basilar_pw_lookup(props, name))
	}
	number := func(key string) uint32 {
		n, _ := strconv.ParseUint(text(key), 10, 32) // absent is 0
		return uint32(n)
	}
	the.edit(func(g *graph) {
		switch kind {
		case C.BASILAR_PW_NODE:
			g.nodes[uint32(id)] = node{text("node.name"), text("node.description"), text("media.class"), text("node.link-group"), int(number("priority.session"))}
		case C.BASILAR_PW_PORT:
			if text("format.dsp") == "32 bit float mono audio" {
				g.ports[uint32(id)] = port{number("node.id"), number("port.id"), text("port.direction") == "out"}
			}
		case C.BASILAR_PW_LINK:
			g.links[uint32(id)] = link{number("link.output.node"), number("link.output.port"), number("link.input.node"), number("link.input.port")}
		}
	})
}

//export basilarPipeWireRemoved
func basilarPipeWireRemoved(removed C.uint32_t) {
	id := uint32(removed)
	the.edit(func(g *graph) {
		delete(g.nodes, id)
		delete(g.ports, id)
		delete(g.links, id)
	})
}

//export basilarPipeWireDefault
func basilarPipeWireDefault(document *C.char) {
	var value struct{ Name string }
	_ = json.Unmarshal([]byte(C.GoString(document)), &value) // nothing, when there is no default
	the.edit(func(g *graph) { g.defaultName = value.Name })
}

//export basilarPipeWireChanged
func basilarPipeWireChanged() { the.changed.Raise() }

//export basilarPipeWireLost
func basilarPipeWireLost(reason *C.char) {
	the.edit(func(*graph) {
		if the.lost == nil {
			the.lost = errors.New(C.GoString(reason))
		}
	})
}
