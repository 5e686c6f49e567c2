package adopt

import (
	"fmt"
	"strings"
	"testing"
)

func TestWhichLinesArePlainCalls(t *testing.T) {
	expand := strings.NewReplacer("$(MAKE)", makeWord, "$(DIRS)", "a b", "$(FLAGS)", "", "$(Q)", "@", "$@", "all", "$$", "$")
	for written, want := range map[string]string{
		"$(Q)$(MAKE) -C lib x y":                                    "[{lib [x y]}]",
		"(cd lib && $(MAKE) $@)":                                    "[{lib [all]}]",
		"for d in $(DIRS); do $(MAKE) -C $$d || exit 1; done":       "[{a []} {b []}]",
		"set -e; for d in a; do echo $$d; $(MAKE) -C $$d/src; done": "[{a/src []}]",
		"-$(MAKE) -C lib":                                           ignoresErrors.Error(),
		"$(MAKE) -C lib || true":                                    ignoresErrors.Error(),
		"$(MAKE) -C lib || exit 0":                                  ignoresErrors.Error(),
		"$(MAKE) -C lib A=1":                                        passesVariables.Error(),
		"A=1 $(MAKE) -C lib":                                        passesVariables.Error(),
		"$(MAKE) -C lib $(FLAGS)":                                   passesVariables.Error(),
		"$(MAKE) -C lib -f other.mk":                                passesVariables.Error(),
		"$(MAKE) -C lib && cp lib/a .":                              doesMore.Error(),
		"$(MAKE) -C lib >log":                                       doesMore.Error(),
		"$(MAKE) clean":                                             callsItself.Error(),
	} {
		line, err := parseLine(written, expand.Replace(written))
		got := fmt.Sprint(line.calls)
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%q: got %s, want %s", written, got, want)
		}
	}
}
