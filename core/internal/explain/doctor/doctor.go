// Package doctor looks for what keeps a project from building well through the shim.
package doctor

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/realmake"
)

// Level says how much a finding matters.
type Level string

// The levels. Only Error breaks a build.
const (
	OK      Level = "ok"
	Note    Level = "note"
	Warning Level = "warning"
	Error   Level = "error"
)

// Topic names the check that gave a finding.
type Topic string

// Finding is the result of one check. All but OK ones have a remedy.
type Finding struct {
	Level   Level  `json:"level"`
	Topic   Topic  `json:"topic"`
	Message string `json:"message"`
	Remedy  string `json:"remedy"`
}

// Path checks that typing `make` runs the shim.
func Path(env environ.List, off bool) Finding {
	first, shim := realmake.Resolve("make", env), ""
	for path := range realmake.OnPath("make", env) {
		if shim == "" && realmake.IsShim(path) {
			shim = path
		}
	}
	const remedy = "run `eval \"$(autorecurse env)\"`, or `autorecurse direnv` for this project alone"
	switch {
	case off:
		return Finding{Warning, "path", "AUTORECURSE is off, so every make is plain make", "unset AUTORECURSE"}
	case shim == "":
		return Finding{Warning, "path", "the shim is not on PATH", remedy}
	case shim != first:
		return Finding{Warning, "path", fmt.Sprintf("%s comes before the shim %s on PATH", first, shim), remedy}
	}
	return Finding{OK, "path", "make is the shim " + shim, ""}
}

// Make checks the real make. Err is the error from looking for it.
func Make(m realmake.Make, banner string, err error) Finding {
	switch {
	case err != nil:
		problem, remedy, _ := strings.Cut(err.Error(), "; ")
		return Finding{Error, "make", problem, remedy}
	case banner == "":
		return Finding{Error, "make", m.Path + " is not GNU make 3.81 or later, so nothing nested is built", "install GNU make, or name it in AUTORECURSE_MAKE"}
	}
	return Finding{OK, "make", fmt.Sprintf("the real make is %s, %s", m.Path, banner), ""}
}

// Cache checks that the user's own cache folder is in use.
func Cache() Finding {
	const remedy = "make that folder private and writable, or set XDG_CACHE_HOME to one that is"
	store, err := cache.Open()
	switch {
	case err != nil:
		return Finding{Error, "cache", err.Error(), remedy}
	case store.Shunned() != nil:
		return Finding{Warning, "cache", fmt.Sprintf("%v, so the cache is in %s", store.Shunned(), store.Dir()), remedy}
	}
	return Finding{OK, "cache", "the cache is in " + store.Dir(), ""}
}

// Installation checks PATH, the real make and the cache. HasMake says that a project can be checked too.
func Installation(env environ.List, off bool, limit time.Duration) (findings []Finding, hasMake bool) {
	real, _, err := realmake.Find("make", nil, env.Without(private.Trail))
	var banner string
	if err == nil {
		banner = real.Banner(env, limit)
	}
	return []Finding{Path(env, off), Make(real, banner, err), Cache()}, banner != ""
}

// Unchecked is the finding for a project that cannot be linked. A folder without a makefile breaks nothing.
func Unchecked(err error, hasMakefile bool) Finding {
	finding := Finding{Level: Note, Topic: "project"}
	finding.Message, finding.Remedy, _ = strings.Cut(err.Error(), "; ")
	if hasMakefile {
		finding.Level = Error
	}
	return finding
}

// Broken reports whether a finding breaks a build.
func Broken(findings []Finding) bool {
	return slices.ContainsFunc(findings, func(f Finding) bool { return f.Level == Error })
}
