package adopt_test

import (
	"maps"
	"strings"
	"testing"

	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/link/linktest"
	"autorecurse/core/internal/rewrite/adopt"
	"autorecurse/core/internal/rewrite/portable"
)

type files = linktest.Files

// adoptWith adopts a top makefile beside the folders a and b, and any further files.
func adoptWith(t *testing.T, top string, more files) adopt.Result {
	t.Helper()
	const tasks = ".PHONY: all clean check\nall:\nclean: ; rm -f x\ncheck: ; ./run-tests"
	project := files{"Makefile": top, "a/Makefile": tasks, "b/Makefile": tasks}
	maps.Copy(project, more)
	reader, request := linktest.Project(t, project)
	reader.KeepsVariables = true
	request.Purpose = linker.Everything
	request.Marked = true
	link := func(view portable.View) (linker.Result, error) {
		request.Edit = view.Edit
		request.TasksAreGoals = view.TasksAreGoals
		return linker.Link(reader, request)
	}
	result, err := adopt.Project{Top: request.Root, Link: link}.Adopt()
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestCallsThatMove(t *testing.T) {
	library := files{"a/Makefile": "x.a: ; touch $@"}
	for name, c := range map[string]struct {
		top  string
		more files
		want string
	}{
		"a literal default goal all":   {"all:\n>$(MAKE) -C a\n>cd b && $(MAKE)", nil, "all: a/all .WAIT b/all\n"},
		"another default goal":         {"all:\n>$(MAKE) -C a", library, "all: a/.DEFAULT_GOAL\n"},
		"a conditional default goal":   {"all:\n>$(MAKE) -C a", files{"a/Makefile": "ifdef X\nx:\nendif\nall:"}, "all: a/.DEFAULT_GOAL\n"},
		"a folder that sees its goals": {"all:\n>$(MAKE) -C a", files{"a/Makefile": "all: ; @echo $(MAKECMDGOALS)"}, "all: a/.DEFAULT_GOAL\n"},
		"a list that may grow":         {"D = a b\n.PHONY: $(D)\n$(D):\n>$(MAKE) -C $@", nil, "$(D): %: %/.DEFAULT_GOAL\n"},
		"a loop under set -e":          {"D = a b\nclean:\n>set -e; for d in $(D); do $(MAKE) -C $$d $@; done", nil, "$(foreach d,$(D),.WAIT $d/clean)"},
		"a subshell that exits":        {"all:\n>for d in a b; do (cd $$d && $(MAKE)) || exit 1; done", nil, "all: a/all .WAIT b/all\n"},
		"a variable that silences":     {"ifndef V\nQ = @\nendif\nall:\n>$(Q)$(MAKE) -C a", nil, "all: a/all\n"},
		"a variable that nobody sets":  {"all:\n>$(MAKE) -C a CC='$(CC)'", nil, "all: a/all\n"},
		"another target's variable":    {"all:\n>$(MAKE) -C a\ndebug: CFLAGS += -g\ndebug: all", nil, "all: a/all\n"},
		"a copy ahead":                 {"install:\n>mkdir -p x && cp y x\n>$(MAKE) -C a", nil, "install: install-here .WAIT a/all\n"},
		"an error of make's own":       {"all:\n>$(if $(X),$(error no))\n>$(MAKE) -C a", nil, "all-here .WAIT a/all\n"},
		"a test that may fail":         {"all:\n>-./probe\n>$(MAKE) -C a", nil, "all-here .WAIT a/all\n"},
		"a forwarder for its own file": {"app: a/x.a\na/x.a: FORCE\n>$(MAKE) -C a\nFORCE:", library, "app: a/x.a\nFORCE:\n"},
		"a goal from a pattern":        {"all:\n>$(MAKE) -C a x-mt", files{"a/Makefile": "%-mt: ; touch $@"}, "all: a/x-mt\n"},
		"a forwarder that builds more": {"app: a/x.a\na/x.a: x.h FORCE\n>$(MAKE) -C a all\nFORCE:", nil, "a/x.a: x.h FORCE a/all ;\na/all: | x.h\n"},
		"its own compiles come first":  {"all: x.o y.o\n>$(MAKE) -C a\nx.o y.o: ; touch $@", nil, "a/all: | x.o y.o\n"},
		"beside a suffix rule":         {"all:\n>$(MAKE) -C a all", files{"a/Makefile": "all:\n%: %.in ; cp $< $@"}, "all: a/all\n"},
		"PWD after cd":                 {"all:\n>cd a && $(MAKE)", files{"a/Makefile": "all: ; echo $(PWD)"}, "all: a/all\n"},
	} {
		t.Run(name, func(t *testing.T) {
			result := adoptWith(t, c.top, c.more)
			if len(result.Left) > 0 {
				t.Fatalf("left: %v", result.Left)
			}
			got := result.Files[len(result.Files)-1].After
			if !strings.Contains(got, c.want) {
				t.Errorf("want %q in:\n%s", c.want, got)
			}
		})
	}
}

func TestACallThatStaysOnTheDefaultGoalGetsANote(t *testing.T) {
	for top, want := range map[string]bool{
		"all:\n>$(MAKE) -C a X=1\nclean:\n>$(MAKE) -C b": true,
		"all:\n>$(MAKE) -C a\nclean:\n>$(MAKE) -C b X=1": false,
	} {
		notes := strings.Join(adoptWith(t, top, nil).Notes, "\n")
		if strings.Contains(notes, "may be slower") != want {
			t.Errorf("%q: got the notes %q", top, notes)
		}
	}
}

func TestCallsThatStay(t *testing.T) {
	const callA = "all:\n>$(MAKE) -C a"
	const callB = "all:\n>$(MAKE) -C ../b"
	const passes = "all:\n>$(MAKE) -C a F='$(F)'"
	library := files{"a/Makefile": "all: x.a x.pc\nx.a x.pc: ; touch $@"}
	for name, c := range map[string]struct {
		top    string
		more   files
		reason string
	}{
		"a target sets the folder":      {"D = a\nall:\n>$(MAKE) -C $(D)\nx: D = b", nil, "D, which a target or a pattern sets"},
		"a pattern sets part of it":     {"D = $(E)\nE = a\nall:\n>$(MAKE) -C $(D)\n%.x: E = b", nil, "E, which a target or a pattern sets"},
		"a conditional sets the folder": {"D = a\nifdef X\nD = b\nendif\nall:\n>$(MAKE) -C $(D)", nil, "D, which a conditional sets"},
		"an include sets it":            {"D = a\ninclude x.mk\nall:\n>$(MAKE) -C $(D)", files{"x.mk": "ifdef X\nx: D = b\nendif"}, "D, which a target"},
		"a goal in a variable":          {"G = all\nall:\n>$(MAKE) -C a $(G)", nil, "$(G) may hold any goal"},
		"a folder inside a macro":       {"D = a\nGO = $(MAKE) -C $(D)\nall:\n>$(GO)", nil, "today's value of D"},
		"the environment may set it":    {"F ?= 1\n" + passes, files{"a/Makefile": "F = 1\nall:"}, "passes variables"},
		"both add to the environment":   {"F += 1\n" + passes, files{"a/Makefile": "F += 1\nall:"}, "passes variables"},
		"the folder's target sets it":   {"F = 1\n" + passes, files{"a/Makefile": "F = 1\nall:\nx: F = 2"}, "passes variables"},
		"a target's own export":         {callA + "\nx: export B = 1\nx: all", nil, "x has its own B"},
		"two targets with two values":   {"x y:\n>$(MAKE) -C a\nx: F = 1", nil, "x has its own F"},
		"an export to a sibling":        {"all:", files{"a/Makefile": "export A = 1\n" + callB}, "exports of a/Makefile"},
		"flags for a sibling":           {"all:", files{"a/Makefile": "CFLAGS += -g\n" + callB}, "exports of a/Makefile"},
		"an export that it passes by":   {"all:\n>$(MAKE) -C a/c", files{"a/Makefile": "export A = 1", "a/c/Makefile": "all:"}, "exports of a/Makefile"},
		"options in MAKE":               {"MAKE += -k\n" + callA, nil, "adds options"},
		"PWD after -C":                  {callA, files{"a/Makefile": "all: ; echo $(PWD)"}, "uses $(PWD)"},
		"a guard":                       {"all:\n>test -n '$(X)'\n>$(MAKE) -C a", nil, "could refuse"},
		"an error in a later line":      {callA + "\n>$(if $(X),$(error no))", nil, "a later line has $(error)"},
		"a task that guards":            {"all: sure\n>$(MAKE) -C a\nsure: ; ./ask", nil, "could refuse"},
		"a test in another folder":      {"all:\n>$(MAKE) -C a check\n>$(MAKE) -C b", nil, "could refuse"},
		"a loop that goes on":           {"all:\n>for d in a b; do $(MAKE) -C $$d; done", nil, "ignores errors"},
		"set -e overlooks it":           {"all:\n>set -e; for d in a b; do $(MAKE) -C $$d && echo ok; done", nil, "ignores errors"},
		"only a subshell exits":         {"all:\n>for d in a b; do (cd $$d; $(MAKE) || exit 1); done", nil, "ignores errors"},
		"a message hides the status":    {"all:\n>$(MAKE) -C a; echo done", nil, "ignores errors"},
		".IGNORE":                       {".IGNORE:\n" + callA, nil, "ignores errors"},
		"a goal that the folder lacks":  {"all:\n>$(MAKE) -C a html", nil, "no rule of its own for html"},
		"a goal for a catch-all rule":   {"all:\n>$(MAKE) -C a html", files{"a/Makefile": ".DEFAULT: ; ./build $@"}, "no rule of its own for html"},
		"a forwarder that builds more":  {"app: a/x.a\na/x.a:\n>$(MAKE) -C a", library, "more than its target"},
		"a phony forwarder":             {"app: a/x.a\n.PHONY: a/x.a\na/x.a:\n>$(MAKE) -C a x.a", library, "its target is a file"},
		"a computed target":             {"P = prog\n$(P):\n>$(MAKE) -C a", nil, "its target is a file"},
		"a file that the folder copies": {"prog:\n>$(MAKE) -C a", files{"a/Makefile": "all: ; cp x ../prog"}, "its target is a file"},
		"its own compiles come first":   {"all: x.o y.o\n>for d in a b; do $(MAKE) -C $$d || exit; done\nx.o y.o: ; touch $@", nil, "one at a time"},
		"an included file":              {"include x.mk", files{"x.mk": callA}, "included file"},
		"eval":                          {"$(eval all: ; $$(MAKE) -C a)", nil, "$(eval)"},
		"a generated makefile":          {callA, files{"Makefile.in": ""}, "is generated"},
	} {
		t.Run(name, func(t *testing.T) {
			left := adoptWith(t, c.top, c.more).Left
			if len(left) != 1 || !strings.Contains(left[0].Reason, c.reason) {
				t.Errorf("want one call left for %q, got %v", c.reason, left)
			}
		})
	}
}
