package scan

import (
	"fmt"
	"slices"
	"testing"
)

func TestWhatALineIs(t *testing.T) {
	describe := func(l Line) string {
		if name, operator, value, ok := l.Assignment(); ok {
			return fmt.Sprintf("set %s|%s|%s", name, operator, value)
		}
		if files, ok := l.Included(); ok {
			return "include " + files
		}
		if targets, rest, ok := l.Rule(); ok {
			return fmt.Sprintf("rule %s|%s", targets, rest)
		}
		return fmt.Sprint("nesting ", l.Nesting())
	}
	for text, want := range map[string]string{
		"A := b:c":                "set A|:=|b:c",
		"export A += b # c":       "set A|+=|b",
		"\ufeffA = b \\\r\nc\r\n": "set A|=|b  c",
		"define A":                "set A|define|",
		"-include a.mk b.mk":      "include a.mk b.mk",
		"$(A:.c=.o): b | c":       "rule $(A:.c=.o)|b | c",
		`a\:b:: c`:                `rule a\:b|c`,
		"a: B = c":                "rule a|B = c",
		"ifeq (a:b,c)":            "nesting 1",
		"endif":                   "nesting -1",
	} {
		if got := describe(slices.Collect(Lines(text))[0]); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestPortableRulesHaveNoLines(t *testing.T) {
	if lines := slices.Collect(Lines(PortableHeader + "\nlib/a: ; $(MAKE) -C lib a\n")); len(lines) > 0 {
		t.Errorf("got %v", lines)
	}
}

func TestADepfileIsAPlainList(t *testing.T) {
	for text, want := range map[string]bool{
		"a.o: a.c a.h\n":                     true,
		"a.o: a.c include/export.h\n":        true,
		"a.o: include/export.h\nexport CC\n": false,
		"unexport CC\n":                      false,
		"a.o: $(HEADERS)\n":                  false,
	} {
		if got := isPlainList(text); got != want {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
	}
}
