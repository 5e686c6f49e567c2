package core

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"autorecurse/argparse"
	"autorecurse/core/internal/explain/doctor"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// Finding is the result of one of Doctor's checks.
type Finding = doctor.Finding

// Doctor checks the installation and the project. Broken says that a finding breaks a build.
func (q Query) Doctor() (findings []Finding, broken bool) {
	env := environ.List(os.Environ())
	real, _, err := realmake.Find("make", nil, env.Without(private.Trail))
	var banner string
	if err == nil {
		banner = real.Banner(env, defaultTimeout)
	}
	command, _ := argparse.Parse(q.Args)
	findings = []Finding{doctor.Path(env, optedOut(env, command)), doctor.Make(real, banner, err), doctor.Cache()}
	if banner != "" {
		findings = append(findings, q.checkProject(env)...)
	}
	for _, finding := range findings {
		broken = broken || finding.Level == doctor.Error
	}
	return findings, broken
}

func (q Query) checkProject(env environ.List) []Finding {
	in, err := q.inspect()
	if err == nil {
		return append([]Finding{doctor.Direnv(env, in.Root, in.Here)}, doctor.Project(in.View, in.linked)...)
	}
	finding := Finding{Level: doctor.Error, Topic: "project"}
	if finding.Message, finding.Remedy, _ = strings.Cut(err.Error(), "; "); errors.As(err, &noMakefile{}) {
		finding.Level = doctor.Note
	}
	return []Finding{finding}
}

// WriteTargetListing writes the target listing file of the query's makefile.
func (q Query) WriteTargetListing(output string) error {
	t, args, where, err := q.open()
	if err != nil {
		return err
	}
	return t.working(func() error {
		read := t.reader.Read(t.linkRequest(args, where).Top)
		if read.Problem != reader.NoProblem {
			return fmt.Errorf("cannot read %s: %s", where.source, read.Detail)
		}
		return writeOutput(output, func(string) (string, error) { return render.Listing(&read.Set) })
	})
}

// WriteNestedRules writes a nested rule file that plain make can use with -f.
func (q Query) WriteNestedRules(output string) error {
	in, err := q.inspectSound()
	if err != nil {
		return err
	}
	return writeOutput(output, func(path string) (string, error) { return render.Standalone(in.Graph, realmake.Self(), path) })
}

func writeOutput(output string, render cache.Render) error {
	text, err := render(filepath.ToSlash(output))
	if err != nil {
		return err
	}
	if info, statErr := os.Lstat(output); statErr == nil && !info.Mode().IsRegular() { // a link, or /dev/stdout
		err = os.WriteFile(output, []byte(text), 0o666)
	} else {
		err = cache.WriteFile(output, []byte(text), 0o644)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w; give -o a file in a writable folder", output, err)
	}
	return nil
}

// CacheUsage is a number of cached files and their size.
type CacheUsage struct {
	Dir   string `json:"dir"`
	Files int    `json:"files"`
	Bytes int64  `json:"bytes"`
}

// CacheStats measures the cache.
func CacheStats() (CacheUsage, error) {
	store, err := cache.Open()
	if err != nil {
		return CacheUsage{}, err
	}
	usage := store.Usage()
	return CacheUsage{filepath.FromSlash(store.Dir()), usage.Files, usage.Bytes}, nil
}

// CleanCache removes all that no running build needs, and returns what it removed.
func CleanCache() (CacheUsage, error) {
	store, err := cache.Open()
	if err != nil {
		return CacheUsage{}, err
	}
	removed, err := store.Clean()
	return CacheUsage{filepath.FromSlash(store.Dir()), removed.Files, removed.Bytes}, err
}

// ProjectRoot returns the highest folder of the project around dir.
func ProjectRoot(dir string) (string, error) {
	dir, err := observe.PhysicalDir(dir)
	if err != nil {
		return "", err
	}
	return filepath.FromSlash(project.Root(dir)), nil
}

// IsShim reports whether the file at path is a build of autorecurse.
func IsShim(path string) bool { return realmake.IsShim(path) }

// DirenvFile returns the file that direnv finds for dir, and whether the user has allowed it. Without direnv there is none.
func DirenvFile(dir string) (path string, allowed bool) { return doctor.DirenvFile(dir) }
