package core

import (
	"cmp"
	"strconv"

	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/plan/planner"
	"autorecurse/core/internal/run/submake"
	"autorecurse/core/internal/sys/environ"
)

// carryExports gives each job the exports that the top make's own recipe lacks.
func (t *tools) carryExports(p *planner.Plan, settings *exports.Resolver, env environ.List) environ.List {
	lists := map[string]environ.Changes{}
	for _, b := range p.Batches {
		job := cmp.Or(b.Job, b.Relay)
		if job == nil || p.Settings.Live(b.Setting) == b.Setting {
			continue
		}
		name := strconv.Itoa(int(b.Setting))
		if _, known := lists[name]; !known {
			_ = t.working(func() error {
				lists[name] = settings.Beyond(b.Setting)
				return nil
			})
		}
		job.Exports = []string{name}
	}
	return submake.CarryExports(env, lists)
}
