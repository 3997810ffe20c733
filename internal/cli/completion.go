package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/pflag"
)

const offersAnnotation = "offers"

// Offer gives the values that a shell should complete a flag to. They must hold no spaces or quotes.
func Offer(flags *pflag.FlagSet, name string, values ...string) {
	_ = flags.SetAnnotation(name, offersAnnotation, values) // it fails only for a flag that was not declared
}

func offers(flag *pflag.Flag) string { return strings.Join(flag.Annotations[offersAnnotation], " ") }

// generators make the files that are installed beside a program.
var generators = map[string]func(Command) string{
	"man": Command.manual, "bash": Command.bashCompletion, "zsh": Command.zshCompletion, "fish": Command.fishCompletion,
}

func (c Command) subcommandNames() (names []string) {
	for _, sub := range c.Subcommands {
		names = append(names, sub.Name)
	}
	return names
}

// bashCompletion reads the line itself, as bash splits words at each equals sign.
func (c Command) bashCompletion() string {
	var script strings.Builder
	function := "_" + strings.ReplaceAll(c.Name, "-", "_")
	fmt.Fprintf(&script, `%s() {
	local line=${COMP_LINE:0:COMP_POINT} offers= flags= words
	local word=${line##* } before=${line%% *}
	local previous=${before##* }
	[[ $word != --*=* ]] || { previous=${word%%%%=*}; word=${word#*=}; }
	read -ra words <<<"$before"
	case ${words[1]} in
`, function)
	arm := func(pattern string, c Command) {
		var all []string
		fmt.Fprintf(&script, "\t%s)\n\t\tcase $previous in\n", pattern)
		for _, flag := range c.visibleFlags() {
			if all = append(all, "--"+flag.Name); offers(flag) != "" {
				fmt.Fprintf(&script, "\t\t%s) offers='%s' ;;\n", strings.Join(spellings(flag), "|"), offers(flag))
			}
		}
		fmt.Fprintf(&script, "\t\t*) offers='%s' ;;\n\t\tesac\n\t\tflags='%s' ;;\n", strings.Join(c.subcommandNames(), " "), strings.Join(all, " "))
	}
	for _, sub := range c.Subcommands {
		arm(sub.Name, sub)
	}
	arm("*", c)
	fmt.Fprintf(&script, `	esac
	[[ $word != -* ]] || offers=$flags
	mapfile -t COMPREPLY < <(compgen -W "$offers" -- "$word")
	[[ ${COMPREPLY[0]} != *= ]] || compopt -o nospace 2>/dev/null
	[[ $word != *=* ]] || COMPREPLY=("${COMPREPLY[@]#*=}")
}
complete -o default -F %s %s
`, function, c.Name)
	return script.String()
}

func (c Command) zshCompletion() string {
	var script strings.Builder
	fmt.Fprintf(&script, "#compdef %s\ncase $words[2] in\n", c.Name)
	escape := strings.NewReplacer("'", `'\''`, "[", `\[`, "]", `\]`, ":", `\:`).Replace
	arguments := func(c Command, rest string) {
		script.WriteString("\t_arguments -s")
		for _, flag := range c.visibleFlags() {
			placeholder, usage := placeholderOf(flag)
			action := "_files"
			if offers(flag) != "" {
				action = `{compadd -S "" -- "` + strings.ReplaceAll(offers(flag), " ", `" "`) + `"}`
			}
			for _, spelling := range spellings(flag) {
				if placeholder == "" {
					fmt.Fprintf(&script, " \\\n\t\t'%s[%s]'", spelling, escape(usage))
				} else {
					fmt.Fprintf(&script, " \\\n\t\t'*%s[%s]:%s:%s'", spelling, escape(usage), escape(placeholder), action)
				}
			}
		}
		fmt.Fprintf(&script, " \\\n\t\t'%s' ;;\n", rest)
	}
	for _, sub := range c.Subcommands {
		fmt.Fprintf(&script, "%s)\n\tshift words; (( CURRENT-- ))\n", sub.Name)
		arguments(sub, "*:file:_files")
	}
	if script.WriteString("*)\n"); len(c.Subcommands) > 0 {
		arguments(c, "1:command:("+strings.Join(c.subcommandNames(), " ")+")")
	} else {
		arguments(c, "*:file:_files")
	}
	return script.String() + "esac\n"
}

func (c Command) fishCompletion() string {
	var script strings.Builder
	quote := func(text string) string { return "'" + strings.NewReplacer(`\`, `\\`, "'", `\'`).Replace(text) + "'" }
	list := func(start string, c Command) {
		for _, flag := range c.visibleFlags() {
			placeholder, usage := placeholderOf(flag)
			fmt.Fprintf(&script, "%s -l %s -d %s", start, flag.Name, quote(usage))
			if flag.Shorthand != "" {
				script.WriteString(" -s " + flag.Shorthand)
			}
			if offers(flag) != "" {
				script.WriteString(" -x -a " + quote(offers(flag)))
			} else if placeholder != "" {
				script.WriteString(" -r")
			}
			script.WriteString("\n")
		}
	}
	start := "complete -c " + c.Name
	for _, sub := range c.Subcommands {
		fmt.Fprintf(&script, "%s -n __fish_use_subcommand -f -a %s -d %s\n", start, sub.Name, quote(sub.Summary))
		list(start+" -n '__fish_seen_subcommand_from "+sub.Name+"'", sub)
	}
	list(start, c)
	return script.String()
}
