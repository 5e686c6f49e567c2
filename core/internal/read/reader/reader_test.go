package reader_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"autorecurse/argparse"
	"autorecurse/core/internal/link/linktest"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

type files = linktest.Files

// To record exports, make calls this binary back.
func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == string(private.Environment) {
		reader.PrintEnvironment(os.Stdout)
		return
	}
	os.Exit(m.Run())
}

func TestWhenAMakefileIsReadAgain(t *testing.T) {
	for name, c := range map[string]struct {
		makefile  string
		change    files
		variable  string
		goal      string
		readAgain bool
	}{
		"nothing has changed":       {makefile: "all: a.c"},
		"a source has changed":      {makefile: "all: a.c", change: files{"a.c+": "new"}},
		"the same text is saved":    {makefile: "all: a.c", change: files{"Makefile+": "all: a.c"}},
		"other text is saved":       {makefile: "all: a.c", change: files{"Makefile": "all: b.c"}, readAgain: true},
		"an include appears":        {makefile: "all:\n-include more.mk", change: files{"more.mk": "X = 1"}, readAgain: true},
		"a depfile appears":         {makefile: "all:\n-include a.d", change: files{"a.d": "a.o: a.h"}},
		"a wildcard gains a file":   {makefile: "all: $(wildcard *.c)", change: files{"b.c": ""}, readAgain: true},
		"a wildcard misses a file":  {makefile: "all: $(wildcard *.c)", change: files{"b.txt": ""}},
		"a tested file appears":     {makefile: "all: $(wildcard flag)", change: files{"flag": ""}, readAgain: true},
		"a used variable is set":    {makefile: "all: $(MODE)", variable: "MODE=x", readAgain: true},
		"an unused variable is set": {makefile: "all: a.c", variable: "MODE=x"},
		"it looks at its goals":     {makefile: "all: $(MAKECMDGOALS:%=%.c)", goal: "a", readAgain: true},
		"it ignores its goals":      {makefile: "all: a.c", goal: "a"},
		"a command is unknown":      {makefile: "all: $(shell sh -c :)", readAgain: true},
		"it is broken":              {makefile: "a typo", readAgain: true},
	} {
		t.Run(name, func(t *testing.T) {
			r, request := linktest.Project(t, files{"Makefile": c.makefile, "a.c": ""})
			time.Sleep(30 * time.Millisecond) // the cache distrusts a file that has only just changed
			q := request.Top
			r.Read(q)
			r.Forget()

			c.change.Write(t, q.Dir)
			_, env := q.Setting.Invocation()
			command, _ := argparse.Parse(strings.Fields(c.variable))
			q.Setting = reader.NewSetting(env, command)
			q.Goals = strings.Fields(c.goal)
			readAgain := false
			r.Report = func(_ string, ran bool) { readAgain = readAgain || ran }
			r.Read(q)
			if readAgain != c.readAgain {
				t.Errorf("read again: %v", readAgain)
			}
		})
	}
}

func TestWhatAReadingShows(t *testing.T) {
	for makefile, holds := range map[string]func(*reader.Folder) bool{
		"$(error stop)":                             func(f *reader.Folder) bool { return f.Problem == reader.Broken },
		"all: ; @echo $(MAKECMDGOALS)":              func(f *reader.Folder) bool { return f.SeesGoals && !f.RulesSeeGoals },
		"all: $(findstring k,$(MAKEFLAGS))":         func(f *reader.Folder) bool { return f.Unwatchable.Found() },
		"MAKEFLAGS += -B\nall:":                     func(f *reader.Folder) bool { return f.AlwaysMake },
		".NOTPARALLEL:\nall:":                       func(f *reader.Folder) bool { return f.Serial },
		"all: ; cd . && $(MAKE) x":                  func(f *reader.Folder) bool { return f.CallsMake() && f.Rules[0].Recipe.OnlyCalls },
		"all: ; @echo run $(MAKE)":                  func(f *reader.Folder) bool { return !f.CallsMake() },
		"all: export X = 1\nall:":                   func(f *reader.Folder) bool { return len(f.Scopes) == 1 },
		"export X = 1\nall:":                        func(f *reader.Folder) bool { return len(f.Exports.Variables) == 1 && !f.MayExportOutput() },
		"export X := $(shell cat Makefile | wc -l)": func(f *reader.Folder) bool { return f.MayExportOutput() },
	} {
		r, request := linktest.Project(t, files{"Makefile": makefile})
		request.Top.Exports = true
		if !holds(r.Read(request.Top)) {
			t.Errorf("%q is read wrongly", makefile)
		}
	}
}

func TestTheSecondExpansionOfARule(t *testing.T) {
	for lines, want := range map[string]string{
		"a.o: %.o: src/%.c $$(MORE)":                "src/a.c more",
		"a.o: $$(OWN)\na.o: OWN = own":              "own",
		"a.o: $$(OWN)\n%.o: OWN = own":              "own",
		"a.o: a.c | $$(@D)/x y":                     "a.c |x |y",
		"a.o: a.c | $$(@D)/x ; @:\na.o: a.h":        "a.c |x a.h",
		"a.o: a.c | $$(@D)/x ; @:\na.o: a.h | last": "a.c |x a.h |last",
	} {
		r, request := linktest.Project(t, files{"Makefile": ".SECONDEXPANSION:\nMORE = more\n" + lines})
		if r.Version < realmake.V382 {
			t.Skip("it orders prerequisites in another way")
		}
		read := r.Read(request.Top)
		rule := read.Rules[slices.IndexFunc(read.Rules, func(r rules.Rule) bool { return r.Name == "a.o" })]
		var got []string
		for _, p := range rule.Prereqs {
			got = append(got, fmt.Sprint(map[bool]string{true: "|"}[p.OrderOnly], p.Name))
		}
		if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(strings.FieldsSeq(want))) {
			t.Errorf("%q gives %q, want %q", lines, got, want)
		}
	}
}
