package shellcall

import (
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
