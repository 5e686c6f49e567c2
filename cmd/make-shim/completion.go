package main

import (
	"embed"
	"flag"
	"fmt"
	"os"
	"path"
	"strings"

	"github.com/mattn/go-shellwords"

	"autorecurse/argparse"
	"autorecurse/core"
)

//go:embed completions
var completionScripts embed.FS

type completionScript struct {
	Shell  string `json:"shell"`
	Script string `json:"script"`
}

func completionCommand() command {
	return command{"completion", "bash|zsh|fish", "Print shell completion for these commands and for make's targets", `eval "$(autorecurse completion bash)"`,
		func(c *call) func([]string) error {
			c.asksProject() // accepted as by the other commands, though one script serves all projects
			c.offersJSON()
			words := c.Bool("words", false, "print the choices after the given words, as the scripts ask for them")
			targets := c.Bool("targets", false, "print the targets that may follow the given arguments of make, as the scripts ask for them")
			return func(operands []string) error {
				if *targets {
					return printTargetChoices(operands)
				}
				if *words {
					fmt.Fprintln(stdout, strings.Join(choices(operands), "\n"))
					return nil
				}
				script, err := completionScripts.ReadFile("completions/autorecurse." + strings.Join(operands, " "))
				if err != nil {
					return usageError("completion takes one of bash, zsh and fish")
				}
				return show(c, completionScript{operands[0], string(script)}, func() { fmt.Fprint(stdout, string(script)) })
			}
		}}
}

// The scripts fill in these choices themselves.
const (
	anyFile   = ":files"
	anyTarget = ":targets"
)

// choices returns what may follow the words after "autorecurse".
func choices(words []string) []string {
	var names []string
	if len(words) == 0 || len(words) == 1 && words[0] == "help" {
		for _, c := range commands() {
			names = append(names, c.name)
		}
		return names
	}
	c, err := findCommand(words[0])
	if err != nil {
		return nil
	}
	use, _ := newCall(c)
	switch last := words[len(words)-1]; {
	case last == "--format":
		return []string{"dot", "json", "mermaid"}
	case last == "--shell":
		return []string{"bash", "zsh", "fish", "powershell"}
	case last == "-C" || last == "-f" || last == "-o" || last == "--dir" || last == "--baseline":
		return []string{anyFile}
	case strings.Contains(c.arguments, "|"):
		names = strings.Split(c.arguments, "|")
	case strings.Contains(c.arguments, "TARGET") || strings.HasPrefix(c.arguments, "[MAKE"):
		names = []string{anyTarget}
	case strings.HasPrefix(c.arguments, "FILE"):
		names = []string{anyFile}
	}
	use.VisitAll(func(f *flag.Flag) { names = append(names, flagName(f)) })
	return append(names, "--help")
}

// printTargetChoices takes the words as a shell has split them, still with their quotes.
func printTargetChoices(words []string) error {
	var args []string
	for i, word := range words {
		if plain, err := shellwords.Parse(word); err == nil && len(plain) == 1 {
			word = plain[0]
		}
		if rest, inHome := strings.CutPrefix(words[i], "~"); inHome && (rest == "" || rest[0] == '/') {
			word = os.Getenv("HOME") + word[1:]
		}
		if splitByBash := len(args) > 0 && (word == "=" || words[i-1] == "="); splitByBash {
			args[len(args)-1] += word
		} else {
			args = append(args, word)
		}
	}
	typed, _ := argparse.Parse(args) // the line is not finished yet
	targets, err := core.Query{Args: placeArguments(typed)}.Targets()
	everywhere := map[string]bool{}
	for _, t := range targets {
		fmt.Fprintln(stdout, printable(t.Name))
		if folder, goal := path.Split(t.Name); t.Phony && folder != "" && !strings.HasPrefix(folder, "../") && !everywhere[goal] {
			everywhere[goal] = true
			fmt.Fprintln(stdout, printable(".../"+goal))
		}
	}
	return err
}
