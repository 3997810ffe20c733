// Generate writes what the plug-ins and the browser package derive from the parameter table.
//
//	generate FILE...
//
// Each file's name says what it is: descriptors.h, manifest.ttl, basilar.ttl or parameters.js.
package main

import (
	"fmt"
	"os"
	"path/filepath"
)

func main() {
	writers := map[string]func() string{"descriptors.h": descriptors, "manifest.ttl": manifest, "basilar.ttl": turtle, "parameters.js": javaScript}
	for _, path := range os.Args[1:] {
		err := fmt.Errorf("%s is none of the files that it writes", path)
		if write, known := writers[filepath.Base(path)]; known {
			err = os.WriteFile(path, []byte(write()), 0o644)
		}
		if err != nil {
			fmt.Fprintln(os.Stderr, "generate:", err)
			os.Exit(1)
		}
	}
}
