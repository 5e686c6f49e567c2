package scan

import "testing"

func TestWhetherFlagsCanShapeRules(t *testing.T) {
	const test = "ifneq ($(findstring $(MAKEFLAGS),s),s)\n"
	for text, want := range map[string]bool{
		test + "ifndef V\nQUIET = @echo CC $@;\nendif\nendif\na.o: a.c\n\t$(QUIET)cc -c a.c": false,
		test + "MORE = b.c\nendif\na.o: $(MORE)":                                             true,
		test + "ifndef V\nMORE_a = b.c\nendif\nendif\na.o: $(MORE_$(name))":                  true,
		test + "Q = @\nelse\na.o: b.c\nendif":                                                true,
		test + "Q = @\nendif\nifdef Q\ninclude more.mk\nendif":                               true,
		test + "X := $(WRITES)\nendif":                                                       true,
		test + "MAKEFLAGS += -B\nendif":                                                      true,
		"a.o:\n" + test + "\tcc -c a.c\nendif":                                               true,
		"ifdef A\nelse " + test + "a.o: b.c\nendif":                                          true,
		"ifeq ($(shell ./write $(MAKEFLAGS)),)\nendif":                                       true,
	} {
		s := NewInfluences()
		s.Add("Makefile", text, func(line string) bool { return line == "$(QUIET)cc -c a.c" })
		if got := s.TestsFlags().Found(); got != want {
			t.Errorf("%q: got %v", text, got)
		}
	}
}
