// A module of its own, so that the library does not depend on beep.
module github.com/basilar-audio/basilar/examples/beep

go 1.26.0

replace github.com/basilar-audio/basilar => ../..

require (
	github.com/basilar-audio/basilar v0.0.0-00010101000000-000000000000
	github.com/gopxl/beep/v2 v2.1.1
)

require (
	github.com/agnivade/levenshtein v1.2.2 // indirect
	github.com/cwbudde/algo-fft v0.8.0 // indirect
	github.com/mjibson/go-dsp v0.0.0-20180508042940-11479a337f12 // indirect
	github.com/pelletier/go-toml/v2 v2.4.3 // indirect
	github.com/pkg/errors v0.9.1 // indirect
	github.com/tphakala/simd v1.16.0 // indirect
	golang.org/x/sys v0.51.0 // indirect
)
