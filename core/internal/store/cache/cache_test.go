package cache

import (
	"os"
	"strings"
	"testing"
	"time"
)

type text string

func store(t *testing.T, c *Cache, key Key, value text, age time.Duration) string {
	t.Helper()
	path, then := c.Path(Folders, key.file()), time.Now().Add(-age)
	if err := Store(c, Folders, key, &value); err != nil {
		t.Fatal(err)
	}
	if err := os.Chtimes(path, then, then); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAnyChangedByteIsAMiss(t *testing.T) {
	c := &Cache{dir: t.TempDir()}
	path := store(t, c, "key", "value", 0)
	var got text
	if err := Load(c, Folders, "key", &got); got != "value" {
		t.Fatalf("loaded %q, %v", got, err)
	}
	data, _ := os.ReadFile(path)
	for i := range data {
		data[i] ^= 1
		if err := os.WriteFile(path, data, 0o600); err != nil || Load(c, Folders, "key", &got) == nil {
			t.Errorf("damage at byte %d goes unnoticed (%v)", i, err)
		}
		data[i] ^= 1
	}
}

func TestAnotherFormatIsAMiss(t *testing.T) {
	c := &Cache{dir: t.TempDir()}
	path := store(t, c, "key", "value", 0)
	data, _ := os.ReadFile(path)
	data = []byte(strings.Replace(string(data[:len(data)-checksumSize]), header, "autorecurse 0\n", 1))
	if err := os.WriteFile(path, append(data, checksum(data)...), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := Load(c, Folders, "key", new(text)); err == nil || !strings.Contains(err.Error(), "another format") {
		t.Errorf("Load says %v", err)
	}
}

func TestTrimByAgeThenSize(t *testing.T) {
	c := &Cache{dir: t.TempDir()}
	large := text(strings.Repeat("x", 1000))
	want := map[string]bool{
		store(t, c, "new", large, time.Hour):     true,
		store(t, c, "over size", large, 5*day):   false,
		store(t, c, "over age", "x", MaxAge+day): false,
	}
	c.trim(MaxAge, 1500)
	for path, kept := range want {
		if _, err := os.Stat(path); (err == nil) != kept {
			t.Errorf("%s: %v, want kept = %v", path, err, kept)
		}
	}
}

func TestTrimRunsOnceADay(t *testing.T) {
	c := &Cache{dir: t.TempDir()}
	for _, trims := range []bool{true, false} {
		path := store(t, c, "old", "x", MaxAge+day)
		c.TrimIfDue()
		if _, err := os.Stat(path); (err != nil) != trims {
			t.Errorf("after TrimIfDue: %v, want trimmed = %v", err, trims)
		}
	}
}
