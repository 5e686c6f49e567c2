package shellcall

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"autorecurse/core/internal/sys/fspath"
)

// Search is a command such as `find src -type f -name '*.c'`, whose answer a short walk gives.
// Recording a real find costs three more processes.
type Search struct {
	Shell, Text   string
	start, ending string
	onlyFiles     bool
}

// mostEntries bounds the walk. It is wasted if the makefile does not run the search, and find sorts much larger folders.
const mostEntries = 1000

// SearchIn returns the search that a command is, if it is one.
func SearchIn(r Record) (s Search, ok bool) {
	if !strings.HasPrefix(r.Text, "find ") || strings.ContainsAny(r.Text, "<>") {
		return s, false
	}
	commands, plain := simpleCommands(r.Text)
	if !plain || len(commands) != 1 || len(commands[0]) < 2 {
		return s, false
	}
	s = Search{Shell: r.Shell, Text: r.Text, start: commands[0][1]}
	for test := range slices.Chunk(commands[0][2:], 2) {
		ending, isWild := strings.CutPrefix(test[len(test)-1], "*")
		switch {
		case slices.Equal(test, []string{"-type", "f"}):
			s.onlyFiles = true
		case test[0] == "-name" && isWild && s.ending == "" && !strings.ContainsAny(ending, `*?[\/`):
			s.ending = ending
		default:
			return s, false
		}
	}
	startsBelow := fs.ValidPath(strings.TrimPrefix(s.start, "./")) && !isOption(s.start)
	return s, startsBelow && s.ending != "" && !strings.HasSuffix(s.start, s.ending)
}

// Predict returns what the search would print in dir, unless it would complain or go far.
func (s Search) Predict(dir string) (r Record, ok bool) {
	var output strings.Builder
	budget := mostEntries
	var walk func(spelled string) bool
	walk = func(spelled string) bool {
		entries, ok := listInOrder(fspath.Child(dir, spelled), budget)
		budget -= len(entries)
		for _, entry := range entries {
			name := spelled + "/" + entry.Name()
			if strings.HasSuffix(entry.Name(), s.ending) && (!s.onlyFiles || entry.Type().IsRegular()) {
				output.WriteString(name + "\n")
			}
			ok = ok && (!entry.IsDir() || walk(name))
		}
		return ok
	}
	if info, err := os.Lstat(fspath.Child(dir, s.start)); err != nil || !info.IsDir() || !walk(s.start) {
		return r, false
	}
	return Record{s.Shell, s.Text, Answer{Output: output.String()}}, true
}

// listInOrder returns a folder's entries as the file system orders them, if they are fewer than limit.
func listInOrder(dir string, limit int) (entries []fs.DirEntry, ok bool) {
	folder, err := os.Open(dir)
	if err != nil {
		return nil, false
	}
	defer folder.Close()
	entries, err = folder.ReadDir(max(limit, 1))
	return entries, (err == nil || errors.Is(err, io.EOF)) && len(entries) < limit
}
