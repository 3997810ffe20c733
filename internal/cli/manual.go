package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/basilar-audio/basilar/mask"
)

// roff keeps text from being read as markup.
func roff(text string) string {
	return `\&` + strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "\n", "\n\\&").Replace(text)
}

// manual returns the command's manual page.
func (c Command) manual() string {
	var page strings.Builder
	fmt.Fprintf(&page, ".\\\" -*- coding: utf-8 -*-\n.TH %s 1 \"\" \"Basilar %s\"\n", strings.ToUpper(c.Name), release)
	summary, _, _ := strings.Cut(c.Summary, ". ")
	fmt.Fprintf(&page, ".SH NAME\n%s \\- %s\n", c.Name, roff(summary)[2:])
	fmt.Fprintf(&page, ".SH SYNOPSIS\n.nf\n%s\n.fi\n.SH DESCRIPTION\n%s\n", roff(strings.Join(c.forms(), "\n")), roff(c.Summary))
	c.describeFlags(&page, ".SH OPTIONS", ".SH EXAMPLES")
	for _, sub := range c.Subcommands {
		sub.Name = c.Name + " " + sub.Name
		fmt.Fprintf(&page, ".SH \"%s\"\n%s\n.PP\n.nf\n%s\n.fi\n", strings.ToUpper(sub.Name), roff(sub.Summary), roff(strings.Join(sub.forms(), "\n")))
		sub.describeFlags(&page, ".SS Options", ".SS Examples")
	}
	if slices.ContainsFunc(append(c.Subcommands, c), func(c Command) bool { flags, _ := c.declare(); return flags.Lookup("set") != nil }) {
		page.WriteString(".SH PARAMETERS\nThese are the keys of \\-\\-set, and of a config file.\n")
		for _, p := range parameters() {
			fmt.Fprintf(&page, ".TP\n.B %s\n%s\n", roff(p.Name), roff(p.Help+values(p)))
		}
	}
	fmt.Fprintf(&page, ".SH EXIT STATUS\n%d on success, %d on a failure, and %d on a mistake in the command line.\n", exitOK, exitFailure, exitUsage)
	page.WriteString(".SH SEE ALSO\nThe whole manual is installed in share/doc/basilar.\n")
	return page.String()
}

func (c Command) describeFlags(page *strings.Builder, flagsHeading, examplesHeading string) {
	fmt.Fprintln(page, flagsHeading)
	for _, flag := range c.visibleFlags() {
		placeholder, usage := placeholderOf(flag)
		if !slices.Contains([]string{"", "0", "0s", "false", "[]"}, flag.DefValue) {
			usage += " (default " + flag.DefValue + ")"
		}
		fmt.Fprintf(page, ".TP\n\\fB%s\\fP \\fI%s\\fP\n%s\n", roff(strings.Join(spellings(flag), ", ")), roff(placeholder), roff(usage))
	}
	if c.Examples != "" {
		fmt.Fprintf(page, "%s\n.nf\n%s\n.fi\n", examplesHeading, roff(strings.Join(c.examples(), "\n")))
	}
}

func values(p mask.Parameter) string {
	switch low, high := p.Range(); {
	case len(p.Choices) > 0:
		return " One of " + strings.Join(p.Choices, ", ") + "."
	case low < high:
		return " " + strings.TrimSpace(fmt.Sprintf("From %g to %g %s", low, high, p.Unit)) + "."
	}
	return ""
}

func (c Command) visibleFlags() (visible []*pflag.Flag) {
	flags, _ := c.declare()
	flags.VisitAll(func(flag *pflag.Flag) {
		if !flag.Hidden {
			visible = append(visible, flag)
		}
	})
	return visible
}

// placeholderOf returns an empty one for a flag that needs no value.
func placeholderOf(flag *pflag.Flag) (placeholder, usage string) {
	if placeholder, usage = pflag.UnquoteUsage(flag); flag.NoOptDefVal != "" {
		return "", usage
	}
	return placeholder, usage
}

func spellings(flag *pflag.Flag) []string {
	if flag.Shorthand == "" {
		return []string{"--" + flag.Name}
	}
	return []string{"-" + flag.Shorthand, "--" + flag.Name}
}
