// Core is the shared library that the plug-ins' stub loads at the first instantiation.
package main

// #include <stdint.h>
import "C"

import (
	"runtime"
	"runtime/cgo"
	"runtime/debug"
	"slices"
	"sync"
	"unsafe"

	"github.com/basilar-audio/basilar/internal/host/realtime"
)

const (
	// Each of the host's audio threads needs a processor of Go's at once, or it sleeps.
	processors = 128
	// A collection stops every instance, so there is none while any lives, unless memory runs to this.
	memoryBoundBytes = 2 << 30
	// Freed instances are used again, which makes no garbage. So many are kept while others live, and after.
	maxSpares, idleSpares = 64, 4
)

func main() {}

func init() {
	runtime.GOMAXPROCS(processors)
	realtime.StopPreempting()
	debug.SetGCPercent(-1)
	debug.SetMemoryLimit(memoryBoundBytes)
}

// pool is never touched by run.
var pool struct {
	sync.Mutex
	alive   int
	spares  []*instance
	garbage bool
}

func acquire(k kind) (i *instance, err error) {
	pool.Lock()
	defer pool.Unlock()
	if at := slices.IndexFunc(pool.spares, func(spare *instance) bool { return spare.kind == k }); at >= 0 {
		i = pool.spares[at]
		pool.spares = slices.Delete(pool.spares, at, at+1)
	} else {
		pool.garbage = true
		if i, err = newInstance(k); err != nil {
			return nil, err
		}
	}
	i.restoreDefaults()
	pool.alive++
	return i, nil
}

func release(i *instance) {
	pool.Lock()
	defer pool.Unlock()
	keep := maxSpares
	if pool.alive--; pool.alive == 0 {
		keep = idleSpares
	}
	if pool.spares = append(pool.spares, i); len(pool.spares) > keep {
		pool.spares, pool.garbage = slices.Delete(pool.spares, 0, len(pool.spares)-keep), true
	}
	if pool.alive == 0 && pool.garbage {
		pool.garbage = false
		debug.FreeOSMemory()
	}
}

func instanceOf(handle C.uintptr_t) *instance { return cgo.Handle(handle).Value().(*instance) }

// basilar_core_new returns 0 if it cannot.
//
//export basilar_core_new
func basilar_core_new(plugin, rateHz C.int) C.uintptr_t {
	defer func() { _ = recover() }() // the host must live
	i, err := acquire(kind{int(plugin), int(rateHz)})
	if err != nil {
		return 0
	}
	return C.uintptr_t(cgo.NewHandle(i))
}

//export basilar_core_reset
func basilar_core_reset(handle C.uintptr_t) {
	defer func() { _ = recover() }()
	instanceOf(handle).playing.Reset()
}

// basilar_core_run returns 0 if it could not. The engine survives an effect's panic by itself.
//
//export basilar_core_run
func basilar_core_run(handle C.uintptr_t, connected **C.float, ports, frames C.uint32_t) C.int {
	defer func() { _ = recover() }()
	instanceOf(handle).run(unsafe.Slice((**float32)(unsafe.Pointer(connected)), ports), int(frames))
	return 1
}

//export basilar_core_free
func basilar_core_free(handle C.uintptr_t) {
	defer func() { _ = recover() }()
	release(instanceOf(handle))
	cgo.Handle(handle).Delete()
}
