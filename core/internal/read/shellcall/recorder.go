package shellcall

import (
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"
)

// IsShell reports whether a value of SHELL is a plain shell, with no arguments that change it.
func IsShell(value string) bool {
	words := slices.DeleteFunc(strings.Fields(value), func(word string) bool { return path.Base(word) == "env" })
	return len(words) == 1 && slices.Contains(shells, path.Base(words[0]))
}

// StartMark is printed as make starts each command. If the records are fewer, the recorder has missed one.
const StartMark = "autorecurse: a command starts"

// Hook returns the makefile line that has every command run through the script in an environment variable.
func Hook(variable string) string { return ".SHELLFLAGS = " + Flags(variable) }

// Flags returns the value that Hook assigns.
func Flags(variable string) string {
	const shell = "$(filter-out env,$(notdir $(SHELL)))"
	return fmt.Sprintf(`$(info %s)$(if $(word 2,%s)$(filter-out %s,%[2]s),-c,-c 'eval "$$%[4]s"' $(lastword $(SHELL)))`,
		StartMark, shell, strings.Join(shells, " "), variable)
}

// Record is a command that ran, or that the recorder answered for.
type Record struct {
	Shell, Text string
	Answer
}

const recordMark = "\x00autorecurse-call\x00"

// Make starts a simple command itself, so these are programs then and not the shell's own.
var (
	alsoPrograms    = []string{"echo", "printf", "pwd"}
	shellCharacters = "#;\"*?[]&|<>(){}$`^~!"
)

// Script returns the recorder. It gets the shell as $0 and the command as $1,
// gives the known answers without running anything, and logs to standard error.
func Script(known []Record) string {
	const longest = 60_000 // Linux takes 128 KiB in one variable
	var answers strings.Builder
	for _, r := range known {
		if answers.Len()+len(r.Text)+len(r.Output) < longest && !strings.Contains(r.Output, "\x00") {
			fmt.Fprintf(&answers, "%s) _ar_out=%s _ar_status=%d;;\n", quote(r.Shell+" "+r.Text), quote(r.Output), r.Status)
		}
	}
	return `case "$0 $1" in
` + answers.String() + `*)
_ar_run=$1
case $1 in *[\` + strings.Join(strings.Split(shellCharacters, ""), `\`) + `]*) ;; *) case "$0 $1 " in "/bin/sh ` + strings.Join(alsoPrograms, ` "*|"/bin/sh `) + ` "*) _ar_run="exec $1";; esac;; esac
_ar_out=$( (set --; eval "$_ar_run"); _ar_status=$?; echo x; exit $_ar_status); _ar_status=$?; _ar_out=${_ar_out%x};;
esac
printf '\000autorecurse-call\000%s\000%s\000%s\000%s\000' "$0" "$1" "$_ar_status" "$_ar_out" >&2
printf %s "$_ar_out"
exit $_ar_status`
}

func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

// CutRecords takes the recorder's log out of make's standard error.
func CutRecords(stderr string) (records []Record, rest string) {
	parts := strings.Split(stderr, recordMark)
	rest = parts[0]
	for _, part := range parts[1:] {
		if fields := strings.SplitN(part, "\x00", 5); len(fields) == 5 {
			status, _ := strconv.Atoi(fields[2])
			records, rest = append(records, Record{fields[0], fields[1], Answer{fields[3], status}}), rest+fields[4]
		}
	}
	return records, rest
}

// shells are the programs that can run the recorder.
var shells = []string{"sh", "bash", "dash", "ksh"}
