package core

import (
	"io"
	"os"

	"autorecurse/argparse"
	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/record/analysis"
	"autorecurse/core/internal/record/recording"
	"autorecurse/core/internal/rewrite/mend"
	"autorecurse/core/internal/rewrite/patch"
	"autorecurse/core/internal/rewrite/portable"
	"autorecurse/core/internal/sys/realmake"
)

// Audit is what one build shows of the edges that its makefiles lack.
type Audit struct {
	report.Audit
	// Failed says that make has ended with an error.
	Failed bool

	query   Query
	built   *recording.Recording
	edges   []analysis.Edge
	version realmake.Version
}

// Audit builds, and compares what each recipe did with what the makefiles say. Make's output goes to
// stdout. A file is left out if a glob of ignored matches its name, or that of a folder above it.
func (q Query) Audit(ignored []string, stdout *os.File) (*Audit, error) {
	if err := recording.CheckGlobs(ignored); err != nil {
		return nil, err
	}
	built, version, err := q.record(stdout)
	if err != nil {
		return nil, err
	}
	found := analysis.Check(built.Build, built.Ignorer(ignored))
	a := &Audit{Audit: report.NewAudit(found, len(built.Recipes), built.Here), Failed: built.Status != 0, query: q, built: built, version: version}
	for _, f := range found.Findings {
		a.edges = append(a.edges, f.Remedy)
	}
	return a, nil
}

// Mend adds the missing edges to the makefiles, or prints that change as a patch. Notes gets what it has to leave.
func (a *Audit) Mend(write bool, diff, notes io.Writer) error {
	root := project.Root(a.built.Here)
	link := func(view portable.View) (linker.Result, error) {
		command, _ := argparse.Parse(a.query.Args)
		variables := argparse.Command{Assignments: command.Assignments}.Args()[1:]
		o, err := Query{Args: append([]string{"-C", root}, variables...)}.open()
		if err != nil {
			return linker.Result{}, err
		}
		return o.linkFor(linker.Everything, view)
	}
	changes := mend.Makefiles(a.edges, a.version >= realmake.V403)
	return changes.Apply(a.built.Root, root, link, patch.Output{Write: write, Diff: diff, Notes: notes})
}

// Profile is where the time of one build went.
type Profile struct {
	report.Profile
	// Failed says that make has ended with an error.
	Failed bool
}

// Profile builds, and times each recipe.
func (q Query) Profile() (*Profile, error) {
	built, _, err := q.record(os.Stdout)
	if err != nil {
		return nil, err
	}
	return &Profile{report.NewProfile(analysis.Measure(built.Build), built.Here), built.Status != 0}, nil
}
