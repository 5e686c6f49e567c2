package scan

import "testing"

func TestWhichVariablesATextMayUse(t *testing.T) {
	for _, test := range []struct {
		text, name string
		want       bool
	}{
		{"a: $(SRCS)", "SRCS", true},
		{"a: $(SRCS)", "TERM", false},
		{"Q = $(quiet_$(V))", "quiet_1", true},
		{"Q = $(quiet_$(V))", "TERM", false},
		{"a: $($(module)_OBJS)", "net_OBJS", true},
		{"a: $($(module)_OBJS)", "TERM", false},
		{"f = $($1_OBJS)", "net_OBJS", true},
		{"f = $($1_OBJS)", "TERM", false},
		{"f = $$($$(module)_OBJS)", "net_OBJS", true},
		{"f = $(x_$(module)$1)", "x_any", true},
		{"f = $($1)", "TERM", true},
		{"ifdef $(name)", "TERM", true},
		{"a: $(filter A%,$(.VARIABLES))", "TERM", true},
		{"ifndef .VARIABLES", "TERM", false},
	} {
		found := NewInfluences()
		found.Add("Makefile", test.text+"\n", func(string) bool { return false })
		if got := found.MayUse(test.name); got != test.want {
			t.Errorf("%q may use %s: got %v, want %v", test.text, test.name, got, test.want)
		}
	}
}
