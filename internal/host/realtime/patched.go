//go:build basilar_runtime

package realtime

import _ "unsafe" // for go:linkname

// PatchedRuntime says that tools/go-realtime built the program, so that [StopPreempting] works.
const PatchedRuntime = true

// StopPreempting keeps Go's monitor thread from interrupting callbacks, for the rest of the process.
// Goroutines then run until they block, so keep GOMAXPROCS above the number that compute.
func StopPreempting() { runtimeStopPreempting() }

//go:linkname runtimeStopPreempting runtime.basilarStopPreempting
func runtimeStopPreempting()
