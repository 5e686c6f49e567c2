package core

import (
	"cmp"
	"io"
	"os"

	"autorecurse/argparse"
	"autorecurse/core/internal/explain/report"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/record/analysis"
	"autorecurse/core/internal/record/recording"
	"autorecurse/core/internal/rewrite/mend"
	"autorecurse/core/internal/rewrite/patch"
	"autorecurse/core/internal/rewrite/portable"
	"autorecurse/core/internal/sys/git"
	"autorecurse/core/internal/sys/globs"
	"autorecurse/core/internal/sys/realmake"
)

// Audit is what one build shows of the edges that its makefiles lack.
type Audit struct {
	report.Audit
	// Failed says that make has ended with an error.
	Failed bool
	// Gaps says what could not be seen or judged. An audit with a gap does not pass.
	Gaps []string

	query    Query
	depfiles bool
	built    *recording.Recording
}

// AuditOptions say how to audit a build.
type AuditOptions struct {
	// Ignored holds globs. A file is left out if one matches its name, or that of a folder above it.
	Ignored []string
	// Baseline, if set, is a file with the JSON of an earlier audit, whose findings are left out.
	Baseline string
	// Depfiles has Mend turn on depfiles instead of listing headers.
	Depfiles bool
	// Stdout gets make's output.
	Stdout *os.File
}

// Audit is AuditWith for the two most common options.
func (q Query) Audit(ignored []string, stdout *os.File) (*Audit, error) {
	return q.AuditWith(AuditOptions{Ignored: ignored, Stdout: stdout})
}

// AuditWith builds, and compares what each recipe did with what the makefiles say.
func (q Query) AuditWith(options AuditOptions) (*Audit, error) {
	err := globs.List(options.Ignored).Check()
	var baseline *report.Baseline
	if err == nil && options.Baseline != "" {
		baseline, err = report.ReadBaseline(options.Baseline)
	}
	if err != nil {
		return nil, err
	}
	built, version, err := q.record(options.Stdout, true)
	if err != nil {
		return nil, err
	}
	found := analysis.Check(built.Build, built.Ignorer(options.Ignored))
	mender := mend.New(built.Graphs, version >= realmake.V403)
	return &Audit{
		Audit:    report.NewAudit(found, len(built.Recipes), built.Here, mender, baseline),
		Failed:   built.Status != 0,
		Gaps:     built.Gaps,
		query:    q,
		depfiles: options.Depfiles,
		built:    built,
	}, nil
}

// top returns the folder that patches and code hosts name files from.
func (a *Audit) top() string { return cmp.Or(git.Checkout(a.built.Here), project.Root(a.built.Here)) }

// SARIF returns the findings in SARIF 2.1.0.
func (a *Audit) SARIF() ([]byte, error) {
	isComplete := !a.Failed && a.Ran > 0 && len(a.Gaps) == 0
	return report.SARIF(a.Audit, a.top(), isComplete)
}

// Mend adds the missing edges to the makefiles, or prints that change as a patch. Notes gets what it has to leave.
func (a *Audit) Mend(write bool, diff, notes io.Writer) error {
	to := mend.Project{Top: a.top(), Root: project.Root(a.built.Here)}
	to.Link = func(view portable.View) (linker.Result, error) {
		command, _ := argparse.Parse(a.query.Args)
		variables := argparse.Command{Assignments: command.Assignments}.Args()[1:]
		o, err := Query{Args: append([]string{"-C", to.Root}, variables...)}.open()
		if err != nil {
			return linker.Result{}, err
		}
		return o.linkFor(linker.Everything, view)
	}
	to.ReadWith = func(m int, folder graph.FolderID, lines string) (*reader.Folder, error) {
		return readAsRun(a.built.Makes[m], a.built.Graphs[m].Graph, folder, lines)
	}
	return report.PlanFor(a.Audit, a.depfiles).Apply(to, patch.Output{Write: write, Diff: diff, Notes: notes})
}

// Profile is where the time of one build went.
type Profile struct {
	report.Profile
	// Failed says that make has ended with an error.
	Failed bool
}

// Profile builds, and times each recipe and the reading of each makefile.
func (q Query) Profile() (*Profile, error) {
	built, _, err := q.record(os.Stdout, false)
	if err != nil {
		return nil, err
	}
	return &Profile{report.NewProfile(analysis.Measure(built.Build), built.Here), built.Status != 0}, nil
}
