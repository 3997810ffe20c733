package live

import (
	"time"

	"github.com/spf13/pflag"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/cli"
	"github.com/basilar-audio/basilar/internal/host/device"
)

const maxBuffer = 500 * time.Millisecond

// AddDeviceFlags lets a command line fill in a request.
func AddDeviceFlags(flags *pflag.FlagSet, r *device.Request) {
	flags.StringVar(&r.Host, "host", "", "sound system `NAME`: jack, alsa or coreaudio (default: jack if it is running)")
	flags.StringVar(&r.Input, "input", "", "input device: its `NAME`, or a part of it")
	flags.StringVar(&r.Output, "output", "", "output device: its `NAME`, or a part of it")
	flags.IntVar(&r.RateHz, "rate", 0, "sample rate in `HZ` (default: 48000, or the device's own)")
	flags.DurationVar(&r.Buffer, "buffer", 0, "the device's buffer each way, a `TIME` such as 30ms; JACK sets its own")
}

// CheckDeviceFlags refuses flags that no device could satisfy.
func CheckDeviceFlags(r device.Request) error {
	if r.RateHz != 0 && (r.RateHz < engine.MinRateHz || r.RateHz > engine.MaxRateHz) {
		return cli.Usagef("--rate takes %d to %d Hz", engine.MinRateHz, engine.MaxRateHz)
	}
	if r.Buffer < 0 || r.Buffer > maxBuffer {
		return cli.Usagef("--buffer takes a time of up to %v", maxBuffer)
	}
	return nil
}
