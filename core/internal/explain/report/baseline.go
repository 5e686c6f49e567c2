package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"

	"autorecurse/core/internal/record/analysis"
	"autorecurse/core/internal/syntax/makefile"
)

// Baseline holds the faults of an earlier audit.
type Baseline struct{ faults []Fault }

// ReadBaseline reads a file that `audit --json` has written.
func ReadBaseline(file string) (*Baseline, error) {
	data, err := os.ReadFile(file)
	b := &Baseline{}
	if err == nil {
		err = b.parse(bytes.TrimPrefix(data, []byte(makefile.ByteOrderMark)))
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the baseline %s: %w; write it with `autorecurse audit --json`", file, err)
	}
	return b, nil
}

func (b *Baseline) parse(data []byte) error {
	var wrongType *json.UnmarshalTypeError
	err := json.Unmarshal(data, &b.faults)
	switch {
	case errors.As(err, &wrongType), err == nil && b.faults == nil:
		return errors.New("it is no list of findings")
	case err != nil:
		return err
	}
	for i, f := range b.faults {
		if f.Kind == "" || f.Target == "" || f.File == "" {
			return fmt.Errorf("entry %d lacks a kind, a target or a file", i+1)
		}
	}
	return nil
}

// identity leaves out the makefile's line, which may move.
type identity struct {
	kind         analysis.Kind
	target, file string
}

// identities has two for a race, since timing decides which of two writers counts as the target.
func (f Fault) identities() []identity {
	asInJSON := func(name string) string { return string([]rune(name)) }
	all := []identity{{f.Kind, asInJSON(f.Target), asInJSON(f.File)}}
	if f.Kind == analysis.Race {
		all = append(all, identity{f.Kind, asInJSON(f.Builder), asInJSON(f.File)})
	}
	return all
}

// comparison holds today's faults against a baseline.
type comparison struct {
	baseline     *Baseline
	known, found map[identity]bool
}

func (b *Baseline) compare() *comparison {
	c := &comparison{b, map[identity]bool{}, map[identity]bool{}}
	for _, f := range b.faults {
		for _, id := range f.identities() {
			c.known[id] = true
		}
	}
	return c
}

func (c *comparison) knows(f Fault) bool {
	ids := f.identities()
	for _, id := range ids {
		c.found[id] = true
	}
	return c.known[ids[0]]
}

func (c *comparison) count() (still, gone int) {
	for _, f := range c.baseline.faults {
		if c.found[f.identities()[0]] {
			still++
		} else {
			gone++
		}
	}
	return still, gone
}
