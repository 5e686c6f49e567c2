package core

import (
	"slices"
	"strconv"

	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/plan/planner"
	"autorecurse/core/internal/run/submake"
	"autorecurse/core/internal/sys/environ"
)

// parcel identifies the exports that some jobs share.
type parcel struct {
	setting exports.ID
	// answered says that it includes the values of the top's "export V = $(shell ...)".
	answered bool
}

// carryExports gives each job the exports that the top make's own recipe lacks. A job that
// nothing runs ahead of also gets those whose commands the shim has just run; answered
// names them by batch, so that make does not run the commands again.
func (t *tools) carryExports(p *planner.Plan, settings *exports.Resolver, env environ.List) (_ environ.List, answered map[int][]string) {
	labels, answers, answered := map[parcel][]string{}, map[parcel]environ.Changes{}, map[int][]string{}
	for _, b := range p.Batches {
		if b.Job == nil {
			continue
		}
		key := parcel{b.Setting, b.Leads && b.Own == "" && p.Folders[graph.Top].RunsCommands}
		if _, packed := labels[key]; !packed && (key.answered || p.Settings.Live(b.Setting) != b.Setting) {
			label := strconv.Itoa(len(labels))
			labels[key] = nil
			_ = t.working(func() error {
				if key.answered {
					answers[key] = settings.Answered(b.Setting)
				}
				if changes := slices.Concat(answers[key], settings.Beyond(b.Setting)); len(changes) > 0 {
					env, labels[key] = submake.CarryExports(env, label, changes), []string{label}
				}
				return nil
			})
		}
		b.Job.Exports = labels[key]
		for _, entry := range answers[key] {
			answered[b.Index] = append(answered[b.Index], environ.Name(entry))
		}
	}
	return env, answered
}
