//go:build !basilar_runtime

package realtime

// PatchedRuntime says that tools/go-realtime built the program, so that [StopPreempting] works.
const PatchedRuntime = false

// StopPreempting can do nothing with Go's runtime as it comes.
func StopPreempting() {}
