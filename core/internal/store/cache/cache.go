// Package cache keeps autorecurse's files in a folder private to the user.
//
// Everything in it is disposable. A damaged entry is a miss, and every file is
// published by rename, so a reader sees all of it or none.
package cache

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"unsafe"

	"github.com/adrg/xdg"

	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/digest"
)

// header starts every entry. Its number is the format version: raise it when
// a stored struct, or the meaning of one of its fields, changes.
const header = "autorecurse 9\n"

// Area is a subfolder of the cache.
type Area string

// The areas.
const (
	Folders   Area = "folders"   // what each makefile defines
	Witnesses Area = "witnesses" // what the real make found in each folder
	Graphs    Area = "graphs"    // the linked graph of each request
	Makefiles Area = "makefiles" // generated files that make reads
	Runs      Area = "runs"      // what the sub-makes of one run share
	locks     Area = "locks"
)

// Cache is an open cache folder.
type Cache struct {
	mu      sync.Mutex
	dir     string
	spares  []string
	shunned error
	failure error
}

// Open picks the user's cache folder or, if that is unusable or not private,
// a private one among the temporary files.
func Open() (*Cache, error) {
	var candidates []string
	// Without HOME, xdg answers "/.cache" or "" and no error.
	if filepath.IsAbs(xdg.CacheHome) && (filepath.Dir(xdg.Home) != xdg.Home || os.Getenv("XDG_CACHE_HOME") != "") {
		candidates = append(candidates, filepath.Join(xdg.CacheHome, "autorecurse"))
	}
	var shunned error
	if len(candidates) == 0 {
		shunned = errors.New("neither HOME nor XDG_CACHE_HOME names a folder")
	}
	c := &Cache{spares: append(candidates, temporaryFolders()...), shunned: shunned}
	if err := c.moveOn(""); err != nil {
		return nil, err
	}
	return c, nil
}

// Reopen returns the cache that another process of the run has opened in dir, if it can, or else what Open does.
func Reopen(dir string) (*Cache, error) {
	if dir == "" || ensurePrivate(filepath.FromSlash(dir)) != nil {
		return Open()
	}
	return &Cache{dir: dir, spares: temporaryFolders()}, nil
}

func temporaryFolders() []string {
	var dirs []string
	name := "autorecurse-" + strconv.Itoa(max(os.Getuid(), 0))
	if temp, err := filepath.Abs(os.TempDir()); err == nil {
		dirs = append(dirs, filepath.Join(temp, name))
	}
	for _, dir := range lastResorts {
		dirs = append(dirs, filepath.Join(dir, name))
	}
	return dirs
}

// moveOn leaves the folder from for the next usable one.
func (c *Cache) moveOn(from string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.dir != from {
		return nil
	}
	problem := errors.New("writing failed")
	for len(c.spares) > 0 {
		dir := c.spares[0]
		c.spares = c.spares[1:]
		_, err := maketext.Target(filepath.ToSlash(dir))
		if err == nil {
			err = ensurePrivate(dir)
		}
		if err == nil {
			c.dir = filepath.ToSlash(dir)
			tag(dir)
			return nil
		}
		if problem = err; c.shunned == nil {
			c.shunned = err
		}
	}
	return fmt.Errorf("no usable cache folder (%w); set XDG_CACHE_HOME to a folder of your own", problem)
}

// tag keeps git and backup programs away from a cache, which a CI job may put inside its checkout.
func tag(dir string) {
	if _, err := os.Lstat(filepath.Join(dir, "CACHEDIR.TAG")); err != nil {
		_ = WriteFile(filepath.Join(dir, ".gitignore"), []byte("*\n"), 0o600)
		_ = WriteFile(filepath.Join(dir, "CACHEDIR.TAG"), []byte("Signature: 8a477f597d28d172789f06886806bc55\n# The cache of autorecurse.\n"), 0o600)
	}
}

// Failure returns the first error in storing an entry, or nil.
func (c *Cache) Failure() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.failure
}

// Dir returns the cache folder.
func (c *Cache) Dir() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.dir
}

// Shunned says why the user's own cache folder is not in use, or returns nil.
func (c *Cache) Shunned() error { return c.shunned }

// Path returns where a file of an area lives.
func (c *Cache) Path(area Area, name string) string { return c.Dir() + "/" + string(area) + "/" + name }

// Key names an entry. It is stored inside the entry, so a hash collision is a miss.
type Key string

// NewKey joins the parts of a key. They must hold no value of the environment.
func NewKey(parts ...string) Key { return Key(strings.Join(parts, "\x00")) }

func (k Key) file() string { return digest.Of(string(k)).String() }

func (k Key) prefix() string { return header + strconv.Itoa(len(k)) + "\n" + string(k) }

const checksumSize = 16

func checksum(data []byte) string { return fmt.Sprintf("%016x", uint64(digest.OfBytes(data))) }

// Load fills v from an entry, or says why it cannot.
func Load[T any](c *Cache, area Area, key Key, v *T) error {
	data, err := readFresh(c.Path(area, key.file()))
	if err != nil {
		return errors.New("not in the cache")
	}
	end := len(data) - checksumSize
	if end <= 0 || checksum(data[:end]) != string(data[end:]) {
		return errors.New("the cache entry is damaged")
	}
	// Nothing writes to data again, and a copy would double a large graph's memory.
	body, ok := strings.CutPrefix(unsafe.String(&data[0], end), key.prefix())
	if !ok {
		return errors.New("the cache entry has another format")
	}
	return codec.Decode(body, v)
}

// Store writes an entry. The caller holds the key's lock.
func Store[T any](c *Cache, area Area, key Key, v *T) error {
	data := append([]byte(key.prefix()), codec.Encode(v)...)
	if err := WriteFile(c.Path(area, key.file()), append(data, checksum(data)...), 0o600); err != nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.failure = cmp.Or(c.failure, err)
		return err
	}
	return nil
}
