package shellcall

import (
	"path"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/shelltext"
)

// Classify returns how far a command's answer holds. For the reach Files, it
// has seen watch all that the answer follows from.
func Classify(text, dir string, seen *observe.Observer) Reach {
	commands, ok := simpleCommands(text)
	if !ok {
		return Unknown
	}
	var watches []watch
	reach := Files
	for _, words := range commands {
		its, w := classifyOne(words)
		if reach = min(reach, its); w != nil {
			watches = append(watches, w)
		}
	}
	if reach != Files && len(watches) > 0 { // such an answer differs from folder to folder
		return Unknown
	}
	for _, w := range watches {
		if !w(dir, seen) {
			return Unknown
		}
	}
	return reach
}

// simpleCommands returns the words of each command in a list or pipeline, if all are plain text.
func simpleCommands(text string) (commands [][]string, ok bool) {
	statements, err := shelltext.Parse(text)
	if err != nil {
		return nil, false
	}
	var add func(*syntax.Stmt) bool
	add = func(stmt *syntax.Stmt) bool {
		if stmt.Background || slices.ContainsFunc(stmt.Redirs, mayTouchFile) {
			return false
		}
		switch command := stmt.Cmd.(type) {
		case *syntax.BinaryCmd:
			return add(command.X) && add(command.Y)
		case *syntax.CallExpr:
			words, plain := shelltext.Plain(command.Args)
			commands = append(commands, words)
			return plain && len(command.Assigns) == 0 && len(words) > 0
		}
		return false
	}
	return commands, !slices.ContainsFunc(statements, func(stmt *syntax.Stmt) bool { return !add(stmt) })
}

func mayTouchFile(r *syntax.Redirect) bool {
	target := r.Word.Lit()
	isDescriptor := r.Op == syntax.DplOut && (target == "1" || target == "2" || target == "-")
	return !isDescriptor && target != "/dev/null"
}

func classifyOne(words []string) (Reach, watch) {
	program, args := words[0], words[1:]
	if strings.Contains(program, "/") && !path.IsAbs(program) {
		return Unknown, nil
	}
	if isProbe(path.Base(program), args) {
		return Build, nil
	}
	switch program = strings.TrimPrefix(strings.TrimPrefix(program, "/usr"), "/bin/"); {
	case program == "git" && isRepositoryQuery(args):
		return Repository, nil
	case isFilter(program, args):
		return Files, nil
	}
	if w := watchFor(program, args); w != nil {
		return Files, w
	}
	return Unknown, nil
}

func isOption(arg string) bool { return strings.HasPrefix(arg, "-") && arg != "-" }

func all(args []string, test func(string) bool) bool {
	return !slices.ContainsFunc(args, func(arg string) bool { return !test(arg) })
}

var machineProbes = []string{"uname", "nproc", "arch", "whoami", "id"}

// isProbe recognises a question about the machine and its tools.
func isProbe(program string, args []string) bool {
	namesNoFile := all(args, func(arg string) bool { return !strings.Contains(arg, "/") && !strings.HasSuffix(arg, ".pc") })
	switch {
	case slices.Contains(machineProbes, program):
		return all(args, isOption)
	case program == "which", program == "getconf":
		return namesNoFile
	case program == "pkgconf", strings.HasSuffix(program, "pkg-config"):
		return namesNoFile && all(args, isPackageQuery)
	case program == "command":
		return len(args) > 1 && args[0] == "-v" && namesNoFile
	}
	return isCompiler(program) && len(args) > 0 && namesNoFile && all(args, func(arg string) bool {
		return slices.Contains([]string{"--version", "-v", "-dumpmachine", "-dumpversion", "-dumpfullversion"}, arg) || strings.HasPrefix(arg, "-print-")
	})
}

// isPackageQuery accepts the name of a package, and the options of pkg-config that name no folder.
func isPackageQuery(arg string) bool {
	starts := []string{
		"--cflags", "--libs", "--modversion", "--version", "--exists", "--static", "--variable", "--atleast-", "--exact-version", "--max-version",
		"--print-", "--silence-errors", "--short-errors", "--errors-to-stdout",
	}
	return !isOption(arg) || slices.ContainsFunc(starts, func(start string) bool { return strings.HasPrefix(arg, start) })
}

// isCount recognises "-n 3". After any other option, a number is a file.
func isCount(option, number string) bool {
	return (option == "-n" || option == "-c") && strings.Trim(number, "+0123456789") == ""
}

// isCompiler also accepts names such as arm-none-eabi-gcc-12.
func isCompiler(program string) bool {
	program = strings.TrimRight(program, "-.0123456789")
	return slices.Contains([]string{"cc", "gcc", "c++", "g++", "clang", "clang++", "gfortran", "ld"}, program[strings.LastIndexByte(program, '-')+1:])
}

// isRepositoryQuery recognises the git commands that change nothing and ignore the folder within a checkout.
func isRepositoryQuery(args []string) bool {
	if len(args) == 0 {
		return false
	}
	only := func(options ...string) bool {
		return all(args[1:], func(arg string) bool {
			name, _, _ := strings.Cut(arg, "=")
			return arg == "HEAD" || slices.Contains(options, name)
		})
	}
	switch args[0] {
	case "describe":
		return all(args[1:], func(arg string) bool { return !strings.Contains(arg, ":") })
	case "rev-parse":
		return only("--short", "--abbrev-ref", "--verify", "--show-toplevel", "-q", "--quiet")
	case "rev-list", "log":
		return only("--count", "-1", "-n1", "--format", "--pretty", "--date")
	}
	return false
}

// isFilter recognises a command that reads nothing but its standard input.
func isFilter(program string, args []string) bool {
	operands := slices.DeleteFunc(slices.Clone(args), isOption)
	optionsAmong := func(letters string) bool {
		return all(args, func(arg string) bool { return !isOption(arg) || strings.Trim(arg[1:], letters) == "" })
	}
	switch program {
	case "echo", "printf", "true", "false", "tr", "basename", "dirname":
		return true
	case "sort", "uniq", "wc":
		return len(operands) == 0 && optionsAmong("unrVlwc")
	case "head", "tail":
		return optionsAmong("nc0123456789") && (len(operands) == 0 || len(args) == 2 && isCount(args[0], args[1]))
	case "cut":
		return len(operands) == 0
	case "grep":
		return len(operands) == 1 && optionsAmong("vEFoicqwx")
	case "sed":
		return len(operands) == 1 && optionsAmong("Ern") && isSubstitution(operands[0])
	}
	return false
}

// isSubstitution accepts one "s" command of sed, without the flags that write a file or run a program.
func isSubstitution(script string) bool {
	if len(script) < 2 || script[0] != 's' {
		return false
	}
	parts := strings.Split(strings.ReplaceAll(script[2:], `\`+script[1:2], ""), script[1:2])
	return len(parts) == 3 && strings.Trim(parts[2], "gp") == ""
}

// IsFixed reports whether a known command only asks about the machine or the user, which no recipe changes.
func (c Call) IsFixed() bool {
	commands, isPlain := simpleCommands(c.Text)
	return isPlain && !slices.ContainsFunc(commands, func(words []string) bool {
		program := path.Base(words[0])
		return !slices.Contains(machineProbes, program) && !isFilter(program, words[1:])
	})
}
