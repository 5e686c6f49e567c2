package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"autorecurse/argparse"
	"autorecurse/core"
)

// command is one subcommand. Setup declares its flags and returns its action.
type command struct {
	name, arguments, summary, example string
	// setup is nil for gnumake, whose arguments are all make's.
	setup func(*call) func(operands []string) error
}

func commands() []command {
	return []command{
		targetsCommand(), whyCommand(), affectedCommand(), graphCommand(), doctorCommand(),
		watchCommand(), auditCommand(), profileCommand(), adoptCommand(),
		installCommand(), uninstallCommand(), direnvCommand(), envCommand(), completionCommand(), cacheCommand(),
		gnumakeCommand(), targetListingCommand(), nestedRulesCommand(), versionCommand(), helpCommand(),
	}
}

func findCommand(name string) (command, error) {
	all := commands()
	if i := slices.IndexFunc(all, func(c command) bool { return c.name == name }); i >= 0 {
		return all[i], nil
	}
	return command{}, usageError(fmt.Sprintf("unknown command %q", name))
}

// call is one use of a command.
type call struct {
	*flag.FlagSet
	query      core.Query
	takesQuery bool
	// afterDashes holds the operands that follow "--".
	afterDashes []string
	json        bool
	// takesMakeArguments has every argument that is none of the command's own flags count as an operand.
	takesMakeArguments bool
}

func newCall(c command) (*call, func([]string) error) {
	use := &call{FlagSet: flag.NewFlagSet(c.name, flag.ContinueOnError)}
	use.SetOutput(io.Discard)
	if c.setup == nil {
		return use, nil
	}
	return use, c.setup(use)
}

// asksProject adds -C, -f and VAR=value.
func (c *call) asksProject() {
	c.asksFolder()
	c.passes("f", "read `MAKEFILE`, as make -f does")
}

// asksFolder adds -C and VAR=value.
func (c *call) asksFolder() {
	c.takesQuery = true
	c.passes("C", "work in `DIR`, as make -C does")
}

func (c *call) passes(option, usage string) {
	c.Func(option, usage, func(value string) error {
		c.query.Args = append(c.query.Args, "-"+option, value)
		return nil
	})
}

// list adds a flag that may be repeated.
func (c *call) list(name, usage string) *[]string {
	values := new([]string)
	c.Func(name, usage, func(value string) error {
		*values = append(*values, value)
		return nil
	})
	return values
}

func (c *call) offersJSON() { c.BoolVar(&c.json, "json", false, "print JSON") }

// show writes value as JSON if that was asked for, and otherwise calls text.
func show[T any](c *call, value T, text func()) error {
	if !c.json {
		text()
		return nil
	}
	encoder := json.NewEncoder(stdout)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// parse accepts flags and operands in any order, and -Cdir as make does.
func (c *call) parse(args []string) (operands []string, err error) {
	for len(args) > 0 {
		name, _, _ := strings.Cut(strings.TrimLeft(args[0], "-"), "=")
		isOwn := strings.HasPrefix(args[0], "-") && (c.Lookup(name) != nil || name == "help" || name == "h")
		if arg := args[0]; arg == "--" {
			c.afterDashes = args[1:]
			return append(operands, args[1:]...), nil
		} else if c.takesMakeArguments && !isOwn {
			operands, args = append(operands, arg), args[1:]
			continue
		} else if len(arg) < 2 || arg[0] != '-' {
			if parsed, _ := argparse.Parse([]string{arg}); c.takesQuery && len(parsed.Assignments) > 0 && !isFile(arg) {
				c.query.Args = append(c.query.Args, arg)
			} else {
				operands = append(operands, arg)
			}
			args = args[1:]
			continue
		} else if dir, ok := strings.CutPrefix(arg, "-C"); ok && dir != "" && dir[0] != '=' {
			args = append([]string{"-C", dir}, args[1:]...)
		}
		count := 1
		if f := c.Lookup(strings.TrimLeft(args[0], "-")); f != nil && !isSwitch(f) {
			count = min(2, len(args))
		}
		if err := c.Parse(args[:count]); err != nil {
			return nil, err
		}
		args = args[count:]
	}
	return operands, nil
}

func isFile(name string) bool {
	_, err := os.Lstat(name)
	return err == nil
}

func isSwitch(f *flag.Flag) bool {
	_, ok := f.Value.(interface{ IsBoolFlag() bool })
	return ok
}

// usageError is a mistake on the command line.
type usageError string

func (e usageError) Error() string { return string(e) }

// errReported ends a command that has already said what is wrong.
var errReported = errors.New("reported")

func noOperands(operands []string) error {
	if len(operands) > 0 {
		return usageError(fmt.Sprintf("unexpected argument %q", operands[0]))
	}
	return nil
}

// runCommand returns 0, 1 for a failure, or 2 for a mistake on the command line.
func runCommand(args []string) int {
	if len(args) == 0 || args[0] == "--help" || args[0] == "-h" {
		args = []string{"help"}
	} else if args[0] == "--version" {
		args = []string{"version"}
	}
	c, err := findCommand(args[0])
	if err == nil && c.setup == nil {
		return core.Make("make", args[1:])
	}
	if err == nil {
		err = c.run(args[1:])
		err = cmp.Or(err, stdout.err)
	}
	var usage usageError
	var status exitStatus
	switch {
	case err == nil:
		return 0
	case errors.As(err, &status):
		return int(status)
	case errors.As(err, &usage):
		fmt.Fprintf(os.Stderr, "autorecurse: %v; see `%s`\n", err, strings.TrimSpace("autorecurse help "+c.name))
		return 2
	case !errors.Is(err, errReported):
		fmt.Fprintf(os.Stderr, "autorecurse: %v\n", err)
	}
	return 1
}

func (c command) run(args []string) error {
	use, action := newCall(c)
	operands, err := use.parse(args)
	if errors.Is(err, flag.ErrHelp) {
		c.printHelp()
		return nil
	} else if err != nil {
		return usageError(err.Error())
	}
	return action(operands)
}

// exitStatus ends a command with the status of a make that it has run.
type exitStatus int

func (e exitStatus) Error() string { return fmt.Sprintf("make ended with status %d", int(e)) }

// placeArguments returns the -C and -f of a call of make.
func placeArguments(typed argparse.Command) (args []string) {
	for _, dir := range typed.Values(argparse.Directory) {
		args = append(args, "-C", dir)
	}
	for _, file := range typed.Values(argparse.File) {
		args = append(args, "-f", file)
	}
	return args
}
