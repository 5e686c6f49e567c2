package rules

import (
	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/syntax/makefile"
)

// Wire lists the fields for the cache.
func (s *Set) Wire(c *codec.Codec) {
	codec.List(c, &s.Rules, (*Rule).wire)
	codec.List(c, &s.Patterns, (*Pattern).wire)
	codec.List(c, &s.VPaths, func(v *VPath, c *codec.Codec) { c.Text(&v.Pattern); c.Texts(&v.Dirs) })
	codec.List(c, &s.Makefiles, func(m *Makefile, c *codec.Codec) { c.Text(&m.Name); c.Bools(&m.Optional, &m.Missing) })
	s.Default.wire(c)
	c.Text(&s.DefaultGoal)
	c.Bools(&s.Scoped, &s.ScopedForAll, &s.AllSecondary, &s.Serial, &s.ExpandsTwice, &s.OwnShell, &s.TunesBuiltin)
}

func (r *Rule) wire(c *codec.Codec) {
	c.Text(&r.Name)
	codec.List(c, &r.Prereqs, (*Prereq).wire)
	r.Recipe.wire(c)
	c.Texts(&r.Peers)
	c.Bools(&r.Declared, &r.Phony, &r.DoubleColon, &r.Always, &r.Intermediate)
}

func (p *Prereq) wire(c *codec.Codec) {
	c.Text(&p.Name)
	c.Bools(&p.OrderOnly, &p.Wait)
}

func (r *Recipe) wire(c *codec.Codec) {
	codec.Int(c, &r.Origin)
	codec.List(c, &r.Calls, func(call *Call, c *codec.Codec) {
		c.Texts(&call.Dirs)
		c.Texts(&call.Goals)
		c.Bools(&call.HasSettings)
	})
	c.Bools(&r.OnlyCalls, &r.Evaluates, &r.Idle, &r.Restores, &r.OnlyPrints)
	if r.CallsMake() || r.Evaluates {
		WirePosition(&r.Position, c)
	}
}

func (p *Pattern) wire(c *codec.Codec) {
	c.Texts(&p.Targets)
	codec.List(c, &p.Prereqs, (*Prereq).wire)
	p.Recipe.wire(c)
	c.Bools(&p.Terminal)
	c.Text(&p.Deferred)
}

// WirePosition lists a position's fields for the cache.
func WirePosition(p *makefile.Position, c *codec.Codec) {
	c.Text(&p.File)
	codec.Int(c, &p.Line)
}

// WireConstruct lists a construct's fields for the cache.
func WireConstruct(construct *makefile.Construct, c *codec.Codec) {
	c.Text(&construct.What)
	WirePosition(&construct.Position, c)
}
