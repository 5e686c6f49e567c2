package makefile

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func TestWhatALineIs(t *testing.T) {
	for text, want := range map[string]Line{
		"A := b:c":                  {Kind: Assignment, Name: "A", Operator: ":=", Value: "b:c"},
		"export A += b # c":         {Kind: Assignment, Name: "A", Operator: "+=", Value: "b", Exported: true},
		"A ?:= b":                   {Kind: Assignment, Name: "A", Operator: "?:=", Value: "b"},
		"export = b":                {Kind: Assignment, Name: "export", Operator: "=", Value: "b"},
		"\ufeffA = b \\\r\nc\r\n":   {Kind: Assignment, Name: "A", Operator: "=", Value: "b  c"},
		"override define A :=":      {Kind: Define, Name: "A", Operator: ":="},
		"-include a.mk b.mk":        {Kind: Include, Word: "-include", Args: "a.mk b.mk"},
		"include: a":                {Kind: Rule, Targets: "include", Prereqs: "a"},
		"$(A:.c=.o): b | c":         {Kind: Rule, Targets: "$(A:.c=.o)", Prereqs: "b | c"},
		`a\:b:: c`:                  {Kind: Rule, Targets: `a\:b`, Prereqs: "c"},
		"a: b ; x=1 # y":            {Kind: Rule, Targets: "a", Prereqs: "b", Command: " x=1 # y", HasCommand: true},
		"a: private export B = c":   {Kind: Scoped, Targets: "a", Name: "B", Operator: "=", Value: "c", Exported: true},
		"ifeq(a:b,c)":               {Kind: Conditional, Word: "ifeq", Args: "(a:b,c)"},
		"$(info a: b)":              {Kind: Expansion},
		"a:\nifdef X\n\tB=1 make":   {Kind: Recipe, Command: "B=1 make", HasCommand: true, Conditions: 1},
		"a:\nA = 1\n\tB = 2":        {Kind: Assignment, Name: "B", Operator: "=", Value: "2"},
		".RECIPEPREFIX = >\na:\n>b": {Kind: Recipe, Command: "b", HasCommand: true},
		"define A\nb: c":            {Kind: Rule, Targets: "b", Prereqs: "c", Defines: 1},
	} {
		lines := slices.Collect(Lines(text))
		if diff := cmp.Diff(want, lines[len(lines)-1], cmpopts.IgnoreFields(Line{}, "Text", "Comment", "Offset", "End", "Number", "Indented")); diff != "" {
			t.Errorf("%q:\n%s", text, diff)
		}
	}
}

func TestPortableRulesHaveNoLines(t *testing.T) {
	if lines := slices.Collect(Lines(PortableHeader + "\nlib/a: ; $(MAKE) -C lib a\n")); len(lines) > 0 {
		t.Errorf("got %v", lines)
	}
}

func TestWhatADepfileIs(t *testing.T) {
	for text, want := range map[string]bool{
		"a.o: a.c \\\n a.h\n\na.h:\n":        true,
		"a.o: a.c include/export.h\n":        true,
		"a.o: include/export.h\nexport CC\n": false,
		".NOTPARALLEL:\n":                    false,
		"a.o:\n\ttouch a.o\n":                false,
		"a.o: $(HEADERS)\n":                  false,
	} {
		if _, got := Depfile(text); got != want {
			t.Errorf("%q: got %v", text, got)
		}
	}
	for name, want := range map[string]bool{"a.d": true, ".deps/a.Po": true, "$(OBJS:.o=.d)": true, "make.d/a.mk": false, "a.dep.mk": false} {
		if NamesDepfile(name) != want {
			t.Errorf("%s: got %v", name, !want)
		}
	}
}

func FuzzLines(f *testing.F) {
	f.Add("a: b ; c\n\td\ndefine e\n$(f\nendef\n: $")
	f.Fuzz(func(t *testing.T, text string) {
		end := 0
		for line := range Lines(text) {
			if line.Offset != end {
				t.Fatalf("a line starts at %d, and the last ended at %d", line.Offset, end)
			}
			end = line.End
			_ = slices.Collect(Variables(line.Text))
		}
	})
}
