package cache

import (
	"context"
	"strings"
	"time"

	"autorecurse/core/internal/sys/digest"
)

// Role is the part that a generated file plays, and the end of its name.
type Role string

// The roles.
const (
	RuleFile     Role = ".nested-rules.mk"
	UpdateFile   Role = ".nested-update.mk"
	GoalsFile    Role = ".nested-goals.mk"
	FragmentFile Role = ".fragments.mk"
	ProbeFile    Role = ".probe.mk"
	DataFile     Role = ".data"
)

// Is reports whether path names a generated file of this role.
func (r Role) Is(path string) bool { return strings.HasSuffix(path, string(r)) }

// Render returns the text of a generated file. A makefile names itself, so it gets its path.
type Render func(path string) (string, error)

// Publish makes sure that a generated file exists, and returns its path. The
// name comes from the text, so runs never disagree about a file, and a run that
// finds it intact writes nothing.
func (c *Cache) Publish(role Role, render Render) (string, error) {
	text, err := render("/")
	if err != nil {
		return "", err
	}
	return c.publish(digest.Of(text).String()+string(role), render)
}

// PublishAs is PublishText for a file whose path must end in name, for make's messages.
func (c *Cache) PublishAs(name, text string) (string, error) {
	name = strings.NewReplacer("../", "", ":", "").Replace(name)
	return c.publish(digest.Of(text).String()+"/"+name, func(string) (string, error) { return text, nil })
}

// publish moves the cache to a spare folder if this one is full or read-only.
func (c *Cache) publish(name string, render Render) (string, error) {
	for {
		dir, path := c.Dir(), c.Path(Makefiles, name)
		text, err := render(path)
		if err != nil {
			return "", err
		}
		if err = c.ensure(name, path, text); err == nil || c.moveOn(dir) != nil {
			return path, err
		}
	}
}

func (c *Cache) ensure(name, path, text string) error {
	if holds(path, text) {
		return nil
	}
	// Lock files are never removed, so all names with one first letter share one.
	defer c.Lock(context.Background(), NewKey("publish", name[:1]), publishWait, "writing to the cache")()
	if holds(path, text) {
		return nil
	}
	return WriteFile(path, []byte(text), 0o600)
}

const publishWait = 3 * time.Second

func holds(path, text string) bool {
	data, err := readFresh(path)
	return err == nil && string(data) == text
}

// PublishText is Publish for a file that does not name itself.
func (c *Cache) PublishText(role Role, text string) (string, error) {
	return c.Publish(role, func(string) (string, error) { return text, nil })
}

// WithPublishedNames reverses PublishAs for each path in a text.
func (c *Cache) WithPublishedNames(text string) string {
	parts := strings.Split(text, c.Path(Makefiles, ""))
	for i, part := range parts[1:] {
		if sum, name, _ := strings.Cut(part, "/"); digest.Parse(sum) != 0 {
			parts[i+1] = name
		} else {
			parts[i+1] = c.Path(Makefiles, part)
		}
	}
	return strings.Join(parts, "")
}
