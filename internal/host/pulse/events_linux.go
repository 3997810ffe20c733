package pulse

// #include "pulse.h"
import "C"

import "unsafe"

// C calls these: the first on the audio thread.

//export basilarPulseProcess
func basilarPulseProcess(out, in *C.float, samples C.size_t) {
	the.process(unsafe.Slice((*float32)(out), samples), unsafe.Slice((*float32)(in), samples))
}

//export basilarPulseChanged
func basilarPulseChanged() { the.changed.Raise() }

//export basilarPulseRecord
func basilarPulseRecord(r *C.struct_basilar_pa_record) {
	the.lock.Lock()
	defer the.lock.Unlock()
	the.listed = append(the.listed, record{
		uint32(r.index), uint32(r.module), uint32(r.device), C.GoString(r.name), C.GoString(r.detail), int(r.channels), bool(r.running),
	})
}
