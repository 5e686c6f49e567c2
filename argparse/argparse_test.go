package argparse

import (
	"cmp"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.checks", "300")
	_ = flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

func TestParse(t *testing.T) {
	for typed, want := range map[string]string{
		"-kCdir all":                "-k -C dir -- all",
		"-j 4 -j all -l .5 -l x":    "-j4 -j -l.5 -l -- all x",
		"-O all -Oline --debug b":   "-O -Oline --debug -- all b",
		"--shuffle 3 --shuffle=3":   "--shuffle --shuffle=3 -- 3",
		"--dry --quiet --makef x -": "-n -s -f x --",
		"--t --e --jobs=2":          "-t -e -j2 --",
		"-I -Cx -f - -E a:":         "-I -Cx -f - --eval=a: --",
		"a -- -k X=1":               "-- X=1 a -k",
		"a:b=c x:::=1 $(a=b) y!=z":  "-- x:::=1 y!=z a:b=c $(a=b)",
	} {
		c, err := Parse(strings.Fields(typed))
		if got := strings.Join(c.Args(), " "); got != want || err != nil {
			t.Errorf("Parse(%s) = %s, %v; want %s", typed, got, err, want)
		}
	}
	for _, typed := range []string{"-f", "-j0", "-jx", "--no", "--assume=x", "--touch=1", "-Z", "--directory="} {
		if _, err := Parse(strings.Fields(typed)); err == nil {
			t.Errorf("Parse(%s) succeeds", typed)
		}
	}
}

func TestParseFlags(t *testing.T) {
	c := ParseFlags(`kr -Cx --bad goal --jobserver-auth=3,4 -- X=it's\ $$y`)
	want := []string{"-k", "-r", "--jobserver-auth=3,4", "--", "X=it's $y"}
	if diff := gocmp.Diff(want, c.Args()); diff != "" {
		t.Error(diff)
	}
	if diff := gocmp.Diff(want, ParseFlags(c.Flags()).Args()); diff != "" {
		t.Error("after Flags:", diff)
	}
}

// reporter has make say how it understood its command line.
const reporter = "$(info $(CURDIR)|$(MAKECMDGOALS)|$(origin X)|$(origin Y)|$(notdir $(MAKEFILE_LIST)))\n$(error understood)\n"

var words = []string{
	"-k", "-kCd", "-C", "-Cd", "--directory", "--dir=d", "--d", "d", "-f", "-fother", "--file", "--makef=other", "other", "-sf",
	"-j", "-j2", "-j0", "--jobs", "--jobs=3", "4", "-l", ".5", "-l2", "--max-load", "-I", "-o", "-W", "--assume-n", "--assume", "--debug=n",
	"--", "-", "X=1", "X:=1", "Y+=2", "Y?=", "X = 1", "goal", "-Z", "--no", "--no-k", "--keep-going=1", "-bm", "--sil",
}

func TestParseAgreesWithMake(t *testing.T) {
	top, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	for dir := top; len(dir) < len(top)+14; dir += "/d" {
		if err := os.MkdirAll(dir, 0o755); err != nil {
			t.Fatal(err)
		}
		for _, name := range []string{"Makefile", "other"} {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(reporter), 0o644); err != nil {
				t.Fatal(err)
			}
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		args := rapid.SliceOfN(rapid.SampledFrom(words), 1, 6).Draw(t, "args")
		c, err := Parse(args)
		files, dirs := c.Values(File), c.Values(Directory)
		if slices.ContainsFunc(files, func(f string) bool { return f != "other" }) || slices.ContainsFunc(dirs, func(d string) bool { return d != "d" }) ||
			len(slices.Compact(dirs)) != len(dirs) { // 4.4 drops a repeated -C
			t.Skip("make would stop before it reports")
		}
		cmd := exec.Command(cmp.Or(os.Getenv("AUTORECURSE_TEST_MAKE"), "make"), args...)
		cmd.Dir, cmd.Env = top, []string{"PATH=" + os.Getenv("PATH"), "LC_ALL=C", "AUTORECURSE=0"}
		if rapid.Bool().Draw(t, "POSIXLY_CORRECT") {
			cmd.Env = append(cmd.Env, "POSIXLY_CORRECT=1")
		}
		out, _ := cmd.CombinedOutput()
		if strings.Contains(string(out), "unknown debug level") {
			t.Skip("this make lacks the level")
		}
		if refused := strings.Contains(string(out), "Usage:"); refused != (err != nil) {
			t.Fatalf("Parse says %v, but make says:\n%s", err, out)
		}
		origin := func(name string) string {
			if slices.ContainsFunc(c.Assignments, func(a Assignment) bool { return a.Name == name }) {
				return "command line"
			}
			return "undefined"
		}
		want := strings.Join([]string{filepath.Join(append([]string{top}, dirs...)...), strings.Join(c.Goals, " "), origin("X"), origin("Y"), append(files, "Makefile")[0]}, "|")
		if err == nil && !strings.Contains(string(out), want+"\n") {
			t.Fatalf("Parse says %s, but make says:\n%s", want, out)
		}
	})
}

// FuzzParse checks that what Parse accepts, Args spells so that it reads back the same.
func FuzzParse(f *testing.F) {
	f.Add("-kCdir\n--jobs\n4\nX=1\n--\n-goal")
	f.Add("--eval=a: ; b\n-l\n.5\n$(a\n=)")
	f.Fuzz(func(t *testing.T, lines string) {
		ParseFlags(lines)
		first, err := Parse(strings.Split(lines, "\n"))
		if err != nil {
			return
		}
		second, err := Parse(first.Args())
		if diff := gocmp.Diff(first.Args(), second.Args()); err != nil || diff != "" {
			t.Fatal(err, diff)
		}
	})
}
