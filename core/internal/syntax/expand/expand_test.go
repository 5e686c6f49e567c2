package expand

import (
	"fmt"
	"strings"
	"testing"
)

func TestExpand(t *testing.T) {
	scope := Scope{Variables: Variables{
		"SRCS": "a.c b.c", "TWICE": "$(SRCS) $(SRCS)", "LOOP": "$(LOOP) x",
		"reverse": "$(if $1,$(call reverse,$(wordlist 2,9,$1))$(firstword $1))",
	}}
	for _, test := range []struct {
		text, want string
		ok         bool
	}{
		{"$(SRCS:.c=.o)", "a.o b.o", true},
		{"$(TWICE)", "a.c b.c a.c b.c", true},
		{"$(foreach s,$(SRCS),$(basename $s))", "a b", true},
		{"$(call reverse,a b c)", "cba", true},
		{"$(LOOP)", " x", false},
		{"a$(shell date)b", "ab", false},
	} {
		if got, ok := scope.Expand(test.text); got != test.want || ok != test.ok {
			t.Errorf("%s: got %q, %v; want %q, %v", test.text, got, ok, test.want, test.ok)
		}
	}
}

func TestAValueThatKeepsDoublingIsGivenUp(t *testing.T) {
	variables := Variables{"V0": strings.Repeat("x", 1<<20)}
	for i := 1; i <= 8; i++ {
		variables[fmt.Sprint("V", i)] = fmt.Sprintf("$(V%d)$(V%[1]d)", i-1)
	}
	if got, ok := (Scope{Variables: variables}).Expand("$(V8)"); ok || len(got) > maxSize {
		t.Errorf("got %d bytes and ok = %v; want a failure within %d bytes", len(got), ok, maxSize)
	}
}
