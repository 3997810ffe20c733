package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/basilar-audio/basilar/internal/bench/papers"
	"github.com/basilar-audio/basilar/internal/cli"
)

func init() {
	subcommands = append(subcommands, cli.Command{
		Name:    "papers",
		Summary: "Repeats the papers' tables and experiments. A published figure follows ours, in brackets.",
		Usage:   []string{"[flags] [EXPERIMENT...]"},
		Examples: `
			# Everything, with the figures
			$0 --plot figures
			# Separate your own recordings
			$0 --voice voice.flac --music band.flac separation`,
		Define: definePapers,
	})
}

func definePapers(flags *pflag.FlagSet) cli.Action {
	var options papers.Options
	flags.StringVar(&options.Voice, "voice", "", "separate the voice in `FILE` (default the one in $BASILAR_DATA, or a synthesised one)")
	flags.StringVar(&options.Music, "music", "", "from the music in `FILE`")
	flags.StringVar(&options.PlotFolder, "plot", "", "draw the figures as PNG files in `FOLDER`")
	list := flags.Bool("list", false, "print the names of the experiments and exit")
	asJSON := flags.Bool("json", false, "print JSON, for scripts")

	return func(ctx context.Context, call cli.Call) error {
		chosen, err := chooseExperiments(call.Args)
		if err != nil {
			return err
		}
		if *list {
			_, err := fmt.Fprintln(call.Stdout, strings.Join(experimentNames(), "\n"))
			return err
		}
		if err := completePaperOptions(&options); err != nil {
			return err
		}
		results := map[string][]papers.Table{}
		for _, experiment := range chosen {
			tables, err := experiment.Run(ctx, options)
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return fmt.Errorf("%s: %w", experiment.Name, err)
			}
			results[experiment.Name] = tables
			for i := 0; i < len(tables) && !*asJSON; i++ {
				if err := tables[i].Print(call.Stdout); err != nil {
					return err
				}
			}
		}
		if *asJSON {
			return json.NewEncoder(call.Stdout).Encode(results)
		}
		return nil
	}
}

func experimentNames() (names []string) {
	for _, experiment := range papers.Experiments() {
		names = append(names, experiment.Name)
	}
	return names
}

func chooseExperiments(names []string) ([]papers.Experiment, error) {
	for _, name := range names {
		if !slices.Contains(experimentNames(), name) {
			return nil, cli.Usagef("there is no experiment %q; use any of %s", name, strings.Join(experimentNames(), ", "))
		}
	}
	return slices.DeleteFunc(papers.Experiments(), func(e papers.Experiment) bool {
		return len(names) > 0 && !slices.Contains(names, e.Name)
	}), nil
}

func completePaperOptions(o *papers.Options) error {
	if (o.Voice == "") != (o.Music == "") {
		return cli.Usagef("give both --voice and --music, or neither")
	}
	if data := os.Getenv("BASILAR_DATA"); data != "" && o.Voice == "" {
		o.Voice = filepath.Join(data, "corpus", "music", "separation-voice.flac")
		o.Music = filepath.Join(data, "corpus", "music", "separation-music.flac")
	}
	if o.PlotFolder == "" {
		return nil
	}
	return os.MkdirAll(o.PlotFolder, 0o777)
}
