package callback

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestNamesSurviveTheCommandLine(t *testing.T) {
	odd := []string{"my lib", "--goals", "$(shell x)", "a@41", "größe", "'\"`;\n"}
	want := &Job{
		What:   What{Dir: odd[0], Makefile: "Makefile", Targets: odd, Added: []Edge{{odd[1], odd[2]}}},
		Others: Others{Fresh: odd, Shared: []Shared{{odd[1], SharedDoubleColon, odd}}},
		How:    How{Exports: "3", Sharing: Sharing{Siblings: true}, Turn: Turn{Watch: Span{odd[0], 4, 9}}},
	}
	line := want.String()
	if i := strings.IndexAny(line, "$'\"`;\n(),%#"); i >= 0 {
		t.Errorf("%s has a %q", line, line[i])
	}
	got, err := Parse(strings.Fields(line))
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
}
