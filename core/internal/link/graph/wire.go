package graph

import (
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/read/shellcall"
	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// Wire lists the fields for the cache.
func (g *Graph) Wire(c *codec.Codec) {
	codec.Int(c, &g.Version)
	codec.List(c, &g.Folders, (*Folder).wire)
	codec.List(c, &g.Files, func(p *fspath.Path, c *codec.Codec) { c.Path(p) })
	codec.List(c, &g.Inputs, (*observe.Input).Wire)
	codec.List(c, &g.Nodes, (*Node).wire)
	for _, edges := range []*[]Edge{&g.Includes, &g.Goals, &g.Setup} {
		codec.List(c, edges, (*Edge).wire)
	}
	c.Texts(&g.MoreGoals)
	c.Texts(&g.Notices)
	c.Bools(&g.Serial, &g.ExpandsTwice, &g.OwnShell, &g.AllSecondary, &g.RemakesAll)
	g.Seen.Wire(c)
	codec.List(c, &g.Volatile, func(v *Volatile, c *codec.Codec) {
		v.Wire(c)
		c.Sum(&v.Sum)
		c.Bools(&v.Opaque)
		codec.List(c, &v.Calls, (*shellcall.Call).Wire)
	})
	g.Settings.Wire(c)
}

func (f *Folder) wire(c *codec.Codec) {
	f.Wire(c)
	c.Text(&f.Source)
	c.Sum(&f.Sum)
	codec.Ints(c, &f.Inputs)
	codec.Ints(c, &f.Distant)
	c.Text((*string)(&f.Searched))
	rules.WireConstruct(&f.Doubt, c)
	f.Witness.Wire(c)
	c.Bools(&f.CallInCharge, &f.CallInRun, &f.Scoped, &f.NeedsOwnGoals, &f.RunsCommands, &f.Recordable, &f.HiddenInputs, &f.OnlyFiles, &f.PlainDepfiles)
}

func (n *Node) wire(c *codec.Codec) {
	c.Text(&n.Name)
	codec.Int(c, &n.Folder)
	codec.Int(c, &n.File)
	codec.Int(c, &n.Traits)
	codec.Int(c, &n.Setting)
	codec.List(c, &n.Edges, (*Edge).wire)
	extra := n.Extra != nil
	if c.Bools(&extra); !extra {
		return
	}
	if n.Extra == nil {
		n.Extra = &Extra{}
	}
	codec.List(c, &n.Extra.Peers, func(p *Peer, c *codec.Codec) { c.Text(&p.Name); codec.Int(c, &p.File) })
	c.Texts(&n.Extra.Enters)
}

func (e *Edge) wire(c *codec.Codec) {
	codec.Int(c, &e.To)
	codec.Int(c, &e.Kind)
	if e.Is(Crossing | Added) {
		c.Text(&e.Name)
	}
}
