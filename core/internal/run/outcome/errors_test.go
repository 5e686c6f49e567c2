package outcome

import (
	"strings"
	"testing"
)

func TestErrorReader(t *testing.T) {
	for _, row := range []struct {
		output, want string
		hasOthers    bool
	}{
		{"make: *** [Makefile:2: test] Error 1\n", "test", false},
		{"make: *** [test] Error 1\n", "test", false},
		{"make: *** [<builtin>: a.o] Fehler 1\n", "a.o", false},
		{"no newline abovemake: *** [Makefile:2: a [1].txt] Killed\n", "a [1].txt", false},
		{"make[1]: *** [Makefile:2: test] Error 1\n", "", false},
		{"make: [Makefile:2: test] Error 1 (ignored)\n", "", false},
		{"Makefile:3: *** missing separator.  Stop.\n", "", true},
		{"make: *** No rule to make target 'x'.\n", "", true},
	} {
		r := newErrorReader(0)
		for _, piece := range strings.SplitAfter(row.output, "*") {
			r.read(piece)
		}
		if got := strings.Join(r.failed, ","); got != row.want || r.hasOthers != row.hasOthers {
			t.Errorf("%q: got %q and %v", row.output, got, r.hasOthers)
		}
	}
}
