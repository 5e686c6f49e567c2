//go:build linux && (amd64 || arm64)

package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

// step is a target whose recipe reads exactly its inputs.
type step struct {
	path   string
	inputs []string
}

// TestAuditFindsARemovedEdge draws a correct project of several folders, and takes one edge out of its makefiles.
func TestAuditFindsARemovedEdge(t *testing.T) {
	must(t, flag.Set("rapid.checks", fmt.Sprint(*sequences/4)))
	rapid.Check(t, func(t *rapid.T) {
		var steps []step
		for i := range rapid.IntRange(2, 8).Draw(t, "targets") {
			folder := pick(t, "folder", []string{".", "a", "b"})
			s := step{path.Join(folder, fmt.Sprint("t", i)), []string{path.Join(folder, fmt.Sprint("s", i))}}
			for _, earlier := range steps {
				if chance(t, "edge", 3) {
					s.inputs = append(s.inputs, earlier.path)
				}
			}
			steps = append(steps, s)
		}
		if found := auditSteps(t, steps, "", ""); len(found) > 0 {
			t.Fatalf("a correct project has the findings %v", found)
		}
		chosen := pick(t, "target", steps)
		removed := pick(t, "input", chosen.inputs)
		var want []string
		if !slices.ContainsFunc(chosen.inputs, func(input string) bool { return input != removed && leadsTo(steps, input, removed) }) {
			if want = []string{"stale " + chosen.path + " " + removed}; removed != chosen.inputs[0] {
				want = slices.Insert(want, 0, "race "+chosen.path+" "+removed)
			}
		}
		if diff := cmp.Diff(want, auditSteps(t, steps, chosen.path, removed)); diff != "" {
			t.Fatalf("in %v (-want +got):\n%s", steps, diff)
		}
	})
}

func leadsTo(steps []step, from, to string) bool {
	i := slices.IndexFunc(steps, func(s step) bool { return s.path == from })
	return from == to || i >= 0 && slices.ContainsFunc(steps[i].inputs, func(input string) bool { return leadsTo(steps, input, to) })
}

// auditSteps writes the project, less one input of one target, and audits a serial build.
func auditSteps(t *rapid.T, steps []step, target, removed string) (found []string) {
	dir, err := os.MkdirTemp("", "audit-")
	must(t, err)
	defer os.RemoveAll(dir)
	files := map[string]string{"Makefile": "all:\n", "a/Makefile": "", "b/Makefile": ""}
	for _, s := range steps {
		folder, declared, read := path.Dir(s.path), "", ""
		for _, input := range s.inputs {
			if read += " " + from(folder, input); s.path != target || input != removed {
				declared += " " + from(folder, input)
			}
		}
		files[path.Join(folder, "Makefile")] += fmt.Sprintf("%s:%s ; @cat%s >$@\n", path.Base(s.path), declared, read)
		files["Makefile"] += "all: " + s.path + "\n"
		files[s.inputs[0]] = "source\n"
	}
	for name, text := range files {
		must(t, os.MkdirAll(path.Dir(dir+"/tree/"+name), 0o755))
		must(t, os.WriteFile(dir+"/tree/"+name, []byte(text), 0o644))
	}
	if isBuilt := strings.HasPrefix(path.Base(removed), "t"); isBuilt { // an old copy, so that the build works in any order
		must(t, os.WriteFile(dir+"/tree/"+removed, nil, 0o644))
		must(t, os.Chtimes(dir+"/tree/"+removed, time.Unix(1e9, 0), time.Unix(1e9, 0)))
	}
	cmd := &exec.Cmd{Path: tools.binary, Args: []string{"autorecurse", "audit", "--json"}, Dir: dir + "/tree", Env: []string{"PATH=" + shimPath(), "XDG_CACHE_HOME=" + dir}}
	out, _ := cmd.Output() // its status is 1 with findings
	var faults []struct{ Kind, Target, File string }
	must(t, json.Unmarshal(out, &faults))
	for _, f := range faults {
		found = append(found, f.Kind+" "+f.Target+" "+f.File)
	}
	slices.Sort(found)
	return found
}
