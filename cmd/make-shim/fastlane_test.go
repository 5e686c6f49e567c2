//go:build linux && amd64 && !go1.27

package main

import (
	"flag"
	"os"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// The fast lane leaves a short trail, and stands aside under AUTORECURSE_DEBUG, where core says what it decided.
func TestFastLaneAgreesWithCore(t *testing.T) {
	if info, err := os.Stat(tools.real); err != nil || info.Size() >= 1<<20 {
		t.Skip("the fast lane takes so large a make for another shim")
	}
	_ = flag.Set("rapid.checks", "150")
	taken := map[bool]int{}
	rapid.Check(t, func(t *rapid.T) {
		s, show := newSandbox(t), "all x: ; @echo trail=$(AUTORECURSE_VIA)=\n"
		s.write("top/Makefile", show+rapid.SampledFrom([]string{"", "", "y: lib/a", "y: ../side/a", "y: deep/er/a", "-include more.mk"}).Draw(t, "line")+"\n")
		others := []string{
			"Makefile", ".autorecurse", "side/Makefile", "top/.autorecurse", "top/.autorecurse-ignore", "top/.git/HEAD",
			"top/lib/Makefile", "top/lib/Rules.mk", "top/lib/a.c", "top/deep/er/Makefile", "top/more.mk",
		}
		for _, name := range rapid.SliceOfN(rapid.SampledFrom(others), 0, 2).Draw(t, "files") {
			s.write(name, "")
		}
		args := rapid.SampledFrom([][]string{{}, {"x"}, {"-j2", "-s"}, {"V=1"}, {"-k", "x", "lib/a"}, {"x", "../side/a"}}).Draw(t, "arguments")
		env := rapid.SampledFrom([][]string{nil, nil, {"MAKELEVEL=1"}}).Draw(t, "environment")
		out, _, _ := s.shim("top", env, args...)
		fast := regexp.MustCompile(`trail=\d*/=`).MatchString(out)
		taken[fast]++
		if _, debug, _ := s.shim("top", append(env, "AUTORECURSE_DEBUG=1"), args...); fast && !strings.Contains(debug, "plain make: no nested makefiles") {
			t.Fatalf("the fast lane was taken, but core said:\n%s", debug)
		}
	})
	if taken[true] == 0 || taken[false] == 0 {
		t.Errorf("the draws must cover both ways; taken: %v", taken)
	}
}
