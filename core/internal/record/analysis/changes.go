package analysis

import "slices"

// changes knows which targets are rebuilt when a file changes.
//
// Each make has its own graph. They are joined only through files: a target that needs a
// file follows the rule which builds that file, in whichever make.
type changes struct {
	*index
	// builders holds the rule for each file. That is no call, if another make has a recipe.
	builders map[string]Node
	// aliases holds, by path, the targets that stand for it.
	aliases map[string][]string

	// The vertices are the targets of each make in turn, and then the paths.
	firstOf []int32
	paths   map[string]int32
	edges   [][]int32
	reach   *reach
}

func newChanges(x *index) *changes {
	c := &changes{index: x, builders: map[string]Node{}, aliases: map[string][]string{}, paths: map[string]int32{}}
	count := 0
	for m, rules := range x.Rules {
		c.firstOf = append(c.firstOf, int32(count))
		count += len(rules.Targets)
		for id := range rules.Targets {
			c.noteBuilder(Node{m, int32(id)})
		}
	}
	c.edges = make([][]int32, count)
	for m, rules := range x.Rules {
		for id := range rules.Targets {
			c.link(Node{m, int32(id)})
		}
	}
	c.reach = newReach(c.edges)
	return c
}

func (c *changes) noteBuilder(node Node) {
	target := c.at(node)
	for _, alias := range target.Also {
		c.aliases[alias] = append(c.aliases[alias], target.Path)
	}
	if !target.buildsFile() {
		return
	}
	known, isKnown := c.builders[target.Path]
	if !isKnown || c.rank(node) > c.rank(known) {
		c.builders[target.Path] = node
	}
}

// rank prefers the rule that does the work to one that calls it, and then the one that has run.
func (c *changes) rank(node Node) (rank int) {
	if !c.at(node).Calls {
		rank += 2
	}
	if c.ran[node] {
		rank++
	}
	return rank
}

func (c *changes) vertex(node Node) int32 { return c.firstOf[node.Make] + node.ID }

func (c *changes) pathVertex(path string) int32 {
	vertex, isKnown := c.paths[path]
	if isKnown {
		return vertex
	}
	var edges []int32
	if builder, isBuilt := c.builders[path]; isBuilt {
		edges = []int32{c.vertex(builder)}
	}
	c.paths[path] = int32(len(c.edges))
	c.edges = append(c.edges, edges)
	return c.paths[path]
}

func (c *changes) link(node Node) {
	var edges []int32
	for _, need := range c.at(node).Needs {
		prereq := Node{node.Make, need.To}
		if need.OrderOnly {
			continue
		}
		if !c.at(prereq).Phony {
			edges = append(edges, c.pathVertex(c.at(prereq).Path))
		}
		if len(c.at(prereq).Needs) > 0 {
			edges = append(edges, c.vertex(prereq))
		}
	}
	for _, path := range c.at(node).LaterNeeds {
		edges = append(edges, c.pathVertex(path))
	}
	c.edges[c.vertex(node)] = edges
}

// rebuilds reports whether a change of the file makes a target's own make run its recipe.
func (c *changes) rebuilds(file string, node Node) bool {
	isNeeded := func(path string) bool {
		vertex, isKnown := c.paths[path]
		return isKnown && c.reach.leads(c.vertex(node), vertex)
	}
	return isNeeded(file) || slices.ContainsFunc(c.aliases[file], isNeeded)
}
