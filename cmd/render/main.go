// Render runs Basilar's effects on audio files and pipes.
package main

import (
	"context"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/basilar-audio/basilar/internal/cli"
	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/render"
)

var command = cli.Command{
	Name:    "render",
	Summary: "Denoises or transposes audio files. The output is aligned with the input, and as long.",
	Usage:   []string{"[flags] IN OUT", "[flags] --out-dir FOLDER IN..."},
	Examples: `
		# Remove the noise from a recording
		$0 noisy.wav clean.wav
		# Transpose down a tone, into another format
		$0 --preset pitch --set pitch.semitones=-2 song.mp3 lower.flac
		# Many files, on all cores
		$0 --out-dir clean takes/*.wav
		# A meeting's video, whose picture is copied; this needs ffmpeg
		$0 meeting.mp4 clean.mp4
		# In a pipe: - is standard input or output
		sox talk.wav -t wav - trim 60 | $0 - - | aplay`,
	Define: define,
}

func main() {
	debug.SetGCPercent(200) // so that designing the chain starts no collection, which a short file would notice
	cli.Main(command)
}

func define(flags *pflag.FlagSet) cli.Action {
	settings := cli.AddSettings(flags, "denoise")
	var options render.Options
	folder := flags.StringP("out-dir", "o", "", "render every IN into `FOLDER`, under its own name")
	flags.StringVar(&options.Format, "format", "",
		"write `FORMAT`, whatever the extension: "+strings.Join(sndfile.Formats(), ", "))
	flags.StringVar(&options.Depth, "depth", "",
		"write samples of `DEPTH`: "+strings.Join(sndfile.Depths(), ", ")+" (default the input's)")
	flags.BoolVar(&options.KeepDelay, "keep-delay", false, "write what a listener would hear, late by the latency")
	flags.IntVar(&options.ChunkFrames, "chunk", 0, "feed the engine `N` frames at a time; the samples are the same")
	cli.Offer(flags, "format", sndfile.Formats()...)
	cli.Offer(flags, "depth", sndfile.Depths()...)
	study := addStudy(flags)

	return func(ctx context.Context, call cli.Call) error {
		config, done, err := settings.Resolve(call)
		if done {
			return err
		}
		options.Config, options.Log = config, call.Log
		if err := checkOptions(&options, flags); err != nil {
			return err
		}
		jobs, err := planJobs(call.Args, *folder, options.Format)
		if err != nil {
			return err
		}
		var progress *render.Progress
		if quiet, _ := flags.GetBool("quiet"); !quiet && cli.IsTerminal(call.Stderr) && os.Getenv("TERM") != "dumb" {
			progress = render.NewProgress(call.Stderr)
		}
		return study.run(ctx, options, jobs, progress)
	}
}

func checkOptions(options *render.Options, flags *pflag.FlagSet) error {
	format := sndfile.FormatOf("." + options.Format)
	options.Depth = strings.ToLower(options.Depth)
	switch {
	case flags.Changed("format") && format == "":
		return cli.Usagef("--format must be one of %s, not %q", strings.Join(sndfile.Formats(), ", "), options.Format)
	case flags.Changed("depth") && !slices.Contains(sndfile.Depths(), options.Depth):
		return cli.Usagef("--depth must be one of %s, not %q", strings.Join(sndfile.Depths(), ", "), options.Depth)
	case flags.Changed("chunk") && (options.ChunkFrames < 1 || options.ChunkFrames > render.MaxChunkFrames):
		return cli.Usagef("--chunk must be from 1 to %d frames, not %d", render.MaxChunkFrames, options.ChunkFrames)
	}
	options.Format = format
	return nil
}

func planJobs(args []string, folder, format string) ([]render.Job, error) {
	switch {
	case slices.Contains(args, ""):
		return nil, cli.Usagef("a file name is empty")
	case folder == "" && len(args) == 2:
		return []render.Job{{In: args[0], Out: args[1]}}, nil
	case folder == "" && len(args) > 2:
		return nil, cli.Usagef("%d files are named, but only IN and OUT can be; for many inputs add --out-dir FOLDER", len(args))
	case folder == "" || len(args) == 0:
		return nil, cli.Usagef("name an input and an output: IN OUT, or --out-dir FOLDER IN")
	case slices.Contains(args, sndfile.Standard):
		return nil, cli.Usagef("standard input has no name to give its output; use - OUT without --out-dir")
	}
	return render.IntoFolder(folder, args, format), os.MkdirAll(folder, 0o777)
}
