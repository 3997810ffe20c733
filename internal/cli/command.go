// Package cli gives the programs one manner: flags, help, logs, signals and exit statuses.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/pflag"
)

const (
	exitOK      = 0
	exitFailure = 1
	exitUsage   = 2
)

// A Command is a program, or one of its subcommands. It has either Define or Subcommands.
type Command struct {
	Name     string
	Summary  string   // one sentence
	Build    string   // what --version says after the version
	Usage    []string // each way to call it, after its name: "[flags] IN OUT"
	Examples string   // shell lines and # comments; $0 stands for the command as it was called
	// Define declares the flags, and returns what to do once they are parsed.
	Define      func(flags *pflag.FlagSet) Action
	Subcommands []Command
}

// An Action does a command's work. It should return soon after ctx ends, which a signal does.
// Its error is printed as one line, and makes the exit status 1; or 2, if it is from [Usagef].
type Action func(ctx context.Context, call Call) error

// A Call is what an action works with.
type Call struct {
	Args   []string  // what is left after the flags
	Stdout io.Writer // for results
	Stderr io.Writer // for displays, such as a progress bar
	Log    zerolog.Logger
}

type usageError struct{ error }

// Usagef returns an error that blames the command line.
func Usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// Main runs the command as the process, and exits. The first interrupt, termination or hang-up
// ends the action's context; another, half a second or more later, ends the process.
func Main(command Command) {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as nohup asks
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	// One request can arrive twice: timeout signals the child and then its group, as a closing terminal may.
	context.AfterFunc(ctx, func() { time.AfterFunc(500*time.Millisecond, stop) })
	command.Name = filepath.Base(os.Args[0])
	os.Exit(command.Run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// Run parses args, does the work, and returns the exit status.
func (c Command) Run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	if len(args) > 0 {
		if i := slices.IndexFunc(c.Subcommands, func(sub Command) bool { return sub.Name == args[0] }); i >= 0 {
			sub := c.Subcommands[i]
			sub.Name, sub.Build = c.Name+" "+sub.Name, c.Build
			return sub.Run(ctx, args[1:], stdout, stderr)
		}
	}
	err := c.run(ctx, args, stdout, stderr)
	if err == nil {
		return exitOK
	}
	message, status := err.Error(), exitFailure
	if errors.As(err, &usageError{}) {
		message, status = fmt.Sprintf("%v (see %s --help)", err, c.Name), exitUsage
	} else if errors.Is(err, context.Canceled) {
		message = "interrupted"
	}
	_, _ = fmt.Fprintf(stderr, "%s: %s\n", c.Name, Printable(message))
	return status
}

func (c Command) declare() (*pflag.FlagSet, Action) {
	flags := pflag.NewFlagSet(c.Name, pflag.ContinueOnError)
	flags.SortFlags = false
	flags.SetOutput(io.Discard)
	action := c.refuseSubcommand
	if c.Define != nil {
		action = c.Define(flags)
	} else {
		flags.SetInterspersed(false)
	}
	flags.BoolP("quiet", "q", false, "log only warnings and errors")
	flags.Bool("version", false, "print the version and exit")
	flags.BoolP("help", "h", false, "print this help and exit")
	return flags, action
}

func (c Command) run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	flags, action := c.declare()
	given := func(name string) bool { on, _ := flags.GetBool(name); return on }
	generate := flags.String("generate", "", "") // for `make install`
	_ = flags.MarkHidden("generate")

	switch err := flags.Parse(args); {
	case err != nil:
		return usageError{err}
	case generators[*generate] != nil:
		c.Name = "basilar-" + strings.TrimPrefix(c.Name, "basilar-")
		_, err = io.WriteString(stdout, generators[*generate](c))
		return err
	case *generate != "":
		return Usagef("--generate takes man, bash, zsh or fish")
	case given("help"):
		_, err = io.WriteString(stdout, c.help(flags))
		return err
	case given("version"):
		_, err = fmt.Fprintln(stdout, strings.TrimSpace("Basilar "+Version()+" "+c.Build))
		return err
	}
	log := NewLogger(stderr)
	if given("quiet") {
		log = log.Level(zerolog.WarnLevel)
	}
	return action(ctx, Call{Args: flags.Args(), Stdout: stdout, Stderr: stderr, Log: log})
}
