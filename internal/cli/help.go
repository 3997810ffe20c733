package cli

import (
	"context"
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/spf13/pflag"
)

const (
	release     = "0.1.0"
	helpColumns = 100
)

// Version returns the release, and the commit if the build knows it: "0.1.0+1a2b3c4".
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return fmt.Sprintf("%s+%.7s", release, setting.Value)
			}
		}
	}
	return release
}

func (c Command) help(flags *pflag.FlagSet) string {
	var page strings.Builder
	fmt.Fprintf(&page, "%s\n\nUsage:\n", c.Summary)
	fmt.Fprintf(&page, "  %s\n", strings.Join(c.forms(), "\n  "))
	if len(c.Subcommands) > 0 {
		page.WriteString("\nCommands, each with its own --help:\n")
	}
	for _, sub := range c.Subcommands {
		fmt.Fprintf(&page, "  %-9s %s\n", sub.Name, sub.Summary)
	}
	if c.Examples != "" {
		fmt.Fprintf(&page, "\nExamples:\n  %s\n", strings.Join(c.examples(), "\n  "))
	}
	const switchValues = "[=true|false]" // true of every switch, and so not worth reading
	list := strings.ReplaceAll(flags.FlagUsagesWrapped(helpColumns), switchValues, strings.Repeat(" ", len(switchValues)))
	fmt.Fprintf(&page, "\nFlags:\n%s", list)
	return page.String()
}

// forms returns each way to call the command.
func (c Command) forms() (lines []string) {
	if len(c.Usage) == 0 {
		return []string{c.Name + " [flags]"}
	}
	for _, form := range c.Usage {
		lines = append(lines, c.Name+" "+form)
	}
	return lines
}

func (c Command) examples() (lines []string) {
	for line := range strings.Lines(strings.TrimSpace(c.Examples)) {
		lines = append(lines, strings.ReplaceAll(strings.TrimSpace(line), "$0", c.Name))
	}
	return lines
}

// refuseSubcommand is the action of a command that was given none of its subcommands.
func (c Command) refuseSubcommand(_ context.Context, call Call) error {
	names := c.subcommandNames()
	if len(call.Args) == 0 {
		return Usagef("name a command: %s", strings.Join(names, ", "))
	}
	return Usagef("unknown command %q; choose from %s", call.Args[0], strings.Join(names, ", "))
}
