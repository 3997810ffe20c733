module github.com/basilar-audio/basilar

go 1.26.0

require (
	github.com/agnivade/levenshtein v1.2.2
	github.com/cwbudde/algo-fft v0.8.0
	github.com/mjibson/go-dsp v0.0.0-20180508042940-11479a337f12
	github.com/pelletier/go-toml/v2 v2.4.3
	github.com/rs/zerolog v1.35.1
	github.com/spf13/pflag v1.1.0
	github.com/tphakala/simd v1.16.0
	golang.org/x/sys v0.51.0
	golang.org/x/term v0.48.0
	pgregory.net/rapid v1.3.0
)

require (
	github.com/mattn/go-colorable v0.1.14 // indirect
	github.com/mattn/go-isatty v0.0.20 // indirect
)
