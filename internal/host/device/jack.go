package device

/*
#cgo linux LDFLAGS: -ldl
#define _GNU_SOURCE
#include <dlfcn.h>

// A PortAudio built without JACK lacks the function, so it is looked up and not linked.
static void name_jack_client(void) {
	int (*set_name)(const char *) = dlsym(RTLD_DEFAULT, "PaJack_SetClientName");
	if (set_name) set_name("basilar");
}
*/
import "C"

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
)

func nameJACKClient() { C.name_jack_client() }

func missingJACK() error {
	folder := cmp.Or(os.Getenv("PIPEWIRE_RUNTIME_DIR"), os.Getenv("XDG_RUNTIME_DIR"))
	if _, err := os.Stat(filepath.Join(folder, "pipewire-0")); err == nil {
		return errors.New("no JACK server is running, but PipeWire is, and can serve as one: " +
			"put pw-jack (from the package pipewire-jack) before this command, or leave out --host")
	}
	return errors.New("no JACK server is running; start jackd, or leave out --host")
}
