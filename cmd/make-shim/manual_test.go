package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// TestManualExamples replays each page. A make block that starts with "# NAME" writes that
// file, or must equal it if it says "# NAME, afterwards". A console block is run and compared.
func TestManualExamples(t *testing.T) {
	blocks := regexp.MustCompile("(?ms)^```(make|console)\n(.*?)^```$")
	for _, page := range []string{"README.md", "docs/moving.md", "docs/audit.md"} {
		t.Run(page, func(t *testing.T) {
			if page == "docs/audit.md" && runtime.GOOS != "linux" {
				t.Skip("the tracer needs Linux")
			}
			text, err := os.ReadFile(filepath.Join("../..", page))
			if err != nil {
				t.Fatal(err)
			}
			dir, commands := t.TempDir(), 0
			env := []string{"PATH=" + shimPath(), "XDG_CACHE_HOME=" + t.TempDir(), "HOME=" + dir}
			for _, block := range blocks.FindAllStringSubmatch(string(text), -1) {
				if block[1] == "make" {
					placeExample(t, dir, block[2])
					continue
				}
				for _, step := range strings.Split("\n"+block[2], "\n$ ")[1:] {
					command, want, _ := strings.Cut(step, "\n")
					cmd := exec.Command("sh", "-c", command)
					cmd.Dir, cmd.Env = dir, env
					got, err := cmd.CombinedOutput()
					if diff := cmp.Diff(strings.TrimSpace(want), strings.TrimSpace(strings.ReplaceAll(string(got), "`", "'"))); err != nil || diff != "" {
						t.Errorf("%s: %v\n%s", command, err, diff)
					}
					commands++
				}
			}
			if commands == 0 {
				t.Error("the page has no example")
			}
		})
	}
}

func placeExample(t *testing.T, dir, block string) {
	title, text, _ := strings.Cut(block, "\n")
	name, isResult := strings.CutSuffix(strings.TrimPrefix(title, "# "), ", afterwards")
	file := filepath.Join(dir, name)
	if isResult {
		if got, _ := os.ReadFile(file); string(got) != text {
			t.Errorf("%s:\n%s", name, cmp.Diff(text, string(got)))
		}
	} else if err := errors.Join(os.MkdirAll(filepath.Dir(file), 0o777), os.WriteFile(file, []byte(text), 0o666)); err != nil {
		t.Fatal(err)
	}
}
