package observe

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func TestRewritingTheSameTextIsNoChange(t *testing.T) {
	path := filepath.ToSlash(filepath.Join(t.TempDir(), "Makefile"))
	write(t, path, "one")
	o := New()
	o.Read(path)
	for text, changes := range map[string]bool{"one": false, "two": true} {
		write(t, path, text)
		if changed, _ := Check(o.Inputs()); (changed != nil) != changes {
			t.Errorf("after writing %q, changed = %v", text, changed)
		}
	}
}

func TestAFileThatMayHaveChangedUnderMakeIsDistrusted(t *testing.T) {
	path := filepath.ToSlash(filepath.Join(t.TempDir(), "a.d"))
	o := New()
	o.StandIn(nil)
	write(t, path, "written while make was reading")
	o.Read(path)
	if changed, _ := Check(o.Inputs()); changed == nil {
		t.Error("the file is trusted")
	}
}

func TestWholeSecondsTakeLongerToSettle(t *testing.T) {
	at := time.Unix(1000, 0)
	fine, coarse := Stat{changed: Time(at.UnixNano() + 1)}, Stat{changed: Time(at.UnixNano())}
	if later := at.Add(time.Second); !fine.SettledBy(later) || coarse.SettledBy(later) || !coarse.SettledBy(at.Add(3*time.Second)) {
		t.Error("a time without a fraction must stay in doubt for two seconds")
	}
}
