package shellcall

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"autorecurse/core/internal/store/observe"
)

func TestHowFarAnAnswerHolds(t *testing.T) {
	for text, want := range map[string]Reach{
		"uname -s":                    Build,
		"pkg-config --cflags zlib":    Build,
		"arm-none-eabi-gcc --version": Build,
		"git describe --tags":         Repository,
		"find . -name '*.c' | sort":   Files,
		"echo a | tr a b 2>/dev/null": Files,
		"./version.sh":                Unknown,
		"date":                        Unknown,
		"echo $HOME":                  Unknown,
		"echo a >file":                Unknown,
		"find . -newer stamp":         Unknown,
		"head -1 2024":                Unknown,
		"echo a | head -n 1":          Files,
		"grep - list":                 Unknown,
		"echo x >&note":               Unknown,
		"uname 2>&1":                  Build,
		"pkg-config --with-path=pc z": Unknown,
		"git status":                  Unknown,
	} {
		if got := Classify(text, t.TempDir(), observe.New()); got != want {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
	}
}

func TestFindWatchesOnlyWhatItEnters(t *testing.T) {
	dir := filepath.ToSlash(t.TempDir())
	if err := os.MkdirAll(dir+"/big/deep", 0o777); err != nil {
		t.Fatal(err)
	}
	for expression, want := range map[string]bool{
		"-name '*.c'":                   true,
		"-maxdepth 1":                   false,
		"-maxdepth 2":                   true,
		"-name big -prune -o -print":    false,
		"-path './b*' -prune -o -print": false,
		"-path big -prune -o -print":    true,
		"-type f -name big -prune":      true,
		"! -name big -prune":            true,
		"-print -o -name big -prune":    true,
		"-mindepth 2 -name big -prune":  true,
		"-type d '(' -name x -o -name big ')' -prune -o -print": false,
	} {
		seen := observe.New()
		reach := Classify("find . "+expression, dir, seen)
		entersBig := slices.ContainsFunc(seen.Inputs(), func(in observe.Input) bool { return in.Path.Name == "big" })
		if reach != Files || entersBig != want {
			t.Errorf("%q: reach %v, enters: %v", expression, reach, entersBig)
		}
	}
}
