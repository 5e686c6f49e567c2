//go:build amd64 || arm64

package trace

import (
	"os"

	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/sys/realmake"
	"autorecurse/core/internal/sys/tracer"
)

// recorder listens to the tracer, and writes the record.
type recorder struct {
	*book
	request        Request
	self, realMake os.FileInfo
	processes      map[int]*process
	paths          paths
	// programs remembers the system's programs, which do not change.
	programs map[string]tracer.Program
	// madeFolders holds the last part of each folder that the build has made.
	madeFolders map[string]bool
}

func newRecorder(q Request) *recorder {
	self, _ := os.Stat(realmake.Self())
	realMake, _ := os.Stat(q.RealMake)
	return &recorder{
		book:        newBook(),
		request:     q,
		self:        self,
		realMake:    realMake,
		processes:   map[int]*process{},
		paths:       paths{},
		programs:    map[string]tracer.Program{},
		madeFolders: map[string]bool{},
	}
}

func (t *recorder) Effects() []tracer.Effect {
	effects := []tracer.Effect{
		tracer.Enters, tracer.Runs, tracer.Opens, tracer.Truncates, tracer.MakesFolder, tracer.MakesNode,
		tracer.Removes, tracer.Renames, tracer.Links, tracer.Escapes,
	}
	if t.request.SeesTests {
		effects = append(effects, tracer.Stats)
	}
	return effects
}

func (t *recorder) Start(pid int) {
	t.processes[pid] = &process{place: place{role: command, make: None, recipe: None}, program: &program{tested: map[string]bool{}}}
}

func (t *recorder) Fork(parent, child int) {
	p := t.processes[parent]
	t.processes[child] = &process{place: p.place, program: p.program, isChild: true}
}

func (t *recorder) Enter(pid int) (wantsResult bool) {
	p := t.processes[pid]
	p.onReturn = nil
	p.onExec = nil
	if p.isObserved() {
		t.enter(p, pid)
	}
	return p.onReturn != nil
}

func (t *recorder) Leave(pid int, result int64) {
	p := t.processes[pid]
	if p.onReturn != nil {
		p.onReturn(result)
	}
	p.onReturn = nil
}

func (t *recorder) Exec(pid, thread int) {
	p := t.processes[pid]
	if thread != pid && t.processes[thread] != nil {
		p.onExec = t.processes[thread].onExec
		delete(t.processes, thread)
	}
	t.takeRole(p, pid)
	if p.onExec != nil {
		p.onExec(p)
	}
	p.onExec = nil
}

func (t *recorder) End(pid int) {
	p := t.processes[pid]
	delete(t.processes, pid)
	if p == nil {
		return
	}
	for _, finish := range p.onEnd {
		finish(t.now())
	}
}

func (t *recorder) Report(status int, problem string) []byte {
	for pid := range t.processes { // a daemon, or what a killed make has left
		t.End(pid)
	}
	t.settle(func(opening) bool { return true })
	t.Status = status
	t.Problem = problem
	return codec.Encode(&t.Record)
}
