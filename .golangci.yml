version: "2"

linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - intrange
    - nolintlint
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    depguard:
      rules:
        # These stand on nothing of ours.
        ground:
          list-mode: lax
          files: ["**/internal/dsp/**", "**/internal/synth/*.go", "**/internal/timing/*.go", "**/ringbuf/*.go", "**/configs/*.go", "!$test"]
          allow:
            - github.com/basilar-audio/basilar/internal/dsp/vec
          deny:
            - {pkg: github.com/basilar-audio/basilar/, desc: see Packages in docs/architecture.md}
        # Banks know no streams, and streams no banks.
        transforms:
          list-mode: lax
          files: ["**/audlet/*.go", "**/blockproc/*.go", "!$test"]
          allow:
            - github.com/basilar-audio/basilar/internal/dsp/
          deny:
            - {pkg: github.com/basilar-audio/basilar/, desc: see Packages in docs/architecture.md}
        # Training shares this, so it knows no effects.
        denoise:
          list-mode: lax
          files: ["**/internal/denoise/**", "!$test"]
          allow:
            - github.com/basilar-audio/basilar/audlet
            - github.com/basilar-audio/basilar/blockproc
            - github.com/basilar-audio/basilar/internal/denoise/
            - github.com/basilar-audio/basilar/internal/dsp/
          deny:
            - {pkg: github.com/basilar-audio/basilar/, desc: see Packages in docs/architecture.md}
        # No effect knows another, or the engine.
        effects:
          list-mode: lax
          files: ["**/mask/*.go", "**/mask/*/*.go", "!$test"]
          allow:
            - github.com/basilar-audio/basilar/audlet
            - github.com/basilar-audio/basilar/blockproc
            - github.com/basilar-audio/basilar/internal/denoise/
            - github.com/basilar-audio/basilar/internal/dsp/
            - github.com/basilar-audio/basilar/mask$
          deny:
            - {pkg: github.com/basilar-audio/basilar/, desc: see Packages in docs/architecture.md}
        # It and all that it imports build without cgo.
        engine:
          list-mode: lax
          files: ["**/engine/*.go", "!$test"]
          allow:
            - github.com/basilar-audio/basilar/blockproc
            - github.com/basilar-audio/basilar/configs
            - github.com/basilar-audio/basilar/internal/dsp/
            - github.com/basilar-audio/basilar/mask
          deny:
            - {pkg: github.com/basilar-audio/basilar/, desc: see Packages in docs/architecture.md}
        # What wraps the outside knows neither the engine nor the command line.
        host:
          list-mode: lax
          files: ["**/internal/host/**", "!$test"]
          allow:
            - github.com/basilar-audio/basilar/internal/host/
            - github.com/basilar-audio/basilar/ringbuf
          deny:
            - {pkg: github.com/basilar-audio/basilar/, desc: see Packages in docs/architecture.md}
            - {pkg: github.com/spf13/pflag, desc: flags belong to the programs}
        # Pictures.
        plot:
          list-mode: lax
          files: ["**/internal/plot/*.go", "!$test"]
          allow:
            - github.com/basilar-audio/basilar/audlet
            - github.com/basilar-audio/basilar/internal/dsp/
          deny:
            - {pkg: github.com/basilar-audio/basilar/, desc: see Packages in docs/architecture.md}
        # The manner that the programs share.
        cli:
          list-mode: lax
          files: ["**/internal/cli/*.go", "!$test"]
          allow:
            - github.com/basilar-audio/basilar/engine
            - github.com/basilar-audio/basilar/mask$
          deny:
            - {pkg: github.com/basilar-audio/basilar/, desc: see Packages in docs/architecture.md}
        # Surfaces move the desk, and need no cgo.
        control:
          list-mode: lax
          files: ["**/internal/live/control/**", "!$test"]
          allow:
            - github.com/basilar-audio/basilar/audlet
            - github.com/basilar-audio/basilar/engine
            - github.com/basilar-audio/basilar/internal/cli
            - github.com/basilar-audio/basilar/internal/dsp/
            - github.com/basilar-audio/basilar/internal/live/control
            - github.com/basilar-audio/basilar/mask$
          deny:
            - {pkg: github.com/basilar-audio/basilar/, desc: see Packages in docs/architecture.md}
        # The audio process knows no surfaces.
        audioproc:
          list-mode: lax
          files: ["**/internal/live/audioproc/**", "!$test"]
          allow:
            - github.com/basilar-audio/basilar/engine
            - github.com/basilar-audio/basilar/internal/host/
            - github.com/basilar-audio/basilar/internal/timing
            - github.com/basilar-audio/basilar/mask$
            - github.com/basilar-audio/basilar/ringbuf
          deny:
            - {pkg: github.com/basilar-audio/basilar/, desc: see Packages in docs/architecture.md}
        programs:
          files: ["**/internal/live/**", "**/internal/render/**"]
          deny:
            - {pkg: github.com/basilar-audio/basilar/internal/bench, desc: bench measures the others}
        live:
          files: ["**/internal/live/**"]
          deny:
            - {pkg: github.com/basilar-audio/basilar/internal/render, desc: the two programs share only what lies below them}
        render:
          files: ["**/internal/render/**", "**/cmd/render/*.go"]
          deny:
            - {pkg: github.com/basilar-audio/basilar/internal/live, desc: the two programs share only what lies below them}
        product:
          files: ["!$test", "!**/internal/testutil/**"]
          deny:
            - {pkg: github.com/basilar-audio/basilar/internal/testutil, desc: it is for tests}

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
